package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/lab"
	"github.com/lightloom/lightloom/internal/lab/control"
)

func init() { commands = append(commands, stopCommand) }

func stopCommand() *cobra.Command {
	var kill bool
	cmd := &cobra.Command{
		Use:     "stop NODE",
		Short:   `Stop a node's controller, or "pce" or "nms", and leave its wires`,
		Example: "  lab stop B\n  lab stop pce --kill",
		Args:    cobra.ExactArgs(1), ValidArgsFunction: completeMembers(1, control.Node, control.PCE, control.NMS, control.Outside),
		RunE: onLab(func(cmd *cobra.Command, l *lab.Lab, args []string) error {
			if err := l.Stop(cmd.Context(), args[0], kill); err != nil {
				return err
			}
			return printDaemon(cmd, args[0], "stopped")
		}),
	}
	cmd.Flags().BoolVar(&kill, "kill", false, "use SIGKILL, as in a crash")
	return cmd
}

func printDaemon(cmd *cobra.Command, name, state string) error {
	type daemon struct {
		Name  string `json:"name"`
		State string `json:"state"`
	}
	return cli.Print(cmd, daemon{name, state}, func(w io.Writer, d daemon) { fmt.Fprintf(w, "%s is %s.\n", d.Name, d.State) })
}
