package command

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/nms/api"
	"github.com/lightloom/lightloom/internal/nms/ticket"
)

type link struct {
	Link     string    `json:"link"`
	ReadOnly bool      `json:"read_only"`
	Expires  time.Time `json:"expires"`
}

func linkCommand(t *target) *cobra.Command {
	var readOnly bool
	var life time.Duration
	cmd := &cobra.Command{
		Use: "link", Short: "Print a link that logs in to the web page",
		Example: "  nms link\n  nms link --read-only --for 2h", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if life < time.Second {
				return cli.BadInputf("--for is at least 1s")
			}
			_, err := ask(cmd, t, func(c *api.Client, ctx context.Context) (link, error) {
				session, err := c.Session(ctx)
				l, role := link{ReadOnly: readOnly || session.ReadOnly, Expires: time.Now().Add(life).Truncate(time.Second)}, ticket.Full
				if l.ReadOnly {
					role = ticket.ReadOnly
				}
				l.Link = ticket.Link(t.url, t.token, role, l.Expires)
				return l, err
			}, func(w io.Writer, l link) { fmt.Fprintln(w, l.Link) })
			return err
		},
	}
	cmd.Flags().BoolVar(&readOnly, "read-only", false, "let it change nothing")
	cmd.Flags().DurationVar(&life, "for", ticket.Life, "how long it works")
	return cmd
}
