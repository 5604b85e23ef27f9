package itla

import (
	"encoding/binary"
	"time"
)

// Bits of a packet's first byte.
const (
	writeBit  = 0x01
	replyBit  = 0x04
	againBit  = 0x08 // in a request: send the last reply again
	damageBit = 0x08 // in a reply: the request had a bad checksum
)

// line is the laser as its serial port sees it.
type line struct{ *Laser }

func (l line) Baud() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.baud
}

// Frame knows no delimiter, so a lost byte shifts every later packet.
func (l line) Frame(unread []byte) int { return 4 * min(len(unread)/4, 1) }

func (l line) Answer(request []byte) ([]byte, time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	register, value := request[1], binary.BigEndian.Uint16(request[2:])
	var flags byte
	switch {
	case parity(request) != 0:
		flags, value = damageBit, 0
	case request[0]&againBit != 0:
		return l.lastReply, time.Time{}
	case request[0]&writeBit != 0:
		flags = l.write(register, value)
	default:
		flags, value = l.read(register)
	}
	l.lastReply = binary.BigEndian.AppendUint16([]byte{replyBit | flags, register}, value)
	l.lastReply[0] |= parity(l.lastReply) << 4
	return l.lastReply, time.Time{}
}

// parity is the exclusive or of all eight nibbles, which is 0 in a sound packet.
func parity(packet []byte) (sum byte) {
	for word := binary.BigEndian.Uint32(packet); word != 0; word >>= 4 {
		sum ^= byte(word & 0xF)
	}
	return sum
}
