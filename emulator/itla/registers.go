package itla

import (
	"encoding/binary"
	"slices"
)

// Registers.
const (
	nop          = 0x00
	longValue    = 0x0B
	ioCapability = 0x0D
	fatalStatus  = 0x20
	warnStatus   = 0x21
	channel      = 0x30
	power        = 0x31
	resetEnable  = 0x32
	grid         = 0x34
	firstTHz     = 0x35
	firstRest    = 0x36
	presentTHz   = 0x40
	presentRest  = 0x41
	outputPower  = 0x42
	temperature  = 0x43
	fineRange    = 0x4F
	leastPower   = 0x50
	mostPower    = 0x51
	lowestTHz    = 0x52
	lowestRest   = 0x53
	highestTHz   = 0x54
	highestRest  = 0x55
	finestGrid   = 0x56
	fineTune     = 0x62
)

// The status of a reply.
const (
	done byte = iota
	failed
	long
	inProgress
)

// Reasons for failure, as NOP gives them.
const (
	noSuchRegister = 1
	notWritable    = 2
	outOfRange     = 3
	busy           = 4
	pastTheEnd     = 6
	outputIsOn     = 9
)

const (
	enableBit = 0x0008
	resetBits = 0x0003
)

var texts = map[byte]string{1: "CW ITLA", 2: "oxcemu", 3: "Emulated laser", 4: "000001", 5: "01-JAN-2020", 6: "PV 1.2"}

var constants = map[byte]uint16{warnStatus: 0, temperature: 5000, fineRange: 6000, leastPower: 600, mostPower: 1600, finestGrid: 1}

var rates = []int{9600, 19200, 38400, 57600, 115200}

func (l *Laser) fail(reason uint16) byte {
	l.lastError = reason
	return failed
}

func (l *Laser) read(register byte) (status byte, value uint16) {
	if text, isText := texts[register]; isText {
		l.long = append([]byte(text), 0, 0)[:(len(text)+2)&^1]
		return long, uint16(len(text) + 1)
	}
	switch register {
	case nop:
		const ready, pendingFlag = 0x0010, 0x0100
		value, l.lastError = ready|l.lastError, 0
		if l.pending() {
			return inProgress, value | pendingFlag
		}
		return done, value
	case longValue:
		if len(l.long) == 0 {
			return l.fail(pastTheEnd), 0
		}
		value, l.long = binary.BigEndian.Uint16(l.long), l.long[2:]
		return done, value
	}
	if value, known := l.plainValue(register); known {
		return done, value
	}
	return l.fail(noSuchRegister), 0
}

func (l *Laser) plainValue(register byte) (value uint16, known bool) {
	// Each frequency has whole THz in an even register and the rest in the next.
	half := func(mhz int64) uint16 { return uint16([]int64{mhz / 1_000_000, mhz % 1_000_000 / 100}[register%2]) }
	switch register {
	case presentTHz, presentRest:
		return half(l.frequency()), true
	case lowestTHz, lowestRest:
		return half(l.config.Lowest), true
	case highestTHz, highestRest:
		return half(l.config.Highest), true
	case ioCapability:
		return uint16(max(slices.Index(rates, l.baud), 0)<<4 | (len(rates) - 1)), true
	case fatalStatus:
		if l.on() && !l.inRange() {
			return 0x2400, true // fatal, frequency
		}
		return 0, true
	case outputPower:
		if l.optics.Row(struct{}{}) == 0 {
			return 0x10000 - 4000, true // -40 dBm
		}
		return l.settings[power], true
	}
	if value, known = constants[register]; !known {
		value, known = l.settings[register]
	}
	return value, known
}

func (l *Laser) write(register byte, value uint16) (status byte) {
	if register == nop {
		return done
	}
	l.CountWrite()
	if reason := l.refusal(register, value); reason != 0 {
		return l.fail(reason)
	}
	switch {
	case l.Fault().Unapplied:
	case register == ioCapability:
		l.baud = rates[value>>4&0xF]
	case register == resetEnable && value&resetBits != 0:
		l.reset()
	default:
		l.settings[register] = value
		if register != power {
			if l.retune(); l.on() {
				return inProgress
			}
		}
	}
	return done
}

func (l *Laser) refusal(register byte, value uint16) uint16 {
	_, writable := l.settings[register]
	_, readable := l.plainValue(register)
	signed := int(int16(value))
	switch {
	case register == ioCapability && int(value>>4&0xF) >= len(rates):
		return outOfRange
	case register == ioCapability:
	case !writable && (readable || texts[register] != "" || register == longValue):
		return notWritable
	case !writable:
		return noSuchRegister
	case l.pending() && (register != resetEnable || value&enableBit != 0):
		return busy
	case l.on() && (register == firstTHz || register == firstRest || register == grid):
		return outputIsOn
	case register == channel && value == 0, register == firstRest && value > 9999,
		register == power && (signed < int(constants[leastPower]) || signed > int(constants[mostPower])),
		register == fineTune && max(signed, -signed) > int(constants[fineRange]):
		return outOfRange
	}
	return 0
}
