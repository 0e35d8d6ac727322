//go:build e2e

// Package page_test uses the gateway's page in headless Chromium, as a person would: by the words on it.
package page_test

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/redbee-rfid/redbee/e2e/rig"
)

const patience = 30 * time.Second

//go:embed user.js
var userScript string

// One Chromium serves all tests, since starting it is most of their work.
var (
	browser context.Context
	launch  = sync.OnceValue(func() error { return chromedp.Do(browser) })
)

func TestMain(m *testing.M) {
	allocator, stop := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:], chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("force-prefers-reduced-motion", true), chromedp.Flag("hide-scrollbars", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))...)
	defer stop()
	var quit context.CancelFunc
	browser, quit = chromedp.NewContext(allocator)
	defer quit()
	m.Run()
}

// tab is a window with cookies of its own. Any console message that the test hasn't allowed fails it.
type tab struct {
	t   *testing.T
	ctx context.Context

	mu      sync.Mutex
	allowed []string
	logged  []string
}

func openTab(t *testing.T, url string) *tab {
	t.Helper()
	rig.Need(t, "chromium")
	rig.Must(t, launch())
	ctx, closeTab := chromedp.NewContext(browser, chromedp.WithNewBrowserContext(), chromedp.WithNewWindow(true))
	t.Cleanup(closeTab)
	p := &tab{t: t, ctx: ctx}
	rig.Must(t, chromedp.Do(ctx))
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			p.log(message)
		}
	}()
	t.Cleanup(func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		for _, line := range p.logged {
			t.Error("in the console:", line)
		}
	})
	p.look(desktop, "light")
	p.do(chromedp.Navigate(url))
	return p
}

func (p *tab) log(message chromedp.ConsoleMessage) {
	p.mu.Lock()
	defer p.mu.Unlock()
	expected := message.Source == "network" && slices.ContainsFunc(p.allowed, func(path string) bool { return strings.HasSuffix(message.URL, path) })
	if !expected && message.Type != "debug" {
		p.logged = append(p.logged, fmt.Sprintf("%s (%s:%d)", message.Text, message.URL, message.Line+1))
	}
}

// expectFailed allows the line that Chromium logs for a request that is refused or gets no answer.
func (p *tab) expectFailed(paths ...string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.allowed = append(p.allowed, paths...)
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	rig.Must(p.t, chromedp.Do(ctx, steps...))
}

type screen struct {
	name          string
	width, height int64
}

var (
	phone   = screen{"phone", 360, 740}
	desktop = screen{"desktop", 1280, 800}
)

func (p *tab) look(size screen, scheme string) {
	p.t.Helper()
	p.do(chromedp.EmulateViewport(size.width, size.height))
	_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
	rig.Must(p.t, err)
}

// ask calls a function of user.js.
func ask[T any](p *tab, function string, args ...any) (T, error) {
	list, _ := json.Marshal(append([]any{}, args...))
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	return chromedp.Run(ctx, chromedp.Evaluate[T](fmt.Sprintf("(() => { %s; return %s(...%s); })()", userScript, function, list)))
}

// await calls a function of user.js until it no longer throws.
func await[T any](p *tab, function string, args ...any) T {
	p.t.Helper()
	ticks := time.NewTicker(25 * time.Millisecond)
	defer ticks.Stop()
	for deadline := time.Now().Add(patience); ; <-ticks.C {
		result, err := ask[T](p, function, args...)
		if err == nil {
			return result
		}
		if time.Now().After(deadline) {
			text, _ := ask[string](p, "shownText")
			p.t.Fatalf("%s%q: %v\nThe page says:\n%s", function, args, err, text)
		}
	}
}

func (p *tab) goTo(view string) {
	p.t.Helper()
	await[bool](p, "goTo", "#/"+view)
}

// click presses the mouse on the control with that name. "Pin 1 > OUT1" looks inside the part with that name.
func (p *tab) click(name string) {
	p.t.Helper()
	for range 5 {
		at := await[[2]float64](p, "aim", name)
		p.do(chromedp.MouseClickXY(at[0], at[1]))
		if !await[bool](p, "missed") {
			return
		}
	}
	p.t.Fatalf("%q keeps moving from under the mouse", name)
}

// tabTo presses Tab until the control with that name has the focus.
func (p *tab) tabTo(name string) {
	p.t.Helper()
	for range 60 {
		if await[bool](p, "hasFocus", name) {
			return
		}
		p.press(kb.Tab)
	}
	p.t.Fatalf("Tab doesn't reach %q", name)
}

func (p *tab) press(keys string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(keys))
}

// fill types over a field's text.
func (p *tab) fill(name, text string) {
	p.t.Helper()
	await[bool](p, "selectText", name)
	_, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text})
	rig.Must(p.t, err)
}

// choose sets a list, date or time, whose pop-ups are out of the mouse's reach.
func (p *tab) choose(name, option string) {
	p.t.Helper()
	await[bool](p, "choose", name, option)
}

func (p *tab) upload(path string) {
	p.t.Helper()
	p.do(chromedp.SetUploadFiles(chromedp.CSS("input[type=file]"), []string{path}))
}

// sees waits for each text in the top dialog, or else on the page. Any run of white space counts as one space.
func (p *tab) sees(texts ...string) {
	p.t.Helper()
	await[bool](p, "sees", append([]string{}, texts...))
}

func (p *tab) seesNo(text string) {
	p.t.Helper()
	await[bool](p, "seesNo", text)
}

// holds waits until a JavaScript expression is true.
func (p *tab) holds(expression string) {
	p.t.Helper()
	await[bool](p, fmt.Sprintf("(() => must(%s, 'it is false'))", expression))
}
