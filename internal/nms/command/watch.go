package command

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nodeapi"
)

const (
	eventTime = "2006-01-02 15:04:05.000"
	// comebackTime is how long a watch waits for an NMS that has gone.
	comebackTime = time.Minute
)

func watchCommand(t *target) *cobra.Command {
	var last uint16
	var limit time.Duration
	cmd := &cobra.Command{
		Use: "watch", Short: "Follow the events of the network",
		Long:    "Follow the events of the network, until interrupted. With -o json, each is a JSON document on a line of its own.",
		Example: "  nms watch --last 10\n  nms watch --for 30s -o json", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if limit < 0 {
				return cli.BadInputf("--for cannot be negative")
			}
			client, err := t.connect(true)
			if err != nil {
				return err
			}
			ctx := cmd.Context()
			if limit > 0 {
				limited, cancel := context.WithTimeout(ctx, limit)
				defer cancel()
				ctx = limited
			}
			return watch(ctx, cmd, client, int(last))
		},
	}
	cmd.Flags().Uint16Var(&last, "last", 0, "begin with so many `events` of the log")
	cmd.Flags().DurationVar(&limit, "for", 0, "stop after this long")
	return cmd
}

// watch goes on from where it was when the NMS restarts.
func watch(ctx context.Context, cmd *cobra.Command, client *api.Client, last int) error {
	past, err := client.Events(ctx, last+1)
	if err != nil {
		return err
	}
	var after api.EventID
	if len(past) > last {
		after = past[0].ID
	}
	lines := json.NewEncoder(cmd.OutOrStdout())
	lines.SetEscapeHTML(false)
	for {
		err := client.Watch(ctx, after, func(e api.Event) error {
			if after = e.ID; cli.WantsJSON(cmd) {
				return lines.Encode(e)
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "%s  %-13s  %s\n", e.Time.Local().Format(eventTime), e.Kind, cli.Printable(withReason(e.Subject, e.Detail)))
			return err
		})
		if e, ok := errors.AsType[*nodeapi.Error](err); ctx.Err() == nil && ok && e.Cause == nodeapi.Unreachable {
			fmt.Fprintln(cmd.ErrOrStderr(), "nms: waiting for the NMS to come back")
			_, err = await(ctx, comebackTime, func(ctx context.Context) (health, error) { return probe(ctx, client, false) })
		}
		select {
		case <-ctx.Done():
			return nil
		default:
		}
		if err != nil {
			return err
		}
	}
}

func printEvents(w io.Writer, events []api.Event) {
	table(w, "events", []string{"TIME", "EVENT", "SUBJECT", "DETAIL"}, events, func(e api.Event) []string {
		return []string{e.Time.Local().Format(eventTime), string(e.Kind), e.Subject, e.Detail}
	})
}
