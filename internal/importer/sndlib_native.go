package importer

import (
	"regexp"
	"strings"
)

var (
	sndlibStart = regexp.MustCompile(`(?im)^\s*(\?SNDlib native format|NODES\s*\(\s*$)`)
	sndlibType  = regexp.MustCompile(`(?i)\?SNDlib native format; *type: *(\w+);`)
	brackets    = strings.NewReplacer("(", " ( ", ")", " ) ")
)

func isSNDlibNative(doc *document) bool {
	return doc.syntax == plainSyntax && sndlibStart.MatchString(doc.head())
}

// readSNDlibNative takes each line inside a section as one entry.
func readSNDlibNative(doc *document, d *draft) error {
	if kind := sndlibType.FindStringSubmatch(doc.head()); kind != nil && !strings.EqualFold(kind[1], "network") {
		return doc.errorf(0, "this is an SNDlib %s file, and a network file is needed", clip(kind[1]))
	}
	section, depth, seen, end := "", 0, map[string]bool{}, doc.end()
	for at, line := range doc.lines() {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(brackets.Replace(line))
		if len(words) == 0 || words[0][0] == '?' {
			continue
		}
		opens := strings.Count(line, "(") - strings.Count(line, ")")
		err := doc.admit(at, depth+opens)
		switch last := at+offset(len(line)) >= end; {
		case err != nil:
		case last && depth+opens > 0:
			err = doc.cutShort("its last section does not close")
		case depth == 0 && (len(words) == 2 || len(words) == 3 && words[2] == ")") && words[1] == "(":
			section = strings.ToUpper(words[0])
			seen[section] = true
		case depth == 0 && last:
			err = doc.cutShort("%q begins no section", clip(line))
		case depth == 0 || depth+opens < 0:
			err = doc.errorf(at, "%q stands where a section such as \"NODES (\" should begin", clip(line))
		case words[0] != ")":
			err = d.addSNDlibEntry(section, at, words, opens)
		}
		if depth += opens; err != nil {
			return err
		}
	}
	if depth > 0 {
		return doc.cutShort("the section %s does not close", clip(section))
	}
	if !seen["LINKS"] {
		return doc.cutShort("it has no LINKS section")
	}
	return nil
}

func (d *draft) addSNDlibEntry(section string, at offset, words []string, opens int) error {
	word := func(i int, what string) *element { return &element{name: what, text: words[i], at: at} }
	pair := len(words) >= 5 && words[1] == "(" && words[4] == ")" && opens <= 0
	switch {
	case section == "NODES" && pair && len(words)+opens == 5:
		return d.addNode(at, words[0], "", word(2, "the longitude"), word(3, "the latitude"))
	case section == "NODES" && (len(words) == 1 || len(words) == 3 && words[1] == "(" && words[2] == ")"):
		return d.addNode(at, words[0], "", nil, nil)
	case section == "LINKS" && pair:
		return d.addEdge(&d.edges, at, words[2], words[3], nil)
	case section == "DEMANDS" && pair && len(words) >= 7:
		return d.addEdge(&d.demands, at, words[2], words[3], word(6, "the demand's value"))
	}
	form := map[string]string{"NODES": "NAME ( LONGITUDE LATITUDE )", "LINKS": "ID ( SOURCE TARGET ) ...", "DEMANDS": "ID ( SOURCE TARGET ) UNIT VALUE LIMIT"}[section]
	if form == "" {
		return nil
	}
	return d.doc.errorf(at, "%q is not of the form %q, as a line of %s must be", clip(strings.Join(words, " ")), form, section)
}
