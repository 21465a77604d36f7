package report

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/testenv"
)

var beta, gamma, step = expr.Symbol("beta"), expr.Symbol("gamma"), expr.Symbol("h")

// hostile is text that means something in each format.
const hostile = `<script>alert(1)</script> \input{secret} $x_1^2$ 5% & #1 ~ [a](b) *c* | ` + "`d` \x1b[31m 感染 Ж \\end{verbatim}"

func longSum(terms, seed int) expr.Expr {
	total := expr.Int(0)
	for i := range terms {
		term := expr.Product(expr.Symbol(fmt.Sprint("beta", i+seed)), expr.Symbol("Lambda"), expr.Pow(expr.Symbol("mu_h"), expr.Int(i%3+1)))
		if i%3 == 1 {
			total = expr.Sub(total, term)
		} else {
			total = expr.Add(total, term)
		}
	}
	return total
}

func longFormulas() []expr.Expr {
	nested := beta // as a Runge-Kutta step is: small as a graph, enormous as a tree
	for range 9 {
		nested = expr.Add(gamma, expr.Product(step, nested, expr.Sub(expr.Int(1), nested)))
	}
	var factors []expr.Expr
	for i := range 16 {
		factors = append(factors, longSum(2, i))
	}
	return []expr.Expr{
		longSum(30, 0), expr.Neg(longSum(20, 0)), expr.Div(longSum(25, 0), expr.Mul(longSum(3, 1), longSum(14, 2))),
		expr.Add(beta, expr.Sqrt(expr.Div(longSum(20, 3), gamma))), expr.Product(factors...), nested,
		expr.Div(expr.Neg(expr.Product(factors...)), step),
	}
}

func sample() *Document {
	plot := figure.New("orbit 1", "Orbit of "+figure.Symbol("I_h")+". "+hostile,
		figure.Panel{Layers: []figure.Layer{figure.Line([]float64{0, 1}, []float64{1, 0})}})
	wide, large := NewTable("kind"), make([][]float64, 14)
	row := []any{"endemic"}
	for i := range large {
		wide.Header, row = append(wide.Header, Star(fmt.Sprint("I", i))), append(row, 1.234567e-9*float64(i))
		large[i] = make([]float64, len(large))
		large[i][i] = 1234.5678
	}
	blocks := []Block{
		H1("Threshold ", Sym("R0")), P("R₀ ≥ 1, λ⁻¹, q̄ and é: ", expr.Div(beta, gamma), " = ", 2.1e-9, ", ", complex(0.2, -1e-7), ". ", hostile),
		Bullets(T(Good("proved"), " ", Mono("--set a='b'")), T(hostile), T(Mono(hostile))), Warning(hostile), Verbatim(hostile + "\n  ```\nS' = -S"),
		H2(hostile), Display(Eq(Rate("S_h"), beta).With(hostile), Eq(Next("I1"), gamma, math.Inf(1)), Rel("h", "≤", math.NaN())),
		Mat("F", [][]expr.Expr{{expr.Div(beta, gamma), longSum(12, 0)}, {expr.Int(0), longSum(2, 0)}}), Mat("J", large),
		NewTable("name", "value", hostile).Row(Sym("beta"), 0.84, strings.Repeat(hostile, 2)).Row("*", 12, longSum(20, 0)).Titled(hostile),
		wide.Row(row...), Fig(plot, nil), H1("Long formulas"),
	}
	for _, e := range longFormulas() {
		blocks = append(blocks, Display(Eq(Star("I"), e, 1.5)))
	}
	return &Document{Title: hostile, Subtitle: "A sample", Blocks: blocks}
}

func files(t *testing.T, path string) []File {
	t.Helper()
	written, err := sample().Files(path)
	if err != nil {
		t.Fatal(err)
	}
	return written
}

func TestNumber(t *testing.T) {
	for v, want := range map[float64]string{
		47.6190476: "47.619", 1234567.8: "1234568", 5e7: "5e7", -1.2e-110: "-1.2e-110", 0.0001: "0.0001",
		0.99999999: "1", 999999.6: "1000000", math.Inf(-1): "-∞", math.NaN(): "–",
	} {
		if got := Number(v); got != want {
			t.Errorf("%v is %s, want %s", v, got, want)
		}
	}
	if got := typesetNumber(Complex(complex(-1e-9, -2.5e10))); got != "−1×10⁻⁹ − 2.5×10¹⁰i" {
		t.Errorf("got %s", got)
	}
}

