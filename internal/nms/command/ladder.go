package command

import (
	"context"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/nms/api"
)

type tracedLSP struct {
	api.LSP
	Ladder api.Ladder `json:"ladder"`
}

func showLSPCommand(t *target) *cobra.Command {
	return byName(t, "show", "Show one lightpath, and the messages that it has caused", func(c *api.Client, ctx context.Context, name string) (l tracedLSP, err error) {
		if l.LSP, err = c.LSP(ctx, name); err == nil {
			l.Ladder, err = c.Ladder(ctx, name)
		}
		return l, err
	}, func(w io.Writer, l tracedLSP) {
		printLSP(w, l.LSP)
		fmt.Fprintln(w)
		printLadder(w, l.Ladder)
	})
}

func printLadder(w io.Writer, l api.Ladder) {
	if len(l.Unread) > 0 {
		defer fmt.Fprintln(w, "not read:", cli.Printable(strings.Join(l.Unread, ", ")))
	}
	if len(l.Messages) == 0 {
		fmt.Fprintln(w, "no messages are on record")
		return
	}
	const arrow = 4 // besides its label
	step := 0
	for _, m := range l.Messages {
		step = max(step, utf8.RuneCountInString(m.Type)+arrow+1)
	}
	columns, header := make([]int, len(l.Parties)), ""
	for i, name := range l.Parties {
		columns[i], header = utf8.RuneCountInString(header), header+fmt.Sprintf("%-*s", step, cli.Printable(name)+" ")
	}
	fmt.Fprintf(w, "%10s  %s\n", "ms", strings.TrimSpace(header))
	for _, m := range l.Messages {
		line := []rune(strings.Repeat(" ", columns[len(columns)-1]+1))
		for _, at := range columns {
			line[at] = '|'
		}
		if left, right := columns[min(m.From, m.To)], columns[max(m.From, m.To)]; left != right {
			shaft := line[left+1 : right]
			copy(shaft, []rune(strings.Repeat("-", len(shaft))))
			label := []rune(cli.Printable(m.Type))
			if copy(shaft[(len(shaft)-len(label))/2:], label); m.From < m.To {
				shaft[len(shaft)-1] = '>'
			} else {
				shaft[0] = '<'
			}
		}
		fmt.Fprintf(w, "%10.3f  %s  %s\n", m.Ms(), string(line), cli.Printable(m.Detail))
	}
}
