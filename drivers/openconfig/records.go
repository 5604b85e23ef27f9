package openconfig

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync"

	"github.com/go-json-experiment/json/jsontext"
	gpb "github.com/openconfig/gnmi/proto/gnmi"
)

// record is the leaves of one list entry, as text. A leaf that was not sent is nil.
type record [fieldCount][]byte

// records gathers list entries from notifications, however the device has cut
// them up: one subtree or many leaves, wrapped or not, numbers quoted or not.
//
// Every change to a switch reads its whole table, so this goes through the
// JSON once and copies nothing. Unmarshalling into the ygot bindings is far
// slower, and refuses forms that real devices send.
type records struct {
	list  []*record
	byKey map[string]*record
}

func (rs *records) entry(key []byte) *record {
	if r := rs.byKey[string(key)]; r != nil {
		return r
	}
	r := &record{keyField: key}
	rs.insert(r)
	return r
}

func (rs *records) insert(r *record) {
	if known := rs.byKey[string(r[keyField])]; known != nil {
		for f, value := range r {
			if value != nil {
				known[f] = value
			}
		}
		return
	}
	if rs.byKey == nil {
		rs.byKey = map[string]*record{}
	}
	rs.byKey[string(r[keyField])] = r
	rs.list = append(rs.list, r)
}

func (rs *records) add(n *gpb.Notification) error {
	for _, update := range n.GetUpdate() {
		at, entry, err := rs.locate(n.GetPrefix(), update.GetPath())
		if err != nil {
			return err
		}
		if at == nil {
			continue
		}
		if err := rs.addValue(at, entry, update.GetVal()); err != nil {
			return fmt.Errorf("at %s: %w", at.name, err)
		}
	}
	return nil
}

// locate returns the shape at a path, or nil for a node that the driver does
// not read, and the entry that the path lies in, if any.
func (rs *records) locate(prefix, path *gpb.Path) (at *shape, entry *record, err error) {
	at = models
	for _, elem := range slices.Concat(prefix.GetElem(), path.GetElem()) {
		next := at.child(localName([]byte(elem.GetName())))
		if next == nil && at == models {
			return nil, nil, fmt.Errorf("a path starts with %q, which was not asked for", elem.GetName())
		}
		if at = next; at == nil {
			break
		}
		if key, ok := elem.GetKey()[at.key]; ok {
			entry = rs.entry([]byte(key))
		}
	}
	return at, entry, nil
}

func (rs *records) addValue(at *shape, entry *record, value *gpb.TypedValue) error {
	switch v := value.GetValue().(type) {
	case *gpb.TypedValue_JsonIetfVal:
		return rs.addJSON(at, entry, v.JsonIetfVal)
	case *gpb.TypedValue_JsonVal:
		return rs.addJSON(at, entry, v.JsonVal)
	}
	scalar, ok := scalarText(value)
	if !ok {
		return fmt.Errorf("cannot use a value of type %T", value.GetValue())
	}
	return entry.set(at, scalar)
}

func (r *record) set(at *shape, value []byte) error {
	switch {
	case at.field == noField:
		return fmt.Errorf("found a single value in place of %s", at.name)
	case r == nil:
		return errors.New("the list's key is missing")
	case at.field != keyField || r[keyField] == nil:
		r[at.field] = value
	}
	return nil
}

//nolint:staticcheck // devices still send the deprecated float and decimal forms
func scalarText(value *gpb.TypedValue) ([]byte, bool) {
	var number float64
	switch v := value.GetValue().(type) {
	case *gpb.TypedValue_StringVal:
		return []byte(v.StringVal), true
	case *gpb.TypedValue_UintVal:
		return strconv.AppendUint(nil, v.UintVal, 10), true
	case *gpb.TypedValue_IntVal:
		return strconv.AppendInt(nil, v.IntVal, 10), true
	case *gpb.TypedValue_DoubleVal:
		number = v.DoubleVal
	case *gpb.TypedValue_FloatVal:
		number = float64(v.FloatVal)
	case *gpb.TypedValue_DecimalVal:
		number = float64(v.DecimalVal.GetDigits()) / math.Pow10(int(v.DecimalVal.GetPrecision()))
	default:
		return nil, false
	}
	return strconv.AppendFloat(nil, number, 'f', -1, 64), true
}

