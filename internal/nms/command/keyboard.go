package command

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/lightloom/lightloom/internal/cli"
)

// keyboard returns standard input, if that is a terminal.
func keyboard(cmd *cobra.Command) (*os.File, bool) {
	f, ok := cmd.InOrStdin().(*os.File)
	return f, ok && term.IsTerminal(int(f.Fd()))
}

// converse runs each line as it is typed, and carries on after one that fails.
func converse(cmd *cobra.Command, t *target, keys *os.File) error {
	fd := int(keys.Fd())
	editor := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{bufio.NewReader(keys), cmd.ErrOrStderr()}, "nms> ")
	fmt.Fprintln(cmd.ErrOrStderr(), `Type commands such as "show links". "help" lists them, and "quit" or Ctrl-D leaves.`)
	for cmd.Context().Err() == nil {
		cooked, err := term.MakeRaw(fd)
		if err != nil {
			return err
		}
		if width, height, err := term.GetSize(fd); err == nil && width > 0 {
			_ = editor.SetSize(width, height) // a failure shows in the read
		}
		line, err := editor.ReadLine()
		if restored := term.Restore(fd, cooked); errors.Is(err, io.EOF) {
			fmt.Fprintln(cmd.ErrOrStderr())
			return restored
		} else if err != nil {
			return err
		}
		words, err := splitWords(line)
		switch {
		case err != nil || len(words) == 0:
		case slices.Contains([]string{"quit", "exit"}, words[0]):
			return nil
		case words[0] == "help" || words[0] == "?":
			printCommands(cmd.OutOrStdout(), scriptRoot(t))
		default:
			s := step{words: words}
			err = s.run(cmd, t)
			fmt.Fprint(cmd.OutOrStdout(), string(s.Result))
		}
		if err != nil {
			fmt.Fprintln(cmd.ErrOrStderr(), "nms:", cli.Printable(err.Error()))
		}
	}
	return nil
}

func printCommands(w io.Writer, root *cobra.Command) {
	var all []*cobra.Command
	for _, c := range root.Commands() {
		if all = append(all, c.Commands()...); c.Runnable() {
			all = append(all, c)
		}
	}
	cli.Table(w, []string{"COMMAND", "DOES"}, all, func(c *cobra.Command) []string {
		return []string{strings.TrimSuffix(strings.TrimPrefix(c.UseLine(), "nms "), " [flags]"), c.Short}
	})
}
