package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"
)

// Format is the value of a command's -o flag.
type Format struct {
	name    string
	allowed []string
}

// FormatFlag gives a command an -o flag that takes "table", "json" and any more formats.
func FormatFlag(cmd *cobra.Command, more ...string) *Format {
	f := &Format{name: "table", allowed: append([]string{"table", "json"}, more...)}
	cmd.Flags().VarP(f, "output", "o", "print as "+strings.Join(f.allowed, ", "))
	_ = cmd.RegisterFlagCompletionFunc("output", cobra.FixedCompletions(f.allowed, cobra.ShellCompDirectiveNoFileComp))
	return f
}

func (f *Format) String() string { return f.name }

// Type names the flag's value in the help.
func (f *Format) Type() string { return "format" }

// Set accepts one of the allowed formats.
func (f *Format) Set(name string) error {
	if !slices.Contains(f.allowed, name) {
		return fmt.Errorf("choose one of %s", strings.Join(f.allowed, ", "))
	}
	f.name = name
	return nil
}

// IsJSON tells whether the user asked for JSON.
func (f *Format) IsJSON() bool { return f.name == "json" }

// JSON prints a value as indented JSON.
func JSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// Table prints aligned columns with no borders or colour. Every cell passes through Text.
func Table(w io.Writer, header []string, rows [][]any) {
	t := table.NewWriter()
	t.Style().Options = table.OptionsNoBordersAndSeparators
	t.Style().Box.PaddingLeft, t.Style().Box.PaddingRight = "", "  "
	t.SuppressTrailingSpaces()
	var titles table.Row
	for _, title := range header {
		titles = append(titles, title)
	}
	t.AppendHeader(titles)
	for _, cells := range rows {
		row := make(table.Row, len(cells))
		for i, cell := range cells {
			row[i] = Text(fmt.Sprint(cell))
		}
		t.AppendRow(row)
	}
	fmt.Fprintln(w, t.Render())
}

// Linef prints one line, with the whole of it passed through Text.
func Linef(w io.Writer, format string, args ...any) {
	fmt.Fprintln(w, Text(fmt.Sprintf(format, args...)))
}

// Text escapes the characters that a terminal would obey instead of showing.
func Text(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}
