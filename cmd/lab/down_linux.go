package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/lab"
	"github.com/lightloom/lightloom/internal/running"
)

func init() { commands = append(commands, downCommand) }

func downCommand() *cobra.Command {
	var all bool
	cmd := &cobra.Command{
		Use:     "down [NAME]",
		Short:   "Stop a lab and remove all of it, even after a crash",
		Example: "  lab down\n  lab down nsfnet\n  lab down --all",
		Args:    cobra.MaximumNArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			name := chosenLab(cmd)
			if len(args) == 1 {
				name = args[0]
			}
			if all && name != "" {
				return cli.BadInputf("give either a lab's name or --all")
			}
			records, err := running.List()
			if err != nil {
				return cli.BadInput(err)
			}
			if !all && (len(records) > 0 || name != "" || os.Getenv(running.LabVariable) != "") {
				l, err := lab.Open(name)
				if err != nil {
					return err
				}
				records = []running.Lab{l.Lab}
			}
			gone := []string{}
			for _, record := range records {
				if failure := (&lab.Lab{Lab: record}).Down(); failure != nil {
					err = errors.Join(err, fmt.Errorf("lab %q: %w", record.Name, failure))
				} else {
					gone = append(gone, record.Name)
				}
			}
			return errors.Join(err, cli.Print(cmd, gone, func(w io.Writer, gone []string) {
				if len(records) == 0 {
					fmt.Fprintln(w, "No lab is running.")
				}
				for _, name := range gone {
					fmt.Fprintf(w, "Lab %s is down.\n", name)
				}
			}))
		},
	}
	cmd.Flags().BoolVar(&all, "all", false, "take down all of your labs")
	return cmd
}
