package cli

import (
	"encoding/json"
	"errors"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/spf13/cobra"
)

type format string

func (f *format) String() string { return string(*f) }
func (f *format) Type() string   { return "format" }

func (f *format) Set(s string) error {
	if s != "table" && s != "json" {
		return errors.New("it is table or json")
	}
	*f = format(s)
	return nil
}

// WantsJSON reports whether the user gave -o json.
func WantsJSON(cmd *cobra.Command) bool {
	f := cmd.Flag("output")
	return f != nil && f.Value.String() == "json"
}

// Print writes a command's result: as one JSON document, or for people.
func Print[T any](cmd *cobra.Command, result T, forPeople func(w io.Writer, result T)) error {
	if !WantsJSON(cmd) {
		forPeople(cmd.OutOrStdout(), result)
		return nil
	}
	e := json.NewEncoder(cmd.OutOrStdout())
	e.SetIndent("", "  ")
	e.SetEscapeHTML(false)
	return e.Encode(result)
}

// Table writes aligned columns, with a row for each item. An empty cell is a dash.
func Table[T any](w io.Writer, header []string, items []T, row func(T) []string) {
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	write := func(cells []string) {
		shown := make([]string, len(cells))
		for i, cell := range cells {
			if shown[i] = Printable(cell); cell == "" {
				shown[i] = "-"
			}
		}
		_, _ = io.WriteString(t, strings.Join(shown, "\t")+"\n")
	}
	write(header)
	for _, item := range items {
		write(row(item))
	}
	_ = t.Flush()
}

// Printable keeps text that came off the network from driving the terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}
