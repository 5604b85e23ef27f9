// Package tree holds a YAML or JSON document as plain values that know their place in the file.
package tree

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// Limits on a document. Values are counted as if every alias were written out.
const (
	MaxDepth  = 64
	MaxValues = 4_000_000
)

// Kind tells what a Node holds.
type Kind uint8

// The kinds of Node.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

func (k Kind) String() string {
	return [...]string{"nothing", "a single value", "a list", "a mapping"}[k]
}

// Position is a place in a file, counted from 1. Zero stands for unknown.
type Position struct {
	Line, Column int
}

// Compare orders positions as they come in the file.
func (p Position) Compare(other Position) int {
	return cmp.Or(cmp.Compare(p.Line, other.Line), cmp.Compare(p.Column, other.Column))
}

// Error is a mistake at a place.
type Error struct {
	Position
	Message string
}

// Errorf makes an Error at p.
func (p Position) Errorf(format string, args ...any) *Error {
	return &Error{p, fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.Message }

// Node is a value. An alias shares the Node of its anchor.
type Node struct {
	Position
	Kind Kind
	// IsString is set on a Scalar that is text even if it looks like a number.
	IsString bool
	// Text is a Scalar or Null as written, so that the name 007 keeps its zeros.
	Text    string
	Items   []*Node
	Entries []Entry
}

// Entry is a key of a Map and its value.
type Entry struct {
	Key, Value *Node
}

// String makes a Scalar that is text.
func String(text string) *Node { return &Node{Kind: Scalar, Text: text, IsString: true} }

// Literal makes a Scalar that is a number or a truth value.
func Literal(text string) *Node { return &Node{Kind: Scalar, Text: text} }

// Get returns the value of the first of keys that a Map has, in any letter
// case. It returns nil if there is none, or if n is nil.
func (n *Node) Get(keys ...string) *Node {
	if n == nil {
		return nil
	}
	for _, key := range keys {
		if entry := n.entry(key); entry != nil && entry.Value.Kind != Null {
			return entry.Value
		}
	}
	return nil
}

// All returns the values of a key that may be repeated, as in GML and XML.
func (n *Node) All(key string) []*Node {
	if n == nil {
		return nil
	}
	var values []*Node
	for _, entry := range n.Entries {
		if strings.EqualFold(entry.Key.Text, key) {
			values = append(values, entry.Value)
		}
	}
	return values
}

// Add appends an entry to a Map.
func (n *Node) Add(key string, value *Node) { n.Entries = append(n.Entries, Entry{String(key), value}) }

// Value returns the text of a Scalar, and "" for nil or anything else.
func (n *Node) Value() string {
	if n == nil || n.Kind != Scalar {
		return ""
	}
	return n.Text
}

// Elements returns the items of a List, and none for nil or anything else.
func (n *Node) Elements() []*Node {
	if n == nil {
		return nil
	}
	return n.Items
}

func (n *Node) entry(key string) *Entry {
	var loose *Entry
	for i := range n.Entries {
		if entry := &n.Entries[i]; entry.Key.Text == key {
			return entry
		} else if loose == nil && strings.EqualFold(entry.Key.Text, key) {
			loose = entry
		}
	}
	return loose
}

// Nearest follows keys and list indexes as far as they lead.
func (n *Node) Nearest(path ...string) *Node {
	for _, step := range path {
		if entry := n.entry(step); entry != nil {
			n = entry.Value
		} else if i, err := strconv.Atoi(step); err == nil && i >= 0 && i < len(n.Items) {
			n = n.Items[i]
		} else {
			break
		}
	}
	return n
}

// CheckLimits returns an *Error if a parser is too deep or has read too many values.
func CheckLimits(at Position, depth, values int) error {
	switch {
	case depth > MaxDepth:
		return at.Errorf("values are nested deeper than the limit of %d levels", MaxDepth)
	case values > MaxValues:
		return at.Errorf("the file has more than the limit of %d values, counting any that aliases repeat", MaxValues)
	}
	return nil
}
