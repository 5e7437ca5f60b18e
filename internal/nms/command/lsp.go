package command

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/config"
	"github.com/lightloom/lightloom/internal/nms/api"
)

func lspCommand(t *target) *cobra.Command {
	cmd := &cobra.Command{Use: "lsp", Short: "Create, list, show, reroute and delete lightpaths"}
	list := listing(t, "list", "List the lightpaths, as their head ends report them", (*api.Client).LSPs, printLSPs)
	list.Example = "  nms lsp list -o json"
	cmd.AddCommand(createCommand(t), list, rerouteCommand(t),
		byName(t, "show", "Show one lightpath", (*api.Client).LSP, printLSP),
		byName(t, "delete", "Tear a lightpath down", (*api.Client).Delete, func(w io.Writer, l api.LSP) { fmt.Fprintf(w, "LSP %q is deleted\n", l.Name) }))
	return cmd
}

func createCommand(t *target) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "create NAME --from X --to Y",
		Short: "Set a lightpath up, and return when traffic can flow",
		Example: `  nms lsp create first --from h1 --to h2
  nms lsp create "the long way" --from A --to C --through B --channel 5`,
		Args:              oneName,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	request := pathFlags(cmd, t)
	cmd.Flags().Var(only{"none", `lightpaths cannot be protected, so only "none" is accepted`}, "protect", "how the lightpath is protected")
	over := cmd.Flags().String("over", string(api.OverAPI), "how the request reaches the head end: `api`, or pcep by way of the PCE")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if way := api.Over(*over); way != api.OverAPI && way != api.OverPCEP {
			return cli.BadInputf("--over is %q, and a head end is reached only over %q or %q", way, api.OverAPI, api.OverPCEP)
		}
		_, err := ask(cmd, t, func(c *api.Client, ctx context.Context) (api.LSP, error) {
			return c.Create(ctx, api.LSPRequest{Name: args[0], Over: api.Over(*over), PathRequest: request()})
		}, printCreated)
		return err
	}
	return cmd
}

func rerouteCommand(t *target) *cobra.Command {
	var r api.RerouteRequest
	cmd := byName(t, "reroute", "Have the PCE move a lightpath; traffic stops until the new route is up",
		func(c *api.Client, ctx context.Context, name string) (api.LSP, error) { return c.Reroute(ctx, name, r) }, printCreated)
	cmd.Example += " --avoid B"
	routeFlags(cmd, t, &r.Through, &r.Avoid, &r.Method)
	return cmd
}

// only is a flag that has one value.
type only struct{ value, otherwise string }

func (o only) String() string { return o.value }
func (o only) Type() string   { return o.value }

func (o only) Set(s string) error {
	if s != o.value {
		return errors.New(o.otherwise)
	}
	return nil
}

func oneName(_ *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("give one name for the LSP, in quotes if it has spaces (got %d)", len(args))
	}
	return config.CheckName(args[0])
}

func byName(t *target, verb, short string, call func(*api.Client, context.Context, string) (api.LSP, error), forPeople func(io.Writer, api.LSP)) *cobra.Command {
	return &cobra.Command{
		Use: verb + " NAME", Short: short, Example: "  nms lsp " + verb + " first", Args: oneName, ValidArgsFunction: completeLSPs(t),
		RunE: func(cmd *cobra.Command, args []string) error {
			_, err := ask(cmd, t, func(c *api.Client, ctx context.Context) (api.LSP, error) { return call(c, ctx, args[0]) }, forPeople)
			return err
		},
	}
}

func printCreated(w io.Writer, l api.LSP) {
	fmt.Fprintf(w, "LSP %q is %s: %s on channel %s%s\n", l.Name, l.State, cli.Printable(routeOf(l.Lightpath)), channelsOf(l.Lightpath), regeneratedAt(l.Lightpath))
	fmt.Fprintf(w, "computed by %s, set up by RSVP-TE in %s\n", computed(l), milliseconds(l.SetupMs))
}

func computed(l api.LSP) string {
	switch l.ComputedBy {
	case "":
		return ""
	case "pce":
		return "the PCE in " + milliseconds(l.ComputeMs)
	}
	return "the head end in " + milliseconds(l.ComputeMs)
}

func printLSP(w io.Writer, l api.LSP) {
	direction := "both ways"
	if l.Unidirectional {
		direction = "one way"
	}
	cli.Table(w, []string{"Name", cli.Printable(l.Name)}, [][]string{
		{"State", withReason(l.State, l.Reason)},
		{"Ends", l.From + " to " + l.To + ", " + direction},
		{"Route", routeOf(l.Lightpath)},
		{"Channel", channelsOf(l.Lightpath) + regeneratedAt(l.Lightpath)},
		{"Computed by", computed(l)},
		{"Set up in", milliseconds(l.SetupMs)},
	}, func(row []string) []string { return row })
}

func printLSPs(w io.Writer, lsps []api.LSP) {
	table(w, "LSPs", []string{"NAME", "FROM", "TO", "ROUTE", "CHANNEL", "SET-UP", "STATE"}, lsps, func(l api.LSP) []string {
		return []string{l.Name, l.From, l.To, routeOf(l.Lightpath), channelsOf(l.Lightpath), milliseconds(l.SetupMs), withReason(l.State, l.Reason)}
	})
}