func TestTerminal(t *testing.T) {
	d := Document{Title: "SIR", Blocks: []Block{
		H1("Threshold"), Display(Eq(Sym("R0"), expr.Div(beta, gamma), 2.1), Eq(Next("S"), beta)), Detail(P("detail")), nil,
		H1("Only a figure"), Fig(&figure.Figure{}),
		H1("Values"), NewTable("name", "value").Row(Sym("beta"), 0.5).Row("感染", 100), Brief(Note("a rather long remark that has to be wrapped")),
	}}
	want := `SIR

Threshold
    R0     = beta/gamma = 2.1
    S[n+1] = beta

Values
  name  value
  ────  ─────
  beta    0.5
  感染    100

  Note: a rather long remark that has
    to be wrapped
`
	if diff := cmp.Diff(want, d.Text(Terminal{Width: 40})); diff != "" {
		t.Error(diff)
	}
	if full := d.Text(Terminal{Full: true}); !strings.Contains(full, "detail") || strings.Contains(full, "remark") {
		t.Errorf("in full:\n%s", full)
	}
}

// A broken formula, with its named parts put back, has the value of the whole.
func TestBreakingKeepsTheValue(t *testing.T) {
	for _, whole := range longFormulas() {
		var rows []Equation
		for _, block := range fit([]Block{Display(Eq(Sym("y"), whole))}, pageWidth) {
			if equations, ok := block.(Equations); ok {
				rows = append(rows, equations.Rows...)
			}
		}
		definitions := map[expr.Expr]expr.Expr{}
		var name expr.Expr
		for _, row := range rows {
			if width := (ruler{}).text(row.Right[0]); width > pageWidth {
				t.Errorf("a row is %v wide", width)
			}
			if len(row.Left) > 0 {
				name = row.Left[0].formula
			}
			definitions[name] = continued(definitions[name], row.Right[0])
		}
		rebuilt := definitions[expr.Symbol("y")]
		for range len(definitions) {
			rebuilt = rebuilt.Substitute(definitions)
		}
		values := map[expr.Expr]float64{}
		for i, symbol := range expr.Symbols(whole) {
			values[symbol] = 0.9 - 0.01*float64(i)
		}
		if got, want := rebuilt.Value(values), whole.Value(values); !(math.Abs(got/want-1) < 1e-12) || len(rows) < 2 {
			t.Errorf("%d rows give %v, want %v", len(rows), got, want)
		}
	}
}

func continued(sofar expr.Expr, line Text) expr.Expr {
	var e expr.Expr
	for _, span := range line {
		if span.kind == formula {
			e = span.formula
		}
	}
	switch {
	case line[0].kind != operator:
		return e
	case line[0].text == "×":
		return expr.Mul(sofar, e)
	}
	return expr.Add(sofar, e)
}

func TestUsersTextStaysText(t *testing.T) {
	html := files(t, "r.html")
	if page := string(html[0].Data); len(html) != 1 || strings.Contains(page, "<script") || !strings.Contains(page, "&lt;script&gt;") {
		t.Error("the HTML holds a script, or lost the text")
	}
	outsideCode := regexp.MustCompile("(?s)````.*?````|`` .*? ``").ReplaceAll(files(t, "r.md")[0].Data, nil)
	if found := regexp.MustCompile(`[^\\]<script|\\input\{secret\}.{0,3}\$x`).Find(regexp.MustCompile(`\\\\`).ReplaceAll(outsideCode, nil)); found != nil {
		t.Errorf("the Markdown holds %s", found)
	}
	if strings.Contains(sample().Text(Terminal{}), "\x1b") {
		t.Error("an escape sequence reaches the terminal")
	}
}

func TestFiguresStandBesideTheReport(t *testing.T) {
	written := files(t, filepath.Join("out", "my 50% report.md"))
	const name = "my-50--report-orbit-1.svg"
	if len(written) != 2 || written[1].Path != filepath.Join("out", name) || !strings.Contains(string(written[0].Data), "]("+name+")") {
		t.Errorf("wrote %d files, the last %s", len(written), written[len(written)-1].Path)
	}
}

func TestLaTeXCompilesWithinTheMargins(t *testing.T) {
	pdflatex, dir := testenv.Program(t, "pdflatex"), t.TempDir()
	for _, file := range files(t, filepath.Join(dir, "report.tex")) {
		if err := os.WriteFile(file.Path, file.Data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	compile := exec.CommandContext(t.Context(), pdflatex, "-interaction=nonstopmode", "-halt-on-error", "report.tex")
	compile.Dir = dir
	if log, err := compile.CombinedOutput(); err != nil || strings.Contains(string(log), "Overfull") {
		t.Errorf("%v\n%s", err, log)
	}
}
