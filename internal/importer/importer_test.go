package importer_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/lightloom/lightloom/internal/importer"
	"github.com/lightloom/lightloom/internal/judge"
	"github.com/lightloom/lightloom/internal/labfile"
	"github.com/lightloom/lightloom/internal/textfile"
)

// imported gives a file's links in short, or its error, and its notes.
func imported(data string) (links, notes string) {
	file, err := textfile.Decode("f", []byte(data))
	if err != nil {
		return err.Error(), ""
	}
	lab, err := labfile.Import(file)
	if err != nil {
		return err.Error(), ""
	}
	var all []string
	for _, l := range lab.Links {
		all = append(all, fmt.Sprint(l.Ends[0], "-", l.Ends[1], " ", l.Km))
	}
	return strings.Join(all, ", "), strings.Join(lab.Notes, "\n")
}

// samples has one network in every format.
func samples(t testing.TB) map[string]string {
	paths, _ := filepath.Glob("testdata/ring.*")
	if len(paths) != len(importer.Formats()) {
		t.Fatalf("there are %d samples for %d formats", len(paths), len(importer.Formats()))
	}
	texts := map[string]string{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[filepath.Base(path)] = string(data)
	}
	return texts
}

const (
	ring        = "León-Málaga 700.5, Málaga-Girona 1050, Girona-León 810"
	greatCircle = "León-Málaga 661.2, Málaga-Girona 853.6, Girona-León 693.3"
)

func TestEveryFormatAsPeopleSaveIt(t *testing.T) {
	for name, text := range samples(t) {
		want := ring
		if name == "ring.txt" || name == "ring.xml" {
			want = greatCircle
		}
		utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		windows, _ := charmap.Windows1252.NewEncoder().String(text)
		for how, data := range map[string]string{
			"clean": text, "byte-order mark": "\ufeff" + text, "UTF-16": utf16, "Windows-1252": windows,
			"a stray byte": strings.Replace(text, "ó", "\xf3", 1), "decomposed": norm.NFD.String(text),
			"CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "empty rows": "\n" + strings.ReplaceAll(text, "\n", "\n \n"),
		} {
			if got, _ := imported(data); got != want {
				t.Errorf("%s, %s: got %s", name, how, got)
			}
		}
		if got, _ := imported(strings.ToLower(text)); got != strings.ToLower(want) {
			t.Errorf("%s in lower case: got %s", name, got)
		}
	}
}

func TestNoFileIsHalfReadInSilence(t *testing.T) {
	for name, text := range samples(t) {
		whole, _ := imported(text)
		for end := len(text) / 4; end < len(text); end += 1 + len(text)/500 {
			got, notes := imported(text[:end])
			if name == "ring.csv" && text[end-1] == '\n' {
				continue // nothing can show that whole rows are missing
			}
			if got != whole && !strings.Contains(got+notes, "cut short") {
				t.Fatalf("%s, cut after %q: got %s", name, text[end-20*min(end/20, 1):end], got)
			}
		}
	}
}

