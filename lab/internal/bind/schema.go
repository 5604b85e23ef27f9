package bind

import "reflect"

// Schema is a JSON Schema (draft 7), ready for encoding/json.
type Schema map[string]any

// SchemaOf describes what Decode takes for a type. A *tree.Node takes anything.
func SchemaOf(t reflect.Type) Schema {
	switch v := reflect.Zero(t); {
	case t == nodeType:
		return Schema{}
	case t.Kind() == reflect.Pointer:
		return SchemaOf(t.Elem())
	case t == durationType:
		return Schema{"type": []string{"string", "integer"}, "pattern": `^(0|([0-9.]+ ?(ns|us|µs|ms|s|m|h))+)$`, "maximum": 0}
	case t == frequencyType:
		return Schema{"type": "string", "pattern": `^[0-9][0-9.eE+-]* ?([TGMtgm][Hh][Zz]|nm)$`}
	case isText(t) && hasTags(t):
		return Schema{"anyOf": []Schema{Text(), structSchema(t)}}
	case isText(t), t.Kind() == reflect.String:
		return Text()
	case t.Kind() == reflect.Struct:
		return structSchema(t)
	case t.Kind() == reflect.Map:
		return Schema{"type": "object", "additionalProperties": SchemaOf(t.Elem())}
	case t.Kind() == reflect.Slice:
		return Schema{"type": "array", "items": SchemaOf(t.Elem())}
	case t.Kind() == reflect.Bool:
		return Schema{"type": "boolean"}
	case v.CanInt(), v.CanUint():
		return Schema{"type": "integer"}
	}
	return Schema{"type": "number"}
}

// Text describes a string, which may be written as a bare number.
func Text() Schema { return Schema{"type": []string{"string", "number"}} }

func structSchema(t reflect.Type) Schema {
	properties := map[string]Schema{}
	for _, f := range fieldsOf(t) {
		properties[f.key] = SchemaOf(f.typ)
		if doc := f.tag.Get("doc"); doc != "" {
			properties[f.key]["description"] = doc
		}
	}
	return Schema{"type": "object", "properties": properties, "additionalProperties": false}
}

// Properties returns the keys of an object, for the caller to read or change.
func (s Schema) Properties() map[string]Schema { return s["properties"].(map[string]Schema) }

// At follows keys down through objects, passing through any lists of them.
func (s Schema) At(keys ...string) Schema {
	for _, key := range keys {
		s = s.Items().Properties()[key]
	}
	return s
}

// Items returns the schema of a list's items, or s itself if that is not a list.
func (s Schema) Items() Schema {
	if items, ok := s["items"].(Schema); ok {
		return items
	}
	return s
}
