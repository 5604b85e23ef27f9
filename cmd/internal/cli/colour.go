package cli

import (
	"io"
	"os"

	"github.com/jedib0t/go-pretty/v6/text"
	"golang.org/x/term"
)

// Tone is what a colour says. The text must say the same without it.
type Tone string

// The tones, as their escape codes.
const (
	Plain Tone = ""
	Good  Tone = "32"
	Note  Tone = "33"
	Bad   Tone = "1;31"
	Faint Tone = "2"
)

// Screen is what a writer can show. The zero value, as for a pipe, is plain text of any width.
type Screen struct {
	// Width is the number of columns, or 0 if there is no limit.
	Width  int
	colour bool
}

// ScreenOf allows colour only on a terminal, and there not under NO_COLOR or TERM=dumb.
func ScreenOf(w io.Writer) Screen {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return Screen{}
	}
	width, _, _ := term.GetSize(int(file.Fd()))
	return Screen{max(width, 0), text.ANSICodesSupported && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

// Paint returns Text(words), in colour if the screen allows it.
func (s Screen) Paint(tone Tone, words string) string {
	if !s.colour || tone == Plain {
		return Text(words)
	}
	return "\x1b[" + string(tone) + "m" + Text(words) + "\x1b[0m"
}

// Pad returns Text(words), filled with spaces to a width in columns.
func Pad(words string, width int) string { return text.Pad(Text(words), width, ' ') }

// Width returns the columns that Text(words) takes.
func Width(words string) int { return text.StringWidthWithoutEscSequences(Text(words)) }
