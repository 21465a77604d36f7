package web_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/epidyn/epidyn/internal/testenv"
)

// newBrowser starts a headless Chromium, or skips the test.
func newBrowser(t testing.TB) context.Context {
	t.Helper()
	path := testenv.Program(t, "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.NoSandbox)
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	ctx, _ = chromedp.NewContext(ctx)
	t.Cleanup(func() { _ = chromedp.Cancel(ctx) })
	if err := chromedp.Do(ctx); err != nil {
		testenv.Missing(t, "a Chromium that starts: "+err.Error())
	}
	return ctx
}

// tab is the workbench in a browser. Any error in its console fails the test.
type tab struct {
	testing.TB
	ctx context.Context
}

func openTab(browser context.Context, t testing.TB, model string) *tab {
	t.Helper()
	address := serve(t, model)
	ctx, closeTab := chromedp.NewContext(browser)
	messages, heard := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(heard)
		for message, err := range messages {
			if err == nil && (message.IsException() || message.Type == "error") {
				t.Errorf("console: %s", message)
			}
		}
	}()
	t.Cleanup(func() { closeTab(); <-heard })
	page := &tab{t, ctx}
	page.do(chromedp.EmulateViewport(1366, 768), chromedp.Navigate(address))
	page.settle()
	return page
}

const patience = 90 * time.Second

func (p *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	if err := chromedp.Do(ctx, actions...); err != nil {
		p.Fatal(err)
	}
}

// script defines $(selector), and frame(), the first panel's axes.
func script(expression string) string {
	return `{ const $ = (selector) => document.querySelector(selector);
		const frame = () => JSON.parse($(".plot").dataset.frames)[0];` + expression + `}`
}

func evaluate[T any](p *tab, expression string) T {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script(expression), chromedp.EvalAwaitPromise))
	if err != nil {
		p.Fatalf("%s: %v", expression, err)
	}
	return value
}

func (p *tab) await(condition string) {
	p.Helper()
	for deadline := time.Now().Add(patience); !evaluate[bool](p, "Boolean("+condition+")"); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.Fatalf("never true: %s\nThe page says:\n%s", condition, evaluate[string](p, "document.body.innerText"))
		}
	}
}

func (p *tab) awaitText(selector, text string) {
	p.Helper()
	p.await(fmt.Sprintf("$(%q)?.textContent.includes(%q)", selector, text))
}

func (p *tab) text(selector string) string {
	p.Helper()
	return evaluate[string](p, fmt.Sprintf("$(%q).textContent", selector))
}

// settle waits for the view's last answer, and fails if that is an error.
func (p *tab) settle() {
	p.Helper()
	p.await(`$("#r0") && $("#view").ariaBusy === "false"`)
	if failure := p.text("#failure"); failure != "" {
		p.Fatalf("the view failed: %s", failure)
	}
}

func (p *tab) click(selector string) {
	p.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

func (p *tab) show(view string) {
	p.Helper()
	p.click("#tab-" + view)
	p.settle()
}

// enter gives a control a value, as typing or dragging does.
func (p *tab) enter(selector string, value any) {
	p.Helper()
	evaluate[bool](p, fmt.Sprintf(`const control = $(%q); control.value = %q;
		["input", "change"].every((type) => control.dispatchEvent(new Event(type, { bubbles: true })))`, selector, fmt.Sprint(value)))
}

func (p *tab) typeAtEnd(text string) {
	p.Helper()
	evaluate[bool](p, `$("#source").focus(); $("#source").setSelectionRange(1e9, 1e9); true`)
	p.do(chromedp.KeyEvent(text))
}

// pixel is where a point of the first panel, on linear axes, lies in the window.
func (p *tab) pixel(x, y float64) (float64, float64) {
	p.Helper()
	at := evaluate[[]float64](p, fmt.Sprintf(`const box = $(".plot").getBoundingClientRect();
		const scale = box.width / $(".plot svg").viewBox.baseVal.width;
		const along = ({ min = 0, max = 0, from, to }, value) => scale * (from + (value - min) / (max - min) * (to - from));
		[box.left + along(frame().x, %v), box.top + along(frame().y, %v)]`, x, y))
	return at[0], at[1]
}

func (p *tab) value(name string) float64 {
	p.Helper()
	return evaluate[float64](p, fmt.Sprintf(`Number($("#value-%s").value)`, name))
}
