package gnmi

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	gpb "github.com/openconfig/gnmi/proto/gnmi"
	goyang "github.com/openconfig/goyang/pkg/yang"
)

// A value is the canonical text of a leaf. The empty value is no leaf at all,
// so one that is there starts with a mark.
type value string

func valueOf(text string) value { return value("=" + text) }

func (v value) text() string { return strings.TrimPrefix(string(v), "=") }

var (
	unsignedBits = map[goyang.TypeKind]int{goyang.Yuint16: 16, goyang.Yuint32: 32, goyang.Yuint64: 64}
	decimalForm  = regexp.MustCompile(`^[-+]?\d{1,15}(\.\d{1,2}0*)?$`) // all our decimals have two digits
)

func (n *node) numeric() bool {
	return unsignedBits[n.kind.Kind] > 0 || n.kind.Kind == goyang.Ydecimal64
}

// parse checks text against a leaf's type.
func (n *node) parse(text string) (value, error) {
	switch kind := n.kind.Kind; {
	case unsignedBits[kind] > 0:
		if number, err := strconv.ParseUint(text, 10, unsignedBits[kind]); err == nil {
			return valueOf(strconv.FormatUint(number, 10)), nil
		}
	case kind == goyang.Ydecimal64:
		if number, err := strconv.ParseFloat(text, 64); err == nil && decimalForm.MatchString(text) {
			return valueOf(strconv.FormatFloat(number, 'f', 2, 64)), nil
		}
	case kind == goyang.Yenum:
		if n.kind.Enum.IsDefined(text) {
			return valueOf(text), nil
		}
		return "", invalid("%s: %.40q is not one of %v", n, text, n.kind.Enum.Names())
	default:
		return valueOf(text), nil
	}
	return "", invalid("%s: %.40q is not a %s", n, text, n.kind.Kind)
}

// parseJSON takes numbers with or without quotes, as real clients send both.
func (n *node) parseJSON(v any) (value, error) {
	switch v := v.(type) {
	case string:
		return n.parse(v)
	case json.Number:
		if n.numeric() {
			return n.parse(v.String())
		}
	}
	return "", invalid("%s: %.40s is not a %s", n, fmt.Sprint(v), n.kind.Kind)
}

func (n *node) parseScalar(v *gpb.TypedValue) (value, error) {
	switch v := v.GetValue().(type) {
	case *gpb.TypedValue_StringVal:
		if !n.numeric() {
			return n.parse(v.StringVal)
		}
	case *gpb.TypedValue_UintVal:
		return n.parseJSON(json.Number(strconv.FormatUint(v.UintVal, 10)))
	case *gpb.TypedValue_IntVal:
		return n.parseJSON(json.Number(strconv.FormatInt(v.IntVal, 10)))
	case *gpb.TypedValue_DoubleVal:
		return n.parseJSON(json.Number(strconv.FormatFloat(v.DoubleVal, 'f', -1, 64)))
	}
	return "", invalid("%s: the value is not a %s", n, n.kind.Kind)
}

func (n *node) scalar(v value) *gpb.TypedValue {
	switch {
	case n.kind.Kind == goyang.Ydecimal64:
		number, _ := strconv.ParseFloat(v.text(), 64)
		return &gpb.TypedValue{Value: &gpb.TypedValue_DoubleVal{DoubleVal: number}}
	case n.numeric():
		number, _ := strconv.ParseUint(v.text(), 10, 64)
		return &gpb.TypedValue{Value: &gpb.TypedValue_UintVal{UintVal: number}}
	}
	return &gpb.TypedValue{Value: &gpb.TypedValue_StringVal{StringVal: v.text()}}
}

// appendJSON follows RFC 7951 if ietf is set: there, 64-bit numbers are strings.
func (n *node) appendJSON(out []byte, v value, ietf bool) []byte {
	text := v.text()
	wide := n.kind.Kind == goyang.Yuint64 || n.kind.Kind == goyang.Ydecimal64
	switch {
	case n.numeric() && (!ietf || !wide):
		return append(out, text...)
	case !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r == '"' || r == '\\' }):
		return append(append(append(out, '"'), text...), '"')
	}
	quoted, _ := json.Marshal(text)
	return append(out, quoted...)
}

// row is the leaves of a list entry, by slot. It never changes once others can see it.
type row struct {
	values []value
	// ietf caches the whole entry as JSON_IETF, under the store's lock.
	ietf []byte
}

func (r *row) get(leaf *node) value {
	if r == nil {
		return ""
	}
	return r.values[leaf.first]
}

func (r *row) text(leaf *node) string { return r.get(leaf).text() }

// number is 0 for a leaf that is not there.
func (r *row) number(leaf *node) int64 {
	number, _ := strconv.ParseUint(r.text(leaf), 10, 64)
	return int64(min(number, math.MaxInt64))
}

// passesLight tells whether a media channel's config is complete and enabled.
func (r *row) passesLight() bool {
	m := models()
	return r.text(m.adminStatus) == "ENABLED" && r.get(m.source) != "" && r.get(m.dest) != "" && r.get(m.lower) != "" && r.get(m.upper) != ""
}
