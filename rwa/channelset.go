package rwa

import (
	"fmt"
	"iter"
	"math/bits"
	"strings"
)

// ChannelSet is a set of channels, one bit each. Sets that meet in one
// operation must be made for the same number of channels.
type ChannelSet []uint64

// NewChannelSet returns an empty set with room for the given number of channels.
func NewChannelSet(channels int) ChannelSet { return make(ChannelSet, (channels+63)/64) }

// AllChannels returns the set of channels 0 to channels-1.
func AllChannels(channels int) ChannelSet {
	s := NewChannelSet(channels)
	for c := range Channel(channels) {
		s.Add(c)
	}
	return s
}

// Has reports whether c is in s.
func (s ChannelSet) Has(c Channel) bool { return s[c>>6]&(1<<(c&63)) != 0 }

// Add puts c in s.
func (s ChannelSet) Add(c Channel) { s[c>>6] |= 1 << (c & 63) }

// Remove takes c out of s.
func (s ChannelSet) Remove(c Channel) { s[c>>6] &^= 1 << (c & 63) }

// Intersect keeps only the channels that are also in other.
func (s ChannelSet) Intersect(other ChannelSet) {
	for i := range s {
		s[i] &= other[i]
	}
}

// Union adds the channels of other.
func (s ChannelSet) Union(other ChannelSet) {
	for i := range s {
		s[i] |= other[i]
	}
}

// Subtract removes the channels of other.
func (s ChannelSet) Subtract(other ChannelSet) {
	for i := range s {
		s[i] &^= other[i]
	}
}

// Overlaps reports whether s and other have a channel in common.
func (s ChannelSet) Overlaps(other ChannelSet) bool {
	for i, word := range s {
		if word&other[i] != 0 {
			return true
		}
	}
	return false
}

// Empty reports whether s has no channel.
func (s ChannelSet) Empty() bool {
	_, ok := s.First()
	return !ok
}

// Len returns the number of channels in s.
func (s ChannelSet) Len() int {
	n := 0
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// First returns the lowest channel in s, if there is one.
func (s ChannelSet) First() (Channel, bool) {
	for i, word := range s {
		if word != 0 {
			return Channel(i<<6 + bits.TrailingZeros64(word)), true
		}
	}
	return 0, false
}

// All yields the channels of s, lowest first.
func (s ChannelSet) All() iter.Seq[Channel] {
	return func(yield func(Channel) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(Channel(i<<6 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// String lists the channels as people count them, such as "1-3,7", or "none".
func (s ChannelSet) String() string {
	var runs []string
	for first := range s.All() {
		if first > 0 && s.Has(first-1) {
			continue
		}
		last := first
		for int(last)+1 < len(s)*64 && s.Has(last+1) {
			last++
		}
		if last == first {
			runs = append(runs, fmt.Sprint(first.Number()))
		} else {
			runs = append(runs, fmt.Sprintf("%d-%d", first.Number(), last.Number()))
		}
	}
	if runs == nil {
		return "none"
	}
	return strings.Join(runs, ",")
}
