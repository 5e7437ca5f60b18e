package e2e_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/lightloom/lightloom/internal/judge"
)

// browser is a headless Chromium with one tab.
type browser struct {
	*testing.T
	tab context.Context

	mu     sync.Mutex
	errors []string
}

func newBrowser(t *testing.T) *browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(judge.Program(t, "chromium", "chromium")))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	limited, expire := context.WithTimeout(context.Background(), 3*time.Minute)
	allocator, end := chromedp.NewExecAllocator(limited, options...)
	tab, closeTab := chromedp.NewContext(allocator)
	t.Cleanup(func() { closeTab(); end(); expire() })
	b := &browser{T: t, tab: tab}
	b.do(chromedp.EmulateViewport(1400, 800))
	console := chromedp.Console(tab)
	go func() {
		for m, err := range console {
			if err == nil && (m.IsException() || m.Type == chromedp.ConsoleError || m.Type == chromedp.ConsoleWarning) {
				b.mu.Lock()
				b.errors = append(b.errors, fmt.Sprint(m, " at ", m.URL, ":", m.Line))
				b.mu.Unlock()
			}
		}
	}()
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.tab, steps...); err != nil {
		b.Fatal(err)
	}
}

func evaluate[T any](b *browser, format string, args ...any) T {
	b.Helper()
	v, err := chromedp.Run(b.tab, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
	if err != nil {
		b.Fatalf("%s: %v", format, err)
	}
	return v
}

// sees waits until the elements of a selector have all the texts between them.
func (b *browser) sees(selector string, texts ...string) {
	b.Helper()
	judge.Eventually(b.T, 15*time.Second, func() error {
		found := evaluate[[]string](b, `[...document.querySelectorAll(%q)].map(e => e.textContent)`, selector)
		for _, text := range append(texts, "") {
			if len(found) == 0 || !strings.Contains(strings.Join(found, "\n"), text) {
				return fmt.Errorf("%s does not show %q, but %q\nthe page: %s\nits console: %q", selector, text, found, evaluate[string](b, "document.body.innerText"), b.complaints())
			}
		}
		return nil
	})
}

// click presses the mouse on the middle of an element.
func (b *browser) click(selector string) {
	b.Helper()
	b.sees(selector)
	at := evaluate[[2]float64](b, `(e => { e.scrollIntoView({block: 'nearest'}); const r = e.getBoundingClientRect(); return [r.x + r.width / 2, r.y + r.height / 2]; })(document.querySelector(%q))`, selector)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

// keys types, and gives the page a frame to answer.
func (b *browser) keys(text string) {
	b.Helper()
	b.do(chromedp.KeyEvent(text))
	b.frame()
}

func (b *browser) frame() {
	evaluate[bool](b, "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))")
}

// complaints returns the console's errors since the last call.
func (b *browser) complaints() (all []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	all, b.errors = b.errors, nil
	return all
}

// shoot saves the page in both themes, if LIGHTLOOM_SCREENSHOTS names a folder.
func (b *browser) shoot(name string) {
	folder := os.Getenv("LIGHTLOOM_SCREENSHOTS")
	for i := 0; folder != "" && i < 2; i++ {
		theme := evaluate[string](b, "document.querySelectorAll('.toast').forEach(t => t.remove()), document.documentElement.dataset.theme")
		png, err := chromedp.Run(b.tab, chromedp.CaptureScreenshot())
		if err != nil || os.WriteFile(filepath.Join(folder, name+"-"+theme+".png"), png, 0o644) != nil {
			b.Fatalf("cannot save %s in %s: %v", name, folder, err)
		}
		evaluate[bool](b, "document.getElementById('theme').click(), true")
		b.frame()
	}
}
