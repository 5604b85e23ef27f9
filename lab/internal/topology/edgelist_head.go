package topology

import (
	"slices"
	"strconv"
	"strings"

	"example.com/oxc/internal/textfile"
)

// What stands above the rows of an edge list: titles, a header, or counts.

var (
	fromTitles = []string{"from", "source", "src", "fromnode", "sourcenode", "srcnode", "fromnodeid", "sourceid", "origin", "start", "aend", "endpoint1"}
	toTitles   = []string{"to", "target", "dst", "destination", "dest", "tonode", "targetnode", "destinationnode", "dstnode", "tonodeid", "targetid", "end", "zend", "bend", "endpoint2"}
	// pairedTitles could also be the names of nodes, so they are a header only if no other row has them.
	pairedTitles = [][2]string{
		{"node1", "node2"}, {"nodea", "nodeb"}, {"nodea", "nodez"}, {"sitea", "siteb"}, {"sitea", "sitez"}, {"city1", "city2"}, {"u", "v"},
	}
)

// counts is the numbers of nodes and of rows that a file declares, or 0.
type counts struct {
	nodes, links int
	// oneLine is set if the two stand side by side.
	oneLine bool
}

// readHeader takes the columns from a header that has the given titles for a link's ends, if there is one.
func (d *draft) readHeader(list *edgeList, from, to []string, moreLengths ...string) bool {
	before := slices.Clone(list.Rows[:min(len(list.Rows), 10)])
	columns := list.Header(2, from, to, slices.Concat(lengthKeys, []string{"weight"}, moreLengths), []string{"cost"}, fiberKeys, []string{"oneway"})
	if columns == nil {
		return false
	}
	list.from, list.to, list.km, list.cost, list.fibers, list.oneWay = columns[0], columns[1], columns[2], columns[3], columns[4], columns[5]
	header := before[slices.IndexFunc(before, func(row textfile.Row) bool {
		return slices.Contains(from, textfile.Key(row.Cell(list.from))) && slices.Contains(to, textfile.Key(row.Cell(list.to)))
	})]
	list.kmKey = textfile.Key(header.Cell(list.km))
	d.usedWeights = list.kmKey == "weight"
	var unused []string
	for i, title := range header.Cells {
		if title != "" && !slices.Contains(columns, i) {
			unused = append(unused, CleanName(title))
		}
	}
	d.warnOf("columns that were not used", unused)
	for _, row := range list.Rows {
		if len(row.Cells) > len(header.Cells) && !strings.EqualFold(row.Cell(len(header.Cells)), "km") {
			d.fail(placeOf(row).Errorf("the line has %d cells, but the header has %d; quote a name or number that holds the separator", len(row.Cells), len(header.Cells)))
		}
	}
	return true
}

// readPreamble deals with the first rows of a list that has no header of the usual words.
func (d *draft) readPreamble(list *edgeList) {
	all := list.Rows
	titles := list.SkipTitles(list.dataTest())
	if len(titles) > 0 {
		last := titles[len(titles)-1]
		if len(last.Cells) >= 2 && len(last.Cells) == len(list.Rows[0].Cells) && (list.Separator != ' ' || hasKnownTitle(last)) {
			list.Rows = all
			if d.readOtherHeader(list, last) {
				return
			}
			list.Rows = all[len(titles):]
		}
		d.warnf("the text above line %d was read as a title", list.Rows[0].Line)
	}
	if len(list.Rows) > 0 && isHalfHeader(list.Rows[0]) {
		d.fail(placeOf(list.Rows[0]).Errorf("the header must name the columns of both ends of a link, such as from and to"))
	}
	list.readCounts()
	d.checkExtraCells(list)
}

// readOtherHeader takes a header whose words are not known. The columns then have their usual order.
func (d *draft) readOtherHeader(list *edgeList, header textfile.Row) bool {
	var length []string
	if _, measured := shape(list.Rows[len(list.Rows)-1]); measured && !hasKnownTitle(header) {
		length = []string{textfile.Key(header.Cell(2))}
	}
	if !d.readHeader(list, []string{textfile.Key(header.Cells[0])}, []string{textfile.Key(header.Cells[1])}, length...) {
		return false
	}
	if length != nil {
		d.warnf("line %d was read as a header, and its columns as two nodes and a length in km", header.Line)
	} else {
		d.warnf("line %d was read as a header, and its first columns as two nodes", header.Line)
	}
	return true
}

func (d *draft) checkExtraCells(list *edgeList) {
	at := slices.IndexFunc(list.Rows, hasExtraCells)
	if at < 0 {
		return
	}
	row := list.Rows[at]
	if list.Separator == ',' && isNodeNumber(row.Cells[2]) && isNodeNumber(row.Cells[3]) &&
		slices.ContainsFunc(list.Rows, func(other textfile.Row) bool { return len(other.Cells) == 3 }) {
		d.fail(placeOf(row).Errorf("%s,%s may be one number with a decimal comma; write a point, or add a header that names the columns", row.Cells[2], row.Cells[3]))
	}
	d.warnf("without a header only two nodes and a length are read, so the rest of line %d and its like was not used", row.Line)
}

// isHalfHeader knows a header that names one end of a link and then its length.
func isHalfHeader(row textfile.Row) bool {
	return slices.Contains(slices.Concat(fromTitles, toTitles), textfile.Key(row.Cell(0))) && slices.Contains(lengthKeys, textfile.Key(row.Cell(1)))
}

func hasKnownTitle(row textfile.Row) bool {
	return slices.Contains(slices.Concat(lengthKeys, fiberKeys, []string{"weight", "cost"}), textfile.Key(row.Cell(2)))
}

