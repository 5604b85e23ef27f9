// Package bind moves values between a document tree and structs with yaml tags.
// A field's doc tag describes it in the JSON Schema, and its also tag lists
// words that people write by mistake for its key.
package bind

import (
	"encoding"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"example.com/oxc/lab/internal/tree"
	"example.com/oxc/rwa"
)

var (
	durationType    = reflect.TypeFor[time.Duration]()
	frequencyType   = reflect.TypeFor[rwa.Frequency]()
	nodeType        = reflect.TypeFor[*tree.Node]()
	unmarshalerType = reflect.TypeFor[encoding.TextUnmarshaler]()
)

type field struct {
	key   string
	index []int
	tag   reflect.StructTag
	typ   reflect.Type
}

var fieldCache sync.Map // reflect.Type to []field

// fieldsOf lists the keys of a struct, with those of inline and embedded structs in their place.
func fieldsOf(t reflect.Type) []field {
	if known, ok := fieldCache.Load(t); ok {
		return known.([]field)
	}
	var fields []field
	for f := range t.Fields() {
		key, options, _ := strings.Cut(f.Tag.Get("yaml"), ",")
		switch {
		case key == "-", !f.IsExported() && !f.Anonymous:
		case f.Type.Kind() == reflect.Struct && (strings.Contains(options, "inline") || f.Anonymous && key == ""):
			for _, inner := range fieldsOf(f.Type) {
				inner.index = slices.Concat(f.Index, inner.index)
				fields = append(fields, inner)
			}
		case !f.IsExported():
		case key == "":
			fields = append(fields, field{strings.ToLower(f.Name), f.Index, f.Tag, f.Type})
		default:
			fields = append(fields, field{key, f.Index, f.Tag, f.Type})
		}
	}
	fieldCache.Store(t, fields)
	return fields
}

func isText(t reflect.Type) bool { return reflect.PointerTo(t).Implements(unmarshalerType) }
