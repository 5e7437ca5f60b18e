package main

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/lightloom/lightloom/internal/lab"
)

// progress shows a bar for each stage on a terminal, and elsewhere a line now
// and then. A lab that is up in a moment shows neither.
type progress struct {
	to    *os.File
	next  time.Time
	stage string
	bar   *progressbar.ProgressBar
}

func newProgress(to *os.File) *progress {
	return &progress{to: to, next: time.Now().Add(700 * time.Millisecond)}
}

func (p *progress) show(now lab.Progress) {
	if time.Now().Before(p.next) {
		return
	}
	if !term.IsTerminal(int(p.to.Fd())) {
		fmt.Fprintf(p.to, "lab: %s, %d %%\n", now.Stage, 100*now.Done/now.Total)
		p.next = time.Now().Add(time.Second)
		return
	}
	if now.Stage != p.stage {
		p.end()
		p.stage, p.bar = now.Stage, progressbar.NewOptions(now.Total,
			progressbar.OptionSetWriter(p.to), progressbar.OptionSetDescription(now.Stage),
			progressbar.OptionSetPredictTime(false), progressbar.OptionThrottle(50*time.Millisecond),
			progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true))
	}
	_ = p.bar.Set(now.Done)
}

func (p *progress) end() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