func hasExtraCells(row textfile.Row) bool {
	return len(row.Cells) > 3 && !strings.HasPrefix(row.Cells[2], "{") && (len(row.Cells) > 4 || !strings.EqualFold(row.Cells[3], "km"))
}

// shape tells whether a row's nodes are numbers, and whether a length follows them.
func shape(row textfile.Row) (numbered, measured bool) {
	length := trimKm(row.Cell(2))
	return isNodeNumber(row.Cell(0)) && isNodeNumber(row.Cell(1)), length != "" && strings.Trim(length, "0123456789.,eE+-' ") == "" || strings.HasPrefix(length, "{")
}

// dataTest returns a test for links and counts. A title differs in shape from
// the last row and, unless it has the words of a header, names no node of another row.
func (list *edgeList) dataTest() func(textfile.Row) bool {
	if len(list.Rows) == 0 {
		return nil
	}
	uses := map[string]int{}
	for _, row := range list.Rows {
		uses[strings.ToLower(row.Cell(0))]++
		uses[strings.ToLower(row.Cell(1))]++
	}
	last := list.Rows[len(list.Rows)-1]
	numbered, measured := shape(last)
	return func(row textfile.Row) bool {
		isNumbered, isMeasured := shape(row)
		known := uses[strings.ToLower(row.Cell(0))] > 1 || uses[strings.ToLower(row.Cell(1))] > 1
		switch {
		case len(row.Cells) == 1:
			return isNodeNumber(row.Cells[0])
		case isNumbered, row.Line == last.Line:
			return true
		case hasKnownTitle(row):
			return false
		case known:
			return true
		case slices.Contains(pairedTitles, [2]string{textfile.Key(row.Cells[0]), textfile.Key(row.Cells[1])}):
			return isMeasured
		}
		return !numbered && (isMeasured || !measured && len(row.Cells) == len(last.Cells))
	}
}

// readCounts takes the numbers of nodes and links from the top, on one line or on two.
func (list *edgeList) readCounts() {
	var single []int
	for len(single) < 2 && len(list.Rows) > 1 && len(list.Rows[0].Cells) == 1 && isNodeNumber(list.Rows[0].Cells[0]) {
		count, _ := nodeNumber(list.Rows[0].Cells[0])
		single, list.Rows = append(single, count), list.Rows[1:]
	}
	switch {
	case len(single) == 2:
		list.counts = counts{nodes: single[0], links: single[1]}
	case len(single) == 1 && single[0] != len(list.Rows):
		list.counts = counts{nodes: single[0]}
	case len(single) == 0 && list.startsWithCounts():
		nodes, _ := nodeNumber(list.Rows[0].Cells[0])
		links, _ := nodeNumber(list.Rows[0].Cells[1])
		list.counts, list.Rows = counts{nodes, links, true}, list.Rows[1:]
	}
}

// startsWithCounts tells "14 42" the counts from "14 42" the link.
func (list *edgeList) startsWithCounts() bool {
	if len(list.Rows) < 2 {
		return false
	}
	first, rest := list.Rows[0], list.Rows[1:]
	nodes, isCount := nodeNumber(first.Cell(0))
	links, isAlsoCount := nodeNumber(first.Cell(1))
	if len(first.Cells) != 2 || !isCount || !isAlsoCount {
		return false
	}
	names, highest := map[string]bool{}, 0
	for _, row := range rest {
		for _, name := range []string{row.Cell(0), row.Cell(1)} {
			number, _ := nodeNumber(name)
			names[name], highest = true, max(highest, number)
		}
	}
	if len(names) > nodes || highest > nodes && links != len(rest) {
		return false
	}
	return links == len(rest) && (highest <= nodes || len(names) == nodes) ||
		links > nodes+1 || links != nodes+1 && len(rest[0].Cells) > 2 || 2*links == len(rest)
}

// isArcList knows the .net files of the static RWA benchmark: both counts on one
// line, no lengths, and arcs of which most have an opposite.
func (list *edgeList) isArcList() bool {
	if !list.counts.oneLine || len(list.Rows[0].Cells) != 2 {
		return false
	}
	arcs, opposed := map[[2]string]bool{}, 0
	for _, row := range list.Rows {
		arcs[[2]string{row.Cell(0), row.Cell(1)}] = true
		if arcs[[2]string{row.Cell(1), row.Cell(0)}] {
			opposed += 2
		}
	}
	return 2*opposed > len(list.Rows)
}

// addUnlinked adds the numbers that the count of nodes implies but no row has.
func (c counts) addUnlinked(numbers map[int]bool, fromZero bool) {
	first := 1
	if numbers[0] || fromZero && !numbers[c.nodes] {
		first = 0
	}
	for number := range numbers {
		if number >= first+c.nodes {
			return
		}
	}
	for i := range c.nodes {
		numbers[first+i] = true
	}
}

func (d *draft) checkCounts(list *edgeList) {
	c, rows := list.counts, len(list.Rows)
	if c.nodes != 0 && c.nodes != len(d.Nodes) {
		d.warnf("the file says that it has %d nodes, but its links name %d", c.nodes, len(d.Nodes))
	}
	if c.links != 0 && c.links != rows && 2*c.links != rows {
		d.warnf("the file says that it has %d links, but it lists %d; is it whole?", c.links, rows)
	}
	if _, isNode := d.byID[strconv.Itoa(c.nodes)]; c.oneLine && isNode && c.links < c.nodes && len(list.Rows[0].Cells) == 2 {
		d.warnf("the first line was read as the numbers of nodes and links; if it is a link, put a header such as \"from to\" above it")
	}
}
