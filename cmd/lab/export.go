package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/export"
	"github.com/lightloom/lightloom/internal/export/member"
)

func init() { commands = append(commands, exportCommand) }

func exportCommand() *cobra.Command {
	var dir string
	var force bool
	var machines []string
	cmd := &cobra.Command{
		Use:   "export compose|containerlab|stack|machines FILE --dir DIR",
		Short: "Write a lab for Docker Compose, containerlab, Docker Swarm or several machines",
		Example: `  lab export compose nsfnet --dir nsfnet
  lab export machines ring3 --dir ring --machine 192.0.2.1=A,h1,pce,nms --machine 192.0.2.2=B,C,h2`,
		Args: cobra.ExactArgs(2),
		ValidArgsFunction: func(cmd *cobra.Command, args []string, word string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return export.Formats(), cobra.ShellCompDirectiveNoFileComp
			}
			return completeFile(cmd, args[1:], word)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := load(cmd, args[1])
			if err != nil {
				return err
			}
			made, err := export.New(args[0], file, machines)
			if err == nil {
				err = made.Write(dir, force)
			}
			if err != nil {
				return cli.BadInput(err)
			}
			if file.OSPF.Auth != nil {
				fmt.Fprintf(cmd.ErrOrStderr(), "lab: note: the OSPF or RSVP key is not exported; put it in %s before you start the lab\n", member.KeyVariable)
			}
			return cli.Print(cmd, made, func(w io.Writer, made *export.Export) {
				cli.Table(w, []string{"NAME", "KIND", "EXPORTED AS"}, made.Members, func(m export.Member) []string { return []string{m.Name, string(m.Kind), m.Slug} })
				fmt.Fprintf(w, "\nStart it in %s with: %s\n", dir, made.Start)
			})
		},
	}
	cmd.Flags().StringVar(&dir, "dir", "", "the folder to write to")
	cmd.Flags().BoolVar(&force, "force", false, "replace files that are there and differ")
	cmd.Flags().StringArrayVar(&machines, "machine", nil, "for \"machines\": `ADDRESS=MEMBER,...`, once per machine; members not named go on the first")
	_ = cmd.MarkFlagRequired("dir")
	_ = cmd.MarkFlagDirname("dir")
	return cmd
}
