package serialport

import "golang.org/x/sys/unix"

const getSettings, setSettings = unix.TCGETS, unix.TCSETS

var speeds = map[int]uint32{
	4800: unix.B4800, 9600: unix.B9600, 19200: unix.B19200, 38400: unix.B38400, 57600: unix.B57600, 115200: unix.B115200,
}

func setSpeed(settings *unix.Termios, baud int) {
	settings.Cflag = settings.Cflag&^unix.CBAUD | speeds[baud]
}
