package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/lightloom/lightloom/internal/study"
)

func conductWithProgress(cmd *cobra.Command, sc *study.Scenario, o study.Options) ([]study.Result, error) {
	var watcher sync.WaitGroup
	ctx, stop := context.WithCancel(cmd.Context())
	defer watcher.Wait()
	defer stop()
	o.Done = new(atomic.Int64)
	watcher.Go(func() { watchStudy(ctx, cmd.ErrOrStderr(), o.Done, sc.Requests()) })
	results, err := sc.Conduct(ctx, o)
	if err != nil && cmd.Context().Err() != nil {
		return nil, fmt.Errorf("stopped after %d of %d requests", o.Done.Load(), sc.Requests())
	}
	return results, err
}

// watchStudy shows a bar on a terminal, and elsewhere a line now and then. A
// short study shows neither.
func watchStudy(ctx context.Context, to io.Writer, done *atomic.Int64, total int64) {
	first, every := 5*time.Second, 5*time.Second
	show := func() { fmt.Fprintf(to, "lab: simulating, %.0f %%\n", 100*float64(done.Load())/float64(total)) }
	if f, ok := to.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		bar := progressbar.NewOptions64(total, progressbar.OptionSetWriter(to), progressbar.OptionSetDescription("simulating"), progressbar.OptionClearOnFinish())
		defer func() { _ = bar.Clear() }()
		first, every, show = 700*time.Millisecond, 100*time.Millisecond, func() { _ = bar.Set64(done.Load()) }
	}
	for wait := time.NewTimer(first); ; wait.Reset(every) {
		select {
		case <-wait.C:
			show()
		case <-ctx.Done():
			return
		}
	}
}
