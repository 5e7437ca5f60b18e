package schema

import (
	"bytes"
	"flag"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/labs"
)

var update = flag.Bool("update", false, "write the schema file again")

const file = "../../docs/lab.schema.json"

func TestTheFileIsInStepWithTheCode(t *testing.T) {
	want, err := Lab()
	if err == nil && *update {
		err = os.WriteFile(file, want, 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := os.ReadFile(file); !bytes.Equal(got, want) {
		t.Error(`the schema is out of date: run "go test ./internal/schema -update"`)
	}
}

func TestEveryKeyIsDescribedAndDocumented(t *testing.T) {
	page, err := os.ReadFile("../../docs/lab-file.md")
	if err != nil {
		t.Fatal(err)
	}
	var check func(s schema)
	check = func(s schema) {
		for _, p := range s.Properties {
			if p.Value.Description == "" || !bytes.Contains(page, []byte("`"+p.Name+"`")) {
				t.Errorf("key %q lacks a description, or a place in the manual", p.Name)
			}
			check(p.Value)
		}
		for _, value := range s.Named {
			check(value)
		}
		if s.Items != nil {
			check(*s.Items)
		}
	}
	check(of(reflect.TypeFor[labfile.Lab]()))
}

func TestAValidatorAgrees(t *testing.T) {
	compiled, err := jsonschema.NewCompiler().Compile(file)
	if err != nil {
		t.Fatal(err)
	}
	validate := func(text []byte) error {
		asJSON, err := yaml.YAMLToJSON(text)
		if err != nil {
			t.Fatal(err)
		}
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(asJSON))
		if err != nil {
			t.Fatal(err)
		}
		return compiled.Validate(value)
	}
	for _, name := range labfile.BuiltIn() {
		text, _ := labs.Files.ReadFile(name + ".yaml")
		if err := validate(text); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	for text, want := range map[string]string{
		"{nodes: {A: {latitude: 1}}, links: []}":         "latitude",
		"{nodes: {A: {}}, links: [{km: 1}]}":             "ends",
		"{nodes: {A: {}}, links: [], control: wireless}": "in-fibre",
	} {
		if err := validate([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
