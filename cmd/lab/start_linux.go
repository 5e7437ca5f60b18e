package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/lab"
	"github.com/lightloom/lightloom/internal/lab/control"
)

func init() { commands = append(commands, startCommand) }

func startCommand() *cobra.Command {
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:     "start NODE",
		Short:   "Start a stopped daemon again, and wait until it is ready",
		Example: "  lab start B\n  lab start pce",
		Args:    cobra.ExactArgs(1), ValidArgsFunction: completeMembers(1, control.Node, control.PCE, control.NMS, control.Outside),
		RunE: onLab(func(cmd *cobra.Command, l *lab.Lab, args []string) error {
			if err := l.Start(cmd.Context(), args[0], timeout); err != nil {
				return err
			}
			return printDaemon(cmd, args[0], "ready")
		}),
	}
	cmd.Flags().DurationVar(&timeout, "timeout", 0, timeoutUsage)
	return cmd
}
