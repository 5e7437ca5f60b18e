package bench

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"time"
)

// chromium is a headless browser, driven over the pipes of its DevTools protocol.
// A library for that would add megabytes to every lab's supervisor.
type chromium struct {
	orders, from *os.File
	answers      *bufio.Reader
	last         int
	tab          string
}

type (
	devToolsCall struct {
		ID      int            `json:"id"`
		Method  string         `json:"method"`
		Params  devToolsParams `json:"params"`
		Session string         `json:"sessionId,omitempty"`
	}
	devToolsParams struct {
		URL        string `json:"url,omitempty"`
		Target     string `json:"targetId,omitempty"`
		Flatten    bool   `json:"flatten,omitempty"`
		Expression string `json:"expression,omitempty"`
		Await      bool   `json:"awaitPromise,omitempty"`
	}
	devToolsResult struct {
		TargetID, SessionID string
		Result              struct{ Value float64 }
		ExceptionDetails    *struct{ Text string }
	}
)

func (r *run) startChromium(program string) (*chromium, error) {
	profile, err := os.MkdirTemp("", "lightloom-chromium")
	if err != nil {
		return nil, err
	}
	r.atEnd(func() error { return os.RemoveAll(profile) })
	in, orders, errIn := os.Pipe()
	from, out, errOut := os.Pipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return nil, err
	}
	defer in.Close()
	defer out.Close()
	cmd := exec.CommandContext(r, program, "--headless", "--remote-debugging-pipe", "--disable-background-networking", "--no-first-run", "--disable-gpu", "--window-size=1400,900", "--user-data-dir="+profile)
	if cmd.ExtraFiles, cmd.SysProcAttr = []*os.File{in, out}, (&syscall.SysProcAttr{Setpgid: true}); os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox")
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	r.atEnd(func() error {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // with its helpers, unless all have ended
		_ = cmd.Wait()
		return errors.Join(orders.Close(), from.Close())
	})
	c := &chromium{orders: orders, from: from, answers: bufio.NewReader(from)}
	tab, err := c.call("Target.createTarget", devToolsParams{URL: "about:blank"})
	if err == nil {
		tab, err = c.call("Target.attachToTarget", devToolsParams{Target: tab.TargetID, Flatten: true})
	}
	c.tab = tab.SessionID
	return c, err
}

func (c *chromium) call(method string, params devToolsParams) (devToolsResult, error) {
	c.last++
	text, err := json.Marshal(devToolsCall{c.last, method, params, c.tab})
	if err == nil {
		_, err = c.orders.Write(append(text, 0))
	}
	for err = errors.Join(err, c.from.SetReadDeadline(time.Now().Add(time.Minute))); err == nil; {
		var answer struct {
			ID     int
			Result devToolsResult
			Error  *struct{ Message string }
		}
		switch text, err = c.answers.ReadBytes(0); {
		case err != nil || json.Unmarshal(text[:len(text)-1], &answer) != nil || answer.ID != c.last:
		case answer.Error != nil:
			err = errors.New(answer.Error.Message)
		case answer.Result.ExceptionDetails != nil:
			err = errors.New(answer.Result.ExceptionDetails.Text)
		default:
			return answer.Result, nil
		}
	}
	return devToolsResult{}, fmt.Errorf("chromium, %s: %w", method, err)
}

// number evaluates an expression, which may be a promise.
func (c *chromium) number(expression string) (float64, error) {
	answer, err := c.call("Runtime.evaluate", devToolsParams{Expression: expression, Await: true})
	return answer.Result.Value, err
}

// load opens a page afresh, and returns the milliseconds until it has drawn the network.
func (c *chromium) load(url string) (float64, error) {
	for _, url := range []string{"about:blank", url} {
		if _, err := c.call("Page.navigate", devToolsParams{URL: url}); err != nil {
			return 0, err
		}
	}
	return c.number(`new Promise(done => new PerformanceObserver(marks => done(marks.getEntries()[0].startTime)).observe({type: 'mark', buffered: true}))`)
}