func TestEdgeLists(t *testing.T) {
	for text, want := range map[string]string{
		"My network\n\nFrom;To;Distance\nLeón;Málaga;700,5\n;;\nMálaga;Girona;1.050\nGIRONA;León;810\n": ring,
		"sep=|\nOrigen|Fin|Medida\nLeón|Málaga|700.5\nMálaga|Girona|1,050\nGirona|León|810 km\n":        ring,
		"id,length_m,dst,src\n1,700500,Málaga,León\n2,1050000,Girona,Málaga\n3,810000,León,Girona\n":    ring,
		"León Málaga 700,5\nMálaga\tGirona 1050 # coast\nGirona  León 810\n":                            ring,
		"New York,\"Washington, DC\",\"330,5\"\n":                                                       "New York-Washington, DC 330.5",
		"1 2 {'weight': 3, 'colour': 'red'}\n2 3 {}\n":                                                  "1-2 3, 2-3 0",
		"u v\n1.0 2.0\n2 3\n":                                  "1-2 0, 2-3 0",
		"node1 node2\nnode2 node3\n":                           "node1-node2 0, node2-node3 0",
		"A B 1\nB A 1\nA B 2\nB A 2\n":                         "A-B 1, A-B 2",
		"A B 1\nB A 2\nB C 1\nC A 1\n":                         "A-B 1, B-A 2, B-C 1, C-A 1",
		"3\n2\n1 2 5\n2 3 5\n":                                 "1-2 5, 2-3 5",
		"pce nms 4\nnms nms 1\n":                               "pce-pce-nms-nms 4",
		"3\n3\n1 2 5\n2 3 5\n":                                 "f:4: the file is cut short: it announces 3 links, and has 2",
		"A,B,n/a\nB,C,3\nC,A,4\n":                              `f:1: "n/a" is not a number`,
		"A;B;1,050\nB;C;3\n":                                   `f:1: the mark in "1,050" may be a decimal one or part the thousands`,
		"A,B,3\nB,C,3,5\nC,A,4\n":                              "f:2: the row has 4 columns, and the list has 3",
		"A B -3\n":                                             "f:1: the length is -3",
		"target,km\nLeón,7\nMálaga,9\n":                        "f:1: the file is in no known format",
		"Dear reader,\nthis is a letter and no list.\nYours\n": "f:1: the file is in no known format",
	} {
		if got, _ := imported(text); got != want && (!strings.HasPrefix(want, "f:") || !strings.HasPrefix(got, want)) {
			t.Errorf("%q\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestWhatIsAssumedOrRefusedIsSaid(t *testing.T) {
	const nodes = `graph [ node [ id 1 label "A" ] node [ id 2 label "A" ] node [ id 3 ] `
	for text, want := range map[string]string{
		nodes + "edge [ source 1 target 2 ] ]":                                             "renamed 2 nodes whose names are repeated",
		nodes + "edge [ source 1 target 3 ] ]":                                             "warning: the network is not connected: it is in 2 pieces",
		nodes + "edge [ source 1 target 2 ] edge [ source 3 target 3 ] ]":                  "dropped 1 link from a node to itself",
		nodes + "edge [ source 1 target 2 ] edge [ source 1 target 2 ] ]":                  "kept 1 parallel link",
		nodes + "multigraph 1 edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]":     "kept 1 parallel link",
		nodes + "edge [ source 1 target 2 km 5 ] edge [ source 2 target 1 km 6 ] ]":        "took the longer direction of 1 link",
		nodes + "edge [ source 1 target 2 km 5 ] edge [ source 2 target 3 ] ]":             "gave the median metric to 1 link",
		nodes + "edge [ source 1 target 4 ] ]":                                             `f:1: end "4" is not a node`,
		nodes + "\nnode [ id 3 ] ]":                                                        `f:2: there is a node with the id "3" already, on line 1`,
		nodes + "]\ngraph [ ]":                                                             "f:2: a second graph",
		"NODES (\n A ( 300 20 )\n B ( 5 5 )\n)\nLINKS (\n L ( A B ) 0 0 0 0 ( )\n)\n":      "dropped the coordinates",
		`{"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": 0, "target": 1}]}`: "A-B 0",
		"?SNDlib native format; type: solution; version: 1.0\n":                            "an SNDlib solution file",
		"<!DOCTYPE html><html><body><br></body></html>":                                    "XML of another kind, whose root is <html>",
		"// mine\n{}":                              "JSON cannot have comments",
		"PK\x03\x04":                               "a zip archive or a spreadsheet",
		"0 1 1 0\n1 0 1 1\n1 1 0 1\n":              "in no known format",
		strings.Repeat("graph [ ", 10_000):         "nested deeper than the limit of 32",
		strings.Repeat("<a>", 10_000):              "nested deeper than the limit of 32",
		`{"nodes": ` + strings.Repeat("[", 10_000): "nested deeper than the limit of 32",
	} {
		if got, notes := imported(text); !strings.Contains(got+notes, want) {
			t.Errorf("%.99q\n got %s\n%s\nwant %s", text, got, notes, want)
		}
	}
}

func TestAFilePastTheSizeLimitIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "big.gml")
	if err := os.WriteFile(path, make([]byte, importer.MaxSize+1), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := labfile.Load(path); err == nil || !strings.Contains(err.Error(), "larger than the limit of 16 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestPublicTopologiesHaveTheirCounts(t *testing.T) {
	counts, err := os.ReadFile(judge.Reference(t, "topologies", "counts.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(counts)), "\n")[1:] {
		want := strings.Split(line, "\t")
		lab, err := labfile.Load(judge.Reference(t, "topologies", want[0]))
		if err != nil {
			t.Fatal(err)
		}
		warned := strings.Contains(strings.Join(lab.Notes, ""), "not connected")
		if strconv.Itoa(len(lab.Nodes)) != want[1] || strconv.Itoa(len(lab.Links)) != want[2] || warned != strings.Contains(want[3], "not connected") {
			t.Errorf("%s: %d nodes, %d links, %q", line, len(lab.Nodes), len(lab.Links), lab.Notes)
		}
		readsBack(t, lab)
	}
}

func readsBack(t *testing.T, lab *labfile.Lab) {
	again, err := labfile.Import(textfile.File{Name: "again", Text: string(lab.YAML())})
	if err != nil || string(again.YAML()) != string(lab.YAML()) {
		t.Errorf("%.999s\ndoes not read back: %v", lab.YAML(), err)
	}
}

var ringNodes = []string{"León", "Málaga", "Girona"}

func TestDemands(t *testing.T) {
	const both = "[{0 2 35.5} {1 0 4}]"
	all := samples(t)
	for text, want := range map[string]string{
		all["ring.txt"]: both, all["ring.xml"]: both, all["ring.n2p"]: both,
		"from;to;erlangs\nleón;Girona;35,5\nMálaga;León;4\nGirona;León;0\n": both,
		",León,Málaga,Girona\nLeón,,0,35.5\nMálaga,4,-,0\nGirona,0,0,0\n":   both,
		"0 0 35.5\n4 0 0\n0 0 0\n": both,
		"León Gerona 3\n":          `f:1: "Gerona" is not a node of the network (did you mean "Girona"?)`,
		"León Girona\n":            "f:1: a demand needs an amount",
		"0 1 1 1 1\n1 0 1 1 1\n":   "f:1: the network has 3 nodes, and this table has 2 rows and 5 columns",
		all["ring.gml"]:            "f: the file has no demands",
	} {
		demands, _, err := importer.Demands(textfile.File{Name: "f", Text: text}, ringNodes)
		if fmt.Sprint(demands) != want && !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%.80q: got %v, %v", text, demands, err)
		}
	}
}

// Whatever is accepted, in any format, gives a lab file that reads back the same.
func FuzzImport(f *testing.F) {
	for _, text := range samples(f) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := textfile.Decode("f", []byte(text))
		if err != nil {
			return
		}
		if _, err := importer.Read(file); err != nil {
			return
		}
		if lab, err := labfile.Import(file); err == nil {
			readsBack(t, lab)
		}
	})
}

func FuzzDemands(f *testing.F) {
	f.Add(samples(f)["ring.txt"])
	f.Add("from;to;erlangs\nLeón;Girona;35,5\n")
	f.Add(",León,Málaga,Girona\nLeón,,0,35.5\nMálaga,4,-,0\nGirona,0,0,0\n")
	f.Fuzz(func(t *testing.T, text string) {
		demands, _, _ := importer.Demands(textfile.File{Name: "f", Text: text}, ringNodes)
		for _, d := range demands {
			if d.From == d.To || max(d.From, d.To) >= len(ringNodes) || !(d.Amount > 0) {
				t.Errorf("got %+v", d)
			}
		}
	})
}
