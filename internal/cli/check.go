package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/config"
)

// CheckCommand returns a daemon's "check" command.
func CheckCommand[T config.File](program string) *cobra.Command {
	type verdict struct {
		File  string `json:"file"`
		Valid bool   `json:"valid"`
	}
	var path string
	cmd := &cobra.Command{
		Use:     "check --config FILE",
		Short:   "Check a configuration file, and start nothing",
		Example: fmt.Sprintf("  %s check --config /etc/lightloom/%s.yaml", program, program),
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if path = cmp.Or(append([]string{path}, args...)...); path == "" {
				return BadInput(errors.New("give the file to check, with --config"))
			}
			if _, err := config.Load[T](path); err != nil {
				return BadInput(err)
			}
			return Print(cmd, verdict{path, true}, func(w io.Writer, v verdict) { fmt.Fprintf(w, "%s is valid\n", v.File) })
		},
	}
	cmd.Flags().StringVar(&path, "config", "", "the configuration file")
	return cmd
}
