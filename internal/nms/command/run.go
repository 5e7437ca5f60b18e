package command

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/textfile"
)

// step is a line of a script, and what came of it.
type step struct {
	Line    int             `json:"line"`
	Command string          `json:"command"`
	Result  json.RawMessage `json:"result,omitempty"`
	Error   string          `json:"error,omitempty"`
	words   []string
}

func runCommand(t *target) *cobra.Command {
	return &cobra.Command{
		Use:   "run [FILE]",
		Short: "Run commands from a file or the keyboard, one a line",
		Long: `Run commands from a file, one a line, or from standard input if FILE is "-" or not given.
Words are quoted as in a shell, and # starts a comment. Nothing is run unless every
line is a command, and the first command that fails ends the run with its exit code.
At a terminal each line is run as it is typed, and one that fails ends nothing.`,
		Example: "  nms run lightpaths.txt\n  echo 'lsp create a --from A --to C' | nms run -",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := append(args, "-")[0]
			if keys, typed := keyboard(cmd); typed && path == "-" {
				return converse(cmd, t, keys)
			}
			file, err := readScript(path, cmd.InOrStdin())
			if err != nil {
				return cli.BadInput(err)
			}
			for _, note := range file.Notes {
				fmt.Fprintln(cmd.ErrOrStderr(), "nms:", note)
			}
			steps, err := parseScript(file)
			if err != nil {
				return cli.BadInput(err)
			}
			for i := range steps {
				if err = steps[i].run(cmd, t); err != nil {
					steps[i].Error = err.Error()
					steps, err = steps[:i+1], fmt.Errorf("%s:%d: %w", file.Name, steps[i].Line, err)
					break
				}
			}
			return errors.Join(err, cli.Print(cmd, steps, func(io.Writer, []step) {}))
		},
	}
}

func readScript(path string, stdin io.Reader) (textfile.File, error) {
	if path != "-" {
		return textfile.Read(path)
	}
	data, err := io.ReadAll(io.LimitReader(stdin, textfile.MaxSize+1))
	if err != nil {
		return textfile.File{}, err
	}
	return textfile.Decode("standard input", data)
}

func parseScript(file textfile.File) ([]step, error) {
	steps := []step{}
	for i, line := range strings.Split(file.Text, "\n") {
		words, err := splitWords(line)
		if err == nil && len(words) == 0 {
			continue
		}
		if err == nil {
			_, err = parseLine(&target{}, words)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", file.Name, i+1, err)
		}
		steps = append(steps, step{Line: i + 1, Command: strings.TrimSpace(line), words: words})
	}
	return steps, nil
}

func scriptRoot(t *target) *cobra.Command {
	root := &cobra.Command{Use: "nms"}
	root.PersistentFlags().StringP("output", "o", "table", "")
	root.AddCommand(clientCommands(t)...)
	return root
}

// parseLine returns a command of its own for a line, so that no flag outlives it.
func parseLine(t *target, words []string) (*cobra.Command, error) {
	root := scriptRoot(t)
	if words[0] == root.Name() {
		words = words[1:]
	}
	cmd, rest, err := root.Find(words)
	if err != nil || !cmd.Runnable() {
		var verbs []string
		for _, child := range cmd.Commands() {
			verbs = append(verbs, child.Name())
		}
		return nil, fmt.Errorf("%q is not a command that a script can have: after %q comes one of %s", strings.Join(words, " "), cmd.CommandPath(), strings.Join(verbs, ", "))
	}
	if err := cmd.ParseFlags(rest); err != nil {
		return nil, err
	}
	if cmd.Flag("output").Changed {
		return nil, errors.New(`give -o to "nms run" itself, not to a line`)
	}
	if err := cmd.ValidateArgs(cmd.Flags().Args()); err != nil {
		return nil, err
	}
	return cmd, cmd.ValidateRequiredFlags()
}

func (s *step) run(parent *cobra.Command, t *target) error {
	cmd, err := parseLine(t, s.words)
	if err != nil {
		return err
	}
	var result bytes.Buffer
	cmd.SetContext(parent.Context())
	cmd.SetErr(parent.ErrOrStderr())
	cmd.SetOut(parent.OutOrStdout())
	if cli.WantsJSON(parent) {
		cmd.SetOut(&result)
		_ = cmd.Flag("output").Value.Set("json") // every command has that format
	}
	if err = cmd.RunE(cmd, cmd.Flags().Args()); err == nil && cmd.PostRun != nil {
		cmd.PostRun(cmd, nil)
	}
	s.Result = result.Bytes()
	return err
}
