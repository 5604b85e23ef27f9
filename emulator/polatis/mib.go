package polatis

import (
	"slices"
	"strconv"
	"strings"

	"github.com/gosnmp/gosnmp"
)

// object is a column of a table, or a scalar with the one row 0.
type object struct {
	name  string
	arcs  []int
	kind  gosnmp.Asn1BER
	rows  []int // ascending
	get   func(row int) any
	check func(row, value int) gosnmp.SNMPError // nil if read-only
	set   func(row, value int)
}

// mib is the objects in the order of a walk.
type mib []*object

func parseArcs(name string) []int {
	arcs := make([]int, 0, 16)
	for text := range strings.SplitSeq(strings.TrimPrefix(name, "."), ".") {
		arc, _ := strconv.Atoi(text)
		arcs = append(arcs, arc)
	}
	return arcs
}

func newSortedMIB(objects ...*object) mib {
	for _, o := range objects {
		o.arcs = parseArcs(o.name)
	}
	slices.SortFunc(objects, func(a, b *object) int { return slices.Compare(a.arcs, b.arcs) })
	return objects
}

func (o *object) variable(row int) gosnmp.SnmpPDU {
	value := o.get(row)
	if number, isInt := value.(int); isInt && o.kind != gosnmp.Integer {
		value = uint32(number)
	}
	return gosnmp.SnmpPDU{Name: o.name + "." + strconv.Itoa(row), Type: o.kind, Value: value}
}

func (o *object) isScalar() bool { return len(o.rows) == 1 && o.rows[0] == 0 }

// find returns the object that a name lies under, if any, and whether the name is one of its rows.
func (m mib) find(name string) (o *object, row int, exists bool) {
	for _, o := range m {
		if index, under := strings.CutPrefix(name, o.name); under && (index == "" || index[0] == '.') {
			row, err := strconv.Atoi(strings.TrimPrefix(index, "."))
			_, exists := slices.BinarySearch(o.rows, row)
			return o, row, exists && err == nil
		}
	}
	return nil, 0, false
}

// next returns the first variable after a name, or endOfMibView.
func (m mib) next(name string) gosnmp.SnmpPDU {
	arcs := parseArcs(name)
	for _, o := range m {
		first, depth := 0, len(o.arcs)
		switch order := slices.Compare(arcs[:min(len(arcs), depth)], o.arcs); {
		case order > 0:
			continue
		case order == 0 && len(arcs) > depth:
			first, _ = slices.BinarySearch(o.rows, arcs[depth]+1)
		}
		if first < len(o.rows) {
			return o.variable(o.rows[first])
		}
	}
	return gosnmp.SnmpPDU{Name: name, Type: gosnmp.EndOfMibView}
}
