package lab

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/oxc/lab/internal/tree"
)

// maxProblems is how many mistakes are listed before reading gives up.
const maxProblems = 1000

// problems gathers the mistakes in one file.
type problems struct {
	list []*tree.Error
	// unreadable holds the values that could not be decoded. Whatever else seems wrong with them follows from that.
	unreadable map[*tree.Node]bool
	seen       map[tree.Error]bool
	// reports counts the mistakes, repeated ones too.
	reports int
}

func (p *problems) full() bool { return len(p.list) >= maxProblems }

// addf records a mistake, once even if an alias repeats it.
func (p *problems) addf(at *tree.Node, format string, args ...any) {
	p.reports++
	if p.full() || p.unreadable[at] {
		return
	}
	if p.seen == nil {
		p.seen, p.unreadable = map[tree.Error]bool{}, map[*tree.Node]bool{}
	}
	if problem := at.Errorf(format, args...); !p.seen[*problem] {
		p.seen[*problem] = true
		p.list = append(p.list, problem)
	}
}

// unreadablef is addf for a value of which nothing more should be said.
func (p *problems) unreadablef(at *tree.Node, format string, args ...any) {
	p.addf(at, format, args...)
	p.unreadable[at] = true
}

// err lists the mistakes a line each, in the order of the file.
func (p *problems) err(file string) error {
	if len(p.list) == 0 {
		return nil
	}
	slices.SortStableFunc(p.list, func(a, b *tree.Error) int { return a.Compare(b.Position) })
	var lines []string
	if p.full() {
		lines = append(lines, fmt.Sprintf("%s has too many errors; here are %d", file, len(p.list)))
	} else if len(p.list) > 1 {
		lines = append(lines, fmt.Sprintf("%s has %d errors", file, len(p.list)))
	}
	for _, problem := range p.list {
		lines = append(lines, problem.In(file))
	}
	return errors.New(strings.Join(lines, "\n"))
}

// inFile puts the file's name, and the place if it is known, before an error that lacks it.
func inFile(file string, err error) error {
	if placed, ok := errors.AsType[*tree.Error](err); ok {
		return errors.New(placed.In(file))
	}
	if strings.HasPrefix(err.Error(), file+":") {
		return err
	}
	return fmt.Errorf("%s: %w", file, err)
}
