package bind

import (
	"cmp"
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"example.com/oxc/lab/internal/tree"
)

// Encode is the reverse of Decode. It leaves out the fields that are zero, unless they have an always tag.
func Encode(value any) (*tree.Node, error) { return encode(reflect.ValueOf(value)) }

func encode(v reflect.Value) (*tree.Node, error) {
	switch {
	case !v.IsValid():
		return &tree.Node{}, nil
	case v.Type() == nodeType:
		return v.Interface().(*tree.Node), nil
	case v.Kind() == reflect.Pointer, v.Kind() == reflect.Interface:
		return encode(v.Elem())
	case v.Type() == durationType, v.Type() == frequencyType:
		return tree.String(fmt.Sprint(v.Interface())), nil
	}
	if isText(v.Type()) {
		if n, err := encodeText(v); n != nil || err != nil {
			return n, err
		}
	}
	switch {
	case v.Kind() == reflect.Struct:
		return encodeStruct(v)
	case v.Kind() == reflect.Map:
		return encodeMap(v)
	case v.Kind() == reflect.Slice:
		return encodeSlice(v)
	case v.Kind() == reflect.String:
		return tree.String(v.String()), nil
	case v.Kind() == reflect.Bool:
		return tree.Literal(strconv.FormatBool(v.Bool())), nil
	case v.CanInt():
		return tree.Literal(strconv.FormatInt(v.Int(), 10)), nil
	case v.CanUint():
		return tree.Literal(strconv.FormatUint(v.Uint(), 10)), nil
	case v.CanFloat():
		return tree.Literal(strconv.FormatFloat(v.Float(), 'f', -1, v.Type().Bits())), nil
	}
	return nil, fmt.Errorf("a lab file cannot hold a Go %s", v.Type())
}

// encodeText returns nil for a value that can be read from text but not written as text.
func encodeText(v reflect.Value) (*tree.Node, error) {
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	marshaler, ok := pointer.Interface().(encoding.TextMarshaler)
	if !ok {
		return nil, nil
	}
	text, err := marshaler.MarshalText()
	return tree.String(string(text)), err
}

func encodeStruct(v reflect.Value) (*tree.Node, error) {
	n := &tree.Node{Kind: tree.Map}
	for _, f := range fieldsOf(v.Type()) {
		value := v.FieldByIndex(f.index)
		if value.IsZero() && f.tag.Get("always") == "" {
			continue
		}
		encoded, err := encode(value)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.key, err)
		}
		n.Entries = append(n.Entries, tree.Entry{Key: tree.String(f.key), Value: encoded})
	}
	return n, nil
}

func encodeMap(v reflect.Value) (*tree.Node, error) {
	n := &tree.Node{Kind: tree.Map}
	for name, value := range v.Seq2() {
		key, err := encode(name)
		if err != nil {
			return nil, err
		}
		encoded, err := encode(value)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", key.Text, err)
		}
		n.Entries = append(n.Entries, tree.Entry{Key: key, Value: encoded})
	}
	// Shorter keys first puts numbers in their order.
	slices.SortFunc(n.Entries, func(a, b tree.Entry) int {
		return cmp.Or(cmp.Compare(len(a.Key.Text), len(b.Key.Text)), cmp.Compare(a.Key.Text, b.Key.Text))
	})
	return n, nil
}

func encodeSlice(v reflect.Value) (*tree.Node, error) {
	n := &tree.Node{Kind: tree.List}
	for i := range v.Len() {
		item, err := encode(v.Index(i))
		if err != nil {
			return nil, err
		}
		n.Items = append(n.Items, item)
	}
	return n, nil
}
