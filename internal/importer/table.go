package importer

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
)

// row is a line of a table, without its empty cells at the end.
type row struct {
	cells []string
	at    offset
}

// table is text in columns, with any of the usual separators.
type table struct {
	rows      []row
	separator rune // a space stands for any run of white space
}

var (
	comment    = regexp.MustCompile(`^\s*(#|%|//)`)
	lateRemark = regexp.MustCompile(`\s+#\s.*$`)
	// spaced is a row in which a comma or a tab is not what parts the columns.
	spaced = regexp.MustCompile(`^\s*[^\s,;|"]+\s+[^\s,;|"]+\s+([\d.,]+|\{.*\})\s*$`)
	word   = regexp.MustCompile(`"[^"]*"|\{[^{}]*\}|\S+`)
)

func (doc *document) table() (table, error) {
	var lines []string
	var t table
	for at, line := range doc.lines() {
		if comment.MatchString(line) || len(lines) == 0 && strings.HasPrefix(strings.ToLower(strings.Trim(line, `"`)), "sep=") {
			continue
		}
		if strings.Contains(line, "#") && !strings.Contains(line, `"`) {
			line = lateRemark.ReplaceAllString(line, "")
		}
		doc.values += strings.Count(line, ",") + strings.Count(line, ";") + strings.Count(line, "\t") + strings.Count(line, "|") + len(strings.Fields(line))
		if err := doc.admit(at, 0); err != nil {
			return t, err
		}
		lines, t.rows = append(lines, line), append(t.rows, row{at: at})
	}
	t.separator = separatorOf(lines[max(len(lines)-200, 0):])
	for i, line := range lines {
		cells, err := t.split(line)
		if err != nil {
			return t, doc.errorf(t.rows[i].at, "a quote does not close, or is not at the edge of its cell")
		}
		for j := range cells {
			cells[j] = strings.TrimSpace(cells[j])
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		t.rows[i].cells = cells
	}
	t.rows = slices.DeleteFunc(t.rows, func(r row) bool { return len(r.cells) == 0 })
	// A sheet may begin in its second column.
	for len(t.rows) > 0 && !slices.ContainsFunc(t.rows, func(r row) bool { return r.cells[0] != "" }) {
		for i := range t.rows {
			t.rows[i].cells = t.rows[i].cells[1:]
		}
	}
	return t, nil
}

// separatorOf returns the separator that half of the lines have.
func separatorOf(lines []string) rune {
	common := func(has func(string) bool) bool {
		return 2*len(slices.DeleteFunc(slices.Clone(lines), has)) <= len(lines)
	}
	if common(func(line string) bool { return strings.Count(line, "\t") != 2 && spaced.MatchString(line) }) {
		return ' '
	}
	for _, separator := range "\t;|," {
		if common(func(line string) bool { return strings.ContainsRune(strings.TrimSpace(line), separator) }) {
			return separator
		}
	}
	return ' '
}

func (t table) split(line string) ([]string, error) {
	switch quoted := strings.Contains(line, `"`); {
	case t.separator == ' ' && !quoted && !strings.Contains(line, "{"):
		return strings.Fields(line), nil
	case t.separator == ' ':
		cells := word.FindAllString(line, -1)
		for i := range cells {
			cells[i] = strings.Trim(cells[i], `"`)
		}
		return cells, nil
	case !quoted:
		return strings.Split(line, string(t.separator)), nil
	}
	in := csv.NewReader(strings.NewReader(strings.TrimRight(line, " ")))
	in.Comma, in.TrimLeadingSpace, in.LazyQuotes = t.separator, t.separator != '\t', strings.Count(line, `"`)%2 == 0
	return in.Read()
}
