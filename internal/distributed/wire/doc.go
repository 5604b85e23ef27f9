// Package wire holds the messages of distributed searches.
package wire

//go:generate protoc -I../../.. --go_out=../../.. --go_opt=paths=source_relative internal/distributed/wire/search.proto
