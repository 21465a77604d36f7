package web_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestInBrowser(t *testing.T) {
	browser := newBrowser(t)
	t.Run("exploring", func(t *testing.T) {
		page := openTab(browser, t, "example:sir")
		page.loadExampleAndMoveSlider()
		page.typeAnError()
		page.startAnOrbit()
		page.zoomTheDiagram()
		page.readTheOtherViews()
	})
	t.Run("a file", func(t *testing.T) {
		path := writeFile(t, "decay.epi", decay)
		page := openTab(browser, t, path)
		page.keepTextAsText()
		page.fitAFile()
		page.followAndSave(path)
	})
}

// In sirs-treatment, R0 = beta/(gamma + kappa) = beta/0.4.
func (p *tab) loadExampleAndMoveSlider() {
	p.enter("#documents", evaluate[string](p, `[...$("#documents").options].find((option) => option.text === "sirs-treatment").value`))
	p.awaitText("#r0", "2.1")
	p.awaitText("#summary", "47.619") // S* = N/R0
	p.do(chromedp.Focus(chromedp.CSS(`[data-name="beta"] [type="range"]`)), chromedp.KeyEvent(strings.Repeat(kb.ArrowLeft, 5)))
	beta := p.value("beta")
	if beta >= 0.84 {
		p.Fatalf("the slider left beta at %v", beta)
	}
	p.await(fmt.Sprintf(`Math.abs($("#r0").textContent - %v) < 1e-4`, beta/0.4))
	p.awaitText("#command", fmt.Sprint("simulate example:sirs-treatment --set beta=", beta))
	p.click("#reset")
	p.await(`$("#r0").textContent === "2.1" && !$("#command").textContent.includes("--set")`)
}

func (p *tab) typeAnError() {
	p.settle()
	picture := evaluate[string](p, `$(".plot svg").outerHTML`)
	p.typeAtEnd("let x = betta")
	p.awaitText("#painted mark", "betta")
	p.awaitText("#problems", "beta")
	if evaluate[string](p, `$(".plot svg").outerHTML`) != picture {
		p.Error("the last good picture did not stay")
	}
	p.do(chromedp.Reload())
	p.awaitText("#painted mark", "betta")
	p.typeAtEnd(strings.Repeat(kb.Backspace, len("let x = betta")))
	p.await(`!$("#painted mark") && $("#edited").hidden`)
	p.settle()
}

func (p *tab) startAnOrbit() {
	p.show("phase")
	p.do(chromedp.MouseClickXY(p.pixel(70, 15)))
	p.await(`/--set I=1[45][\d.]*,S=(69|70)/.test($("#command").textContent)`)
}

func (p *tab) zoomTheDiagram() {
	p.show("diagram")
	p.awaitText(".plot", "NS")
	left, top := p.pixel(3.7, 25)
	right, bottom := p.pixel(3.9, 15)
	p.do(chromedp.DragAndDropXY(left, top, right, bottom))
	p.await(`Math.abs(frame().x.min - 3.7) < 0.005 && Math.abs(frame().x.max - 3.9) < 0.005 && Math.abs(frame().y.max - 25) < 0.3`)
	p.settle()
	p.await(`/--vary delta=3\.(69|7)\d*\.\.3\.(89|9)\d*:1\d\d\d/.test($("#command").textContent)`)

	p.do(chromedp.MouseClickXY(p.pixel(3.75, 17)))
	if delta := p.value("delta"); math.Abs(delta-3.75) > 0.001 {
		p.Errorf("a click at 3.75 set delta to %v", delta)
	}
	p.await(`!$(".readout").hidden && /δ3\.7[45]/.test($(".readout").textContent)`)
	p.do(chromedp.KeyEvent(kb.Escape))
	p.await(`frame().x.max === 4.57`)
}

func (p *tab) readTheOtherViews() {
	p.show("formulas")
	p.await(`[...document.querySelectorAll("[data-latex]")].some((row) =>
		row.dataset.latex.startsWith("R_{0} = \\frac{\\beta}") && row.querySelector("button.copy"))`)
	p.do(chromedp.KeyEvent(kb.ArrowRight))
	p.awaitText("#command", "epidyn sensitivity")
	p.click("#theme")
	p.await(`$(".plot svg").outerHTML.includes("#e3e7ec")`)
}

func (p *tab) keepTextAsText() {
	if p.text("#title") != markup || !strings.Contains(p.text("#sliders"), markup) || evaluate[bool](p, `Boolean($("img[src=x]"))`) {
		p.Error("a title or a meaning was read as markup")
	}
}

func (p *tab) fitAFile() {
	rows := "day," + markup + "\n"
	for day := range 10 {
		rows += fmt.Sprintf("%d,%.9g\n", day, 100*math.Exp(-0.3*float64(day)))
	}
	evaluate[bool](p, fmt.Sprintf(`const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File([%q], "cases.csv"));
		document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }))`, rows))
	p.awaitText("#command", "epidyn fit")
	p.settle()
	p.keepTextAsText()
	p.click(`[name="adopt"]`)
	if k := p.value("k"); math.Abs(k-0.3) > 1e-5 {
		p.Errorf("the estimate of k is %v, want 0.3", k)
	}
	p.show("claims")
	p.enter(`[name="claims"]`, `claim "falls": rate(I) <= 0`)
	p.awaitText("#details", "proved")
}

func (p *tab) followAndSave(path string) {
	onDisk := func(want string) {
		p.Helper()
		if got, err := os.ReadFile(path); err != nil || string(got) != want {
			p.Fatalf("the file holds %q, %v; want %q", got, err, want)
		}
	}
	second := decay + "# from outside\n"
	rewrite(p, path, second)
	p.awaitText("#painted", "from outside")
	p.typeAtEnd("# mine")
	onDisk(second)
	p.click("#save")
	p.await(`$("#edited").hidden`)
	onDisk(second + "# mine")

	p.typeAtEnd(" too")
	rewrite(p, path, decay)
	p.awaitText("#notice", "changed on disk")
	p.awaitText("#painted", "# mine too")
	onDisk(decay)
}

// BenchmarkSlider measures from a slider's move to the frame that shows its first new picture.
func BenchmarkSlider(b *testing.B) {
	browser := newBrowser(b)
	for _, model := range []string{"si-conformable", "sir-vaccination", "sirs-treatment", "sis-saturated", "two-strain"} {
		for _, view := range []string{"series", "diagram"} {
			b.Run(model+"/"+view, func(b *testing.B) {
				page := openTab(browser, b, "example:"+model)
				page.show(view)
				total, step := 0.0, 1
				for b.Loop() {
					total += evaluate[float64](page, fmt.Sprintf(redraw, step))
					step = -step
					page.settle()
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(total/float64(b.N), "ms/redraw")
			})
		}
	}
}

// redraw nudges the first slider that the view does not vary.
const redraw = `new Promise((resolve) => {
	const varied = $("#controls [name=x]")?.value;
	const slider = $(".slider:not([data-name='" + varied + "']) [type=range]");
	const start = performance.now();
	const observer = new MutationObserver(() => {
		observer.disconnect();
		requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
	});
	observer.observe($(".drawing"), { childList: true });
	slider.valueAsNumber += %d;
	slider.dispatchEvent(new Event("input"));
})`
