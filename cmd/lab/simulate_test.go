package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lightloom/lightloom/internal/cli"
)

func inFolder(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestSimulateListsEveryAlgorithmAtEveryLoad(t *testing.T) {
	out, errs, code := run(t, strings.Fields("simulate nsfnet --channels 4 --routing ksp,fixed --k 2,5 --assign first-fit --load 10:20:10 --requests 2000 --runs 3 -o json")...)
	var results []struct {
		Algorithm            string
		Load, Blocking, CI95 float64
		Speed                float64 `json:"requests_per_second"`
	}
	if err := json.Unmarshal([]byte(out), &results); code != 0 || err != nil {
		t.Fatalf("exit code %d, %v, %s", code, err, errs)
	}
	var got []string
	for _, r := range results {
		if got = append(got, fmt.Sprint(r.Algorithm, " ", r.Load)); r.Blocking <= 0 || r.Blocking >= 1 || r.CI95 <= 0 || r.Speed <= 0 {
			t.Errorf("got %+v", r)
		}
	}
	if want := []string{"ksp k=2 first-fit 10", "ksp k=2 first-fit 20", "ksp k=5 first-fit 10", "ksp k=5 first-fit 20", "fixed first-fit 10", "fixed first-fit 20"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestAStudyFileWithItsReports(t *testing.T) {
	const label = `=1+1, <b>$x^2$ & "co"`
	inFolder(t, map[string]string{
		"in/net.csv":    "from,to,km\nA,B,10\nB,C,10\n",
		"in/matrix.csv": "A,C,1\n",
		"in/study.yaml": "version: 1\nnetwork: net.csv\nchannels: 9\ntraffic: {loads: [0.001, 3], requests: 100, matrix: matrix.csv}\nalgorithms: [{label: '" + label + "'}]\n",
	})
	out, errs, code := run(t, strings.Fields("simulate in/study.yaml --channels 2 --csv - --plot p.svg --plot p.PNG")...)
	rows, err := csv.NewReader(strings.NewReader(out)).ReadAll()
	if code != 0 || err != nil || len(rows) != 3 || rows[2][0] != "'"+label || rows[2][slices.Index(rows[0], "hops")] != "2" || !strings.Contains(errs, "not drawn") {
		t.Fatalf("exit code %d, %v, %s%s", code, err, errs, out)
	}
	var picture struct {
		Texts []string `xml:"g>text"`
	}
	if data, _ := os.ReadFile("p.svg"); xml.Unmarshal(data, &picture) != nil || !slices.Contains(picture.Texts, label) {
		t.Errorf("the SVG has the texts %q", picture.Texts)
	}
	data, _ := os.ReadFile("p.PNG")
	if _, err := png.Decode(bytes.NewReader(data)); err != nil {
		t.Error(err)
	}
}

func TestSimulateRefusesBadInput(t *testing.T) {
	inFolder(t, map[string]string{"net.csv": "A,B\n"})
	for args, want := range map[string]string{
		"simulate ring3":                              "needs a load",
		"simulate ring3 --load 9:1:1":                 `--load: "9:1:1"`,
		"simulate ring3 --load 1 --routing best":      "not one of aure",
		"simulate ring3 --load 1 --min-osnr NaN":      "must be from 0 to 100",
		"simulate ring3 --load 1 --plot p.pdf":        "must end in .svg or .png",
		"simulate ring3 --load 1 --plot no/p.svg":     "no/p.svg",
		"simulate ring3 --load 1 --csv - -o json":     "both want standard output",
		"simulate net.csv --load 1 --csv net.csv":     "would be overwritten",
		"simulate deeprmsa --bandwidth 1G --widths 2": "either a bandwidth or widths",
	} {
		if out, errs, code := run(t, strings.Fields(args)...); code != cli.ExitBadInput || out != "" || !strings.Contains(errs, want) {
			t.Errorf("%s: exit code %d, %s", args, code, errs)
		}
	}
}
