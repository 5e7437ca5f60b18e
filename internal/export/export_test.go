package export

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/google/go-cmp/cmp"

	"github.com/lightloom/lightloom/internal/labfile"
)

const odd = "../../test/containers/testdata/odd.yaml"

func load(t *testing.T, file string) *labfile.Lab {
	t.Helper()
	lab, err := labfile.Load(file)
	if err != nil {
		t.Fatal(err)
	}
	return lab
}

func exported(t *testing.T, format string, lab *labfile.Lab) *Export {
	t.Helper()
	var machines []string
	if format == "machines" {
		machines = []string{"192.0.2.1", "192.0.2.2=pce"}
	}
	e, err := New(format, lab, machines)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestShippedFilesAreTheExportsOfRing3(t *testing.T) {
	for format, dir := range map[string]string{"compose": ".", "containerlab": "labs/containerlab"} {
		for _, f := range exported(t, format, load(t, "ring3")).Files {
			shipped, _ := os.ReadFile(filepath.Join("../..", dir, f.Name))
			if diff := cmp.Diff(string(shipped), string(f.Text)); diff != "" {
				t.Errorf("run \"lab export %s ring3 --dir %s --force\":\n%s", format, dir, diff)
			}
		}
	}
}

func TestNamesStayInTheLabFile(t *testing.T) {
	lab := load(t, odd)
	for _, format := range Formats() {
		e, dir := exported(t, format, lab), t.TempDir()
		if err := e.Write(dir, false); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(string(lab.YAML()), string(load(t, filepath.Join(dir, "lab.yaml")).YAML())); diff != "" {
			t.Errorf("%s: %s", format, diff)
		}
		for _, word := range []string{"HOME", "{{", "hôte", "/no/such/key"} {
			if strings.Contains(string(e.Files[0].Text), word) {
				t.Errorf("%s has %q", e.Files[0].Name, word)
			}
		}
	}
}

func TestEveryMemberIsAService(t *testing.T) {
	bare := load(t, "ring3")
	bare.Hosts = nil
	for _, lab := range []*labfile.Lab{load(t, odd), load(t, "nsfnet"), bare} {
		for _, format := range []string{"compose", "stack", "containerlab"} {
			type services map[string]struct{ Environment, Env map[string]string }
			var file struct {
				Services services
				Topology struct{ Nodes services }
			}
			e := exported(t, format, lab)
			if err := yaml.UnmarshalWithOptions(e.Files[0].Text, &file, yaml.AllowDuplicateMapKey()); err != nil {
				t.Fatalf("%s of %s: %v", format, lab.Name, err)
			}
			for _, m := range e.Members {
				if got := file.Services[m.Slug].Environment["LIGHTLOOM_MEMBER"] + file.Topology.Nodes[m.Slug].Env["LIGHTLOOM_MEMBER"]; got != m.Slug {
					t.Errorf("%s of %s: %s runs %q", format, lab.Name, m.Slug, got)
				}
			}
		}
	}
}

func TestAChangedBuiltInLabIsWrittenOut(t *testing.T) {
	lab := load(t, "ring3")
	lab.Links = lab.Links[:2]
	if files := exported(t, "compose", lab).Files; len(files) != 2 {
		t.Errorf("there are %d files", len(files))
	}
}

func TestWriteLosesNothing(t *testing.T) {
	e, dir := exported(t, "compose", load(t, odd)), t.TempDir()
	mine := filepath.Join(dir, "lab.yaml")
	if err := os.WriteFile(mine, []byte("# mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	err := e.Write(dir, false)
	text, _ := os.ReadFile(mine)
	if files, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), "--force") || string(text) != "# mine" || len(files) != 1 {
		t.Fatalf("got %v, and left %q and %v", err, text, files)
	}
	for _, force := range []bool{true, false} {
		if err := e.Write(dir, force); err != nil {
			t.Fatal(err)
		}
	}
}

func TestBadRequests(t *testing.T) {
	for want, request := range map[string][]string{
		`did you mean "compose"`:   {"compse"},
		"is only for":              {"stack", "192.0.2.1"},
		"give 1 to 255 machines":   {"machines"},
		"not a machine's IPv4":     {"machines", "here=A"},
		"outside 198.19.0.0/16":    {"machines", "198.19.1.1=A"},
		"192.0.2.1 is given twice": {"machines", "192.0.2.1=A", "192.0.2.1=B"},
		`"A" is placed twice`:      {"machines", "192.0.2.1=A", "192.0.2.2=a"},
		`no member called "h3"`:    {"machines", "192.0.2.1=A,h3"},
	} {
		if _, err := New(request[0], load(t, "ring3"), request[1:]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %s", request, err, want)
		}
	}
}

func FuzzMachines(f *testing.F) {
	lab, _ := labfile.Load("ring3")
	v := newView(lab)
	f.Add(`192.0.2.1=A, "h1",pce`, "192.0.2.2")
	f.Fuzz(func(t *testing.T, first, second string) {
		if machines, err := place(v.Plan, []string{first, second}); err == nil && len(machines[0].Members)+len(machines[1].Members) != len(v.Members) {
			t.Errorf("placed %v", machines)
		}
	})
}
