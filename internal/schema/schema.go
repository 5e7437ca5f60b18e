// Package schema describes the lab file as a JSON Schema, for editors. It is
// made from the same types that read the file. Checks that span several values,
// such as that a link's ends are nodes, are left to package labfile.
package schema

import (
	"encoding"
	"encoding/json"
	"reflect"

	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/yamlfile"
)

type schema struct {
	Dialect     string               `json:"$schema,omitempty"`
	Title       string               `json:"title,omitempty"`
	Description string               `json:"description,omitempty"`
	Type        []string             `json:"type"`
	Enum        []string             `json:"enum,omitempty"`
	Minimum     *int                 `json:"minimum,omitempty"`
	Items       *schema              `json:"items,omitempty"`
	Required    []string             `json:"required,omitempty"`
	Properties  yamlfile.Map[schema] `json:"properties,omitempty"`
	Named       map[string]schema    `json:"patternProperties,omitempty"`
	Others      *bool                `json:"additionalProperties,omitempty"`
}

// Lab returns the schema.
func Lab() ([]byte, error) {
	s := of(reflect.TypeFor[labfile.Lab]())
	s.Dialect, s.Title, s.Type = "http://json-schema.org/draft-07/schema#", "Lightloom lab file", []string{"object"}
	text, err := json.MarshalIndent(s, "", "  ")
	return append(text, '\n'), err
}

func of(t reflect.Type) schema {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch v := reflect.New(t).Interface().(type) {
	case yamlfile.Choice:
		return schema{Type: []string{"string"}, Enum: v.Choices()}
	case encoding.TextUnmarshaler:
		return schema{Type: []string{"string"}}
	case interface{ Names() []string }:
		return schema{Type: []string{"object"}, Named: map[string]schema{"": of(t.Elem().Field(1).Type)}}
	}
	switch zero := reflect.Zero(t); {
	case t.Kind() == reflect.Struct:
		return object(t)
	case t.Kind() == reflect.Slice:
		return schema{Type: []string{"array"}, Items: new(of(t.Elem()))}
	case t.Kind() == reflect.String:
		return schema{Type: []string{"string", "number"}} // a name may be a number
	case t.Kind() == reflect.Bool:
		return schema{Type: []string{"boolean"}}
	case zero.CanFloat():
		return schema{Type: []string{"number"}}
	case zero.CanUint():
		return schema{Type: []string{"integer"}, Minimum: new(0)}
	}
	return schema{Type: []string{"integer"}}
}

func object(t reflect.Type) schema {
	s := schema{Type: []string{"object"}, Others: new(false)}
	for _, f := range yamlfile.Fields(t) {
		property := of(f.Type)
		property.Description = descriptions[f.Key]
		s.Properties = append(s.Properties, yamlfile.Entry[schema]{Name: f.Key, Value: property})
		if !f.Optional {
			s.Required = append(s.Required, f.Key)
		}
	}
	if s.Required == nil {
		s.Type = append(s.Type, "null") // "A:" is as good as "A: {}"
	}
	return s
}
