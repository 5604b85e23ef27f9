// Package wire holds the messages that controllers exchange and the records
// that they store. A message is never changed once it has been sent.
package wire

//go:generate protoc -I../.. --go_out=../.. --go_opt=paths=source_relative internal/wire/messages.proto internal/wire/records.proto
