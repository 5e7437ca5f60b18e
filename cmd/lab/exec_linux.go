package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/lab"
	"github.com/lightloom/lightloom/internal/lab/control"
	"github.com/lightloom/lightloom/internal/lab/terminal"
)

func init() { commands = append(commands, execCommand) }

func execCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "exec NODE_OR_HOST -- COMMAND...",
		Short: "Run a command inside a node or host",
		Long:  `Run a command inside a node, a host, "pce" or "nms", and exit with its exit code.`,
		Example: `  lab exec A -- occ show lmp
  lab exec h1 -- ping h2
  lab exec h1 -- bash`,
		Args: cobra.MinimumNArgs(2), ValidArgsFunction: completeMembers(1, control.Node, control.Host, control.PCE, control.NMS, control.Outside),
		RunE: onLab(func(cmd *cobra.Command, l *lab.Lab, args []string) error {
			c := lab.Command{Member: args[0], Args: args[1:], Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr}
			if terminal.Interactive() {
				relay, err := terminal.Open()
				if err != nil {
					return err
				}
				defer relay.Close()
				c.Stdin, c.Stdout, c.Stderr, c.Terminal = relay.Inner, relay.Inner, relay.Inner, true
			}
			// Signals are the command's to act on.
			ctx, signals := context.WithoutCancel(cmd.Context()), make(chan os.Signal, 4)
			signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT, syscall.SIGUSR1, syscall.SIGUSR2)
			p, err := l.Exec(cmd.Context(), c)
			if err != nil {
				return err
			}
			go func() {
				for sig := range signals {
					_ = p.Signal(sig.(syscall.Signal))
				}
			}()
			code, err := p.Wait(ctx)
			if err != nil || code == 0 {
				return err
			}
			return cli.Exit(code)
		}),
	}
}
