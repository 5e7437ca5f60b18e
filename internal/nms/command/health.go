package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lightloom/lightloom/internal/cli"
	"github.com/lightloom/lightloom/internal/nms/api"
)

// healthTime is how long the NMS has to say that it is running.
const healthTime = 3 * time.Second

type health struct {
	OK bool `json:"ok"`
	*api.Readiness
}

func healthCommand(t *target) *cobra.Command {
	var ready bool
	var wait time.Duration
	cmd := &cobra.Command{
		Use:     "health",
		Short:   "Exit 0 if the NMS answers or, with --ready, if the network has converged",
		Example: "  nms health --ready --wait 30s",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if wait < 0 {
				return cli.BadInputf("--wait cannot be negative")
			}
			client, err := t.connect(ready)
			if err != nil {
				return err
			}
			h, err := await(cmd.Context(), wait, func(ctx context.Context) (health, error) { return probe(ctx, client, ready) })
			return errors.Join(err, cli.Print(cmd, h, printHealth))
		},
	}
	cmd.Flags().BoolVar(&ready, "ready", false, "also need every node to answer and be synchronised, and all TEDs to have the links that are up")
	cmd.Flags().DurationVar(&wait, "wait", 0, "keep trying for this long")
	return cmd
}

// await tries until it succeeds, the time is up, or waiting cannot help.
func await(ctx context.Context, wait time.Duration, try func(context.Context) (health, error)) (health, error) {
	deadline := time.Now().Add(wait)
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, 500*time.Millisecond) {
		h, err := try(ctx)
		if err == nil || cli.ExitCode(err) == cli.ExitBadInput || !time.Now().Before(deadline) {
			return h, err
		}
		select {
		case <-ctx.Done():
			return h, err
		case <-time.After(min(pause, time.Until(deadline))):
		}
	}
}

func probe(ctx context.Context, client *api.Client, ready bool) (health, error) {
	brief, cancel := context.WithTimeout(ctx, healthTime)
	defer cancel()
	answer, err := client.Health(brief)
	if err == nil && !answer.OK {
		err = errors.New("the server does not say that it is healthy")
	}
	if err != nil || !ready {
		return health{OK: err == nil}, err
	}
	limited, cancel := context.WithTimeout(ctx, answerTime)
	defer cancel()
	r, err := client.Ready(limited)
	if err != nil {
		return health{}, err
	}
	if !r.Ready {
		const most = 10
		lines := append([]string{"the network is not ready:"}, r.Waiting[:min(len(r.Waiting), most)]...)
		if len(r.Waiting) > most {
			lines = append(lines, fmt.Sprintf("and %d more", len(r.Waiting)-most))
		}
		err = errors.New(strings.Join(lines, "\n"))
	}
	return health{r.Ready, &r}, err
}

func printHealth(w io.Writer, h health) {
	switch {
	case !h.OK:
	case h.Readiness != nil:
		fmt.Fprintln(w, "the network is ready")
	default:
		fmt.Fprintln(w, "the NMS answers")
	}
}
