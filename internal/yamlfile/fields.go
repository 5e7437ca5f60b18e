package yamlfile

import (
	"encoding/json"
	"reflect"
	"strings"
)

// Field is a struct field that has a key.
type Field struct {
	reflect.StructField
	Key string
	// Optional fields are not written when they are zero.
	Optional bool
}

// Fields lists the keyed fields of a struct type, those of embedded structs too.
func Fields(t reflect.Type) []Field {
	var fields []Field
	for _, f := range reflect.VisibleFields(t) {
		if key, options, _ := strings.Cut(f.Tag.Get("json"), ","); key != "" && key != "-" {
			fields = append(fields, Field{StructField: f, Key: key, Optional: options != ""})
		}
	}
	return fields
}

// Map is a mapping from names that keeps the order of the file.
type Map[T any] []Entry[T]

// Entry is one name of a Map, with its value.
type Entry[T any] struct {
	Name  string
	Value T
}

type ordered interface{ Names() []string }

// Names lists the names in order.
func (m Map[T]) Names() []string {
	names := make([]string, len(m))
	for i, e := range m {
		names[i] = e.Name
	}
	return names
}

// MarshalJSON writes an object.
func (m Map[T]) MarshalJSON() ([]byte, error) {
	members := make([]string, len(m))
	for i, e := range m {
		value, err := json.Marshal(e.Value)
		if err != nil {
			return nil, err
		}
		members[i] = jsonString(e.Name) + ":" + string(value)
	}
	return []byte("{" + strings.Join(members, ",") + "}"), nil
}

func jsonString(s string) string {
	var b strings.Builder
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	_ = e.Encode(s) // a string always encodes
	return strings.TrimSuffix(b.String(), "\n")
}
