package serialport

import "golang.org/x/sys/unix"

const getSettings, setSettings = unix.TIOCGETA, unix.TIOCSETA

func setSpeed(settings *unix.Termios, baud int) {
	settings.Ispeed, settings.Ospeed = uint64(baud), uint64(baud)
}
