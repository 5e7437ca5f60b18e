package importer

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

var kmPerUnit = map[string]float64{
	"km": 1, "m": 0.001, "metres": 0.001, "meters": 0.001, "mi": 1.609344, "miles": 1.609344,
}

var (
	// groupedBy matches a number in which a mark could part the thousands.
	groupedBy = map[rune]*regexp.Regexp{
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`),
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`),
	}
	numeral = regexp.MustCompile(`^[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?$`)
	bare    = strings.NewReplacer(" ", "", "\u202f", "", "\u2009", "", "'", "", "’", "", "\u2212", "-", "km", "", "Km", "", "KM", "")
)

func isNumber(text string) bool { return numeral.MatchString(bare.Replace(text)) }

// cell is a number of a table, not yet read.
type cell struct {
	text string
	at   offset
}

// numbers reads cells that share one way of writing numbers. An empty one is
// nil. Where nothing shows whether 1,050 is about one or a thousand, that is an
// error; 1.050 is in doubt only among semicolons, which go with decimal commas.
func (doc *document) numbers(cells []cell, separator rune) ([]*float64, error) {
	other := map[rune]rune{',': '.', '.': ','}
	var decimal rune
	var doubtful *cell
	for i, c := range cells {
		text := bare.Replace(c.text)
		last := strings.LastIndexAny(text, ".,")
		if last < 0 || !numeral.MatchString(text) {
			continue
		}
		mark := rune(text[last])
		if groupedBy[mark].MatchString(text) {
			if strings.Count(text, string(mark)) == 1 {
				if doubtful == nil && (mark == ',' || separator == ';') {
					doubtful = &cells[i]
				}
				continue
			}
			mark = other[mark]
		}
		if decimal == other[mark] {
			return nil, doc.errorf(c.at, "%q has another decimal mark than the numbers above it", clip(c.text))
		}
		decimal = mark
	}
	if decimal == 0 && doubtful != nil {
		return nil, doc.errorf(doubtful.at, "the mark in %q may be a decimal one or part the thousands: leave it out, or add a 0 to the decimals", doubtful.text)
	} else if decimal == 0 {
		decimal = '.'
	}
	values := make([]*float64, len(cells))
	for i, c := range cells {
		if c.text == "" {
			continue
		}
		text := bare.Replace(c.text)
		if group := other[decimal]; strings.ContainsRune(text, group) && groupedBy[group].MatchString(text) {
			text = strings.ReplaceAll(text, string(group), "")
		}
		v, err := strconv.ParseFloat(strings.Replace(text, string(decimal), ".", 1), 64)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, doc.errorf(c.at, "%q is not a number such as 35 or 35.5", clip(c.text))
		}
		values[i] = &v
	}
	return values, nil
}