// scanner reads one JSON value into records.
type scanner struct {
	jsontext.Decoder
	data []byte
	into *records
}

var scanners = sync.Pool{New: func() any { return new(scanner) }}

func (rs *records) addJSON(at *shape, entry *record, data []byte) error {
	s := scanners.Get().(*scanner)
	defer scanners.Put(s)
	s.data, s.into = data, rs
	s.Reset(bytes.NewBuffer(data), jsontext.AllowDuplicateNames(true))
	if err := s.value(at, entry); err != nil {
		return err
	}
	if len(bytes.TrimSpace(data[s.InputOffset():])) > 0 {
		return errors.New("text follows the JSON value")
	}
	return nil
}

func (s *scanner) value(at *shape, entry *record) error {
	switch s.PeekKind() {
	case '{':
		return s.each(func() error { return s.member(at, entry) })
	case '[':
		if at.key == "" {
			return fmt.Errorf("%s is not a list", at.name)
		}
		return s.each(func() error { return s.listEntry(at, entry) })
	case 'n':
		return s.SkipValue()
	}
	value, err := s.text()
	if err != nil {
		return err
	}
	return entry.set(at, value)
}

// each calls item for everything inside the object or array that comes next.
func (s *scanner) each(item func() error) error {
	_, err := s.ReadToken()
	for err == nil {
		if kind := s.PeekKind(); kind == '}' || kind == ']' {
			_, err = s.ReadToken()
			break
		}
		err = item()
	}
	return err
}

func (s *scanner) member(at *shape, entry *record) error {
	name, err := s.text()
	if err != nil {
		return err
	}
	local := localName(name)
	switch child := at.child(local); {
	case string(local) == at.name: // wrapped in its own name
		return s.value(at, entry)
	case at.key != "" && entry == nil: // a list written as an object, by key
		return s.value(at, s.into.entry(name))
	case child != nil:
		return s.value(child, entry)
	}
	return s.SkipValue()
}

// listEntry takes the key from the entry itself unless the path gave it.
func (s *scanner) listEntry(at *shape, keyed *record) error {
	if keyed != nil {
		return s.value(at, keyed)
	}
	entry := new(record)
	if err := s.value(at, entry); err != nil {
		return err
	}
	if entry[keyField] == nil {
		return fmt.Errorf("a %s has no %s", at.name, at.key)
	}
	s.into.insert(entry)
	return nil
}

// text reads a name or a scalar, without its quotes.
func (s *scanner) text() ([]byte, error) {
	value, err := s.ReadValue()
	if err != nil {
		return nil, err
	}
	end := int(s.InputOffset())
	raw := s.data[end-len(value) : end] // outlives the decoder's next step, as value may not
	switch {
	case raw[0] != '"':
		return raw, nil
	case bytes.IndexByte(raw, '\\') < 0:
		return raw[1 : len(raw)-1], nil
	}
	return jsontext.AppendUnquote(nil, raw)
}

// frequency reads MHz. A leaf that was not sent is 0.
func (r *record) frequency(f field) (int64, error) {
	if r[f] == nil {
		return 0, nil
	}
	mhz, err := strconv.ParseUint(string(r[f]), 10, 62)
	if err != nil {
		return 0, fmt.Errorf("entry %q has the frequency %q", r[keyField], r[f])
	}
	return int64(mhz), nil
}

// below tells whether a power was sent and is less than a limit in dBm.
func (r *record) below(f field, limit float64) (bool, error) {
	if r[f] == nil {
		return false, nil
	}
	dBm, err := strconv.ParseFloat(string(r[f]), 64)
	if err != nil {
		return false, fmt.Errorf("entry %q has the power %q", r[keyField], r[f])
	}
	return dBm < limit, nil
}
