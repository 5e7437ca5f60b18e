package command

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// splitWords splits a line as a shell does, but expands nothing: quotes and
// backslashes keep words together, and # at the start of a word ends the line.
func splitWords(line string) (words []string, err error) {
	var word strings.Builder
	var quote rune
	var started, escaped bool
	for _, r := range line {
		switch {
		case escaped:
			if quote == '"' && r != '"' && r != '\\' {
				word.WriteRune('\\')
			}
			word.WriteRune(r)
			escaped = false
		case r == '\\' && quote != '\'':
			started, escaped = true, true
		case quote != 0 && r == quote:
			quote = 0
		case quote != 0:
			word.WriteRune(r)
		case r == '"' || r == '\'':
			started, quote = true, r
		case r == '#' && !started:
			return words, nil
		case !unicode.IsSpace(r):
			word.WriteRune(r)
			started = true
		case started:
			words, started = append(words, word.String()), false
			word.Reset()
		}
	}
	switch {
	case quote != 0:
		return nil, fmt.Errorf("a quote (%c) is not closed", quote)
	case escaped:
		return nil, errors.New("the line ends in a backslash, and a command cannot go on over lines")
	case started:
		words = append(words, word.String())
	}
	return words, nil
}
