// Package wiretrace records what drivers exchange with devices, one JSON object a line.
package wiretrace

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"
)

// Message is one line of a trace. It has Text if all its bytes are printable, and Hex otherwise.
type Message struct {
	// Millis is the time since the recording began.
	Millis  int64  `json:"ms"`
	Address string `json:"address"`
	// Sent is set for a message to the device.
	Sent bool   `json:"sent"`
	Text string `json:"text,omitempty"`
	Hex  string `json:"hex,omitempty"`
}

// Bytes returns the message as the driver gave it.
func (m Message) Bytes() []byte {
	data, _ := hex.DecodeString(m.Hex)
	return append(data, m.Text...)
}

// Recorder writes a trace. It is safe for concurrent use.
type Recorder struct {
	start time.Time

	mu      sync.Mutex
	encoder *json.Encoder
	err     error
}

// NewRecorder returns a Recorder that writes each message to w at once.
func NewRecorder(w io.Writer) *Recorder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return &Recorder{start: time.Now(), encoder: encoder}
}

// Tap serves as a drivers.Site's Tap.
func (r *Recorder) Tap(address string, sent bool, data []byte) {
	m := Message{Millis: time.Since(r.start).Milliseconds(), Address: address, Sent: sent}
	if slices.ContainsFunc(data, func(b byte) bool { return b > '~' || b < ' ' && b != '\r' && b != '\n' }) {
		m.Hex = hex.EncodeToString(data)
	} else {
		m.Text = string(data)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.err == nil {
		r.err = r.encoder.Encode(m)
	}
}

// Err returns the first failure to write.
func (r *Recorder) Err() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.err
}

// Read returns the messages of a trace for each address, in order.
func Read(r io.Reader) (map[string][]Message, error) {
	messages := map[string][]Message{}
	for decoder, n := json.NewDecoder(r), 1; ; n++ {
		var m Message
		err := decoder.Decode(&m)
		if errors.Is(err, io.EOF) {
			return messages, nil
		}
		if err == nil {
			_, err = hex.DecodeString(m.Hex)
		}
		if err != nil {
			return nil, fmt.Errorf("message %d of the trace: %w", n, err)
		}
		messages[m.Address] = append(messages[m.Address], m)
	}
}
