package present

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/figure"
	"github.com/epidyn/epidyn/internal/format/table"
	"github.com/epidyn/epidyn/internal/report"
)

// Check shows a table of verdicts, and then the grounds for each refutation.
func Check(m *epidyn.Model, r *epidyn.CheckResult) *View {
	v := &View{Result: r, Warnings: r.Warnings, CSV: func(w io.Writer) error { return claimsCSV(w, r) }}
	verdicts := report.NewTable("Claim", "Verdict", "Grounds").Titled("The verdict on each claim.")
	counts := map[string]int{}
	var refutations, remarks []report.Block
	for _, c := range r.Claims {
		verdicts.Row(c.Name, claimVerdict(c.Verdict), claimGrounds(c))
		counts[c.Verdict]++
		if c.Verdict == "refuted" {
			refutations = append(refutations, claimRefutation(m, c)...)
		} else if len(c.Notes) > 0 {
			remarks = append(remarks, report.P(report.Bold(c.Name), ": ", strings.Join(c.Notes, "; "), "."))
		}
	}
	v.Refuted, v.Figures = counts["refuted"] > 0, []*figure.Figure{verdictFigure(counts)}
	v.Blocks = append([]report.Block{report.P(claimCounts(counts)), verdicts}, remarks...)
	if counts["held"]+counts["vacuous"] > 0 {
		v.Blocks = append(v.Blocks, claimRanges(r)...)
	}
	v.Blocks = append(v.Blocks, refutations...)
	return v
}

var verdictOrder = []string{"proved", "held", "refuted", "vacuous"}

// verdictFigure has a bar for each verdict.
func verdictFigure(counts map[string]int) *figure.Figure {
	var lengths []float64
	for _, verdict := range verdictOrder {
		lengths = append(lengths, float64(counts[verdict]))
	}
	return figure.New("verdicts", "The number of claims with each verdict.", figure.Panel{
		X: figure.Axis{Label: "claims", Zero: true, Integer: true}, Y: figure.Axis{Categories: verdictOrder},
		Layers: []figure.Layer{figure.Bars(lengths, nil, nil)},
	})
}

func claimVerdict(verdict string) report.Text {
	switch verdict {
	case "proved":
		return report.Good(verdict)
	case "refuted":
		return report.Bad(verdict)
	}
	return report.T(verdict)
}

func claimCounts(counts map[string]int) string {
	var parts []string
	for _, verdict := range verdictOrder {
		if counts[verdict] > 0 {
			parts = append(parts, fmt.Sprint(counts[verdict], " ", verdict))
		}
	}
	return "Claims: " + strings.Join(parts, ", ") + "."
}

func claimGrounds(c epidyn.Claim) string {
	switch {
	case c.Pointwise && c.Verdict == "proved":
		return "true at its one point"
	case c.Pointwise && c.Verdict == "refuted":
		return "false at its one point"
	case c.Pointwise:
		return "not decided at its one point"
	case c.Verdict == "proved":
		return "exact algebra"
	case c.Verdict == "refuted":
		return "a counterexample"
	case c.Verdict == "held":
		return fmt.Sprintf("no counterexample among %d points", c.Points)
	case len(c.Notes) > 0:
		return fmt.Sprintf("none of %d points tested it", c.Tried)
	}
	return fmt.Sprintf("none of %d points met the premise", c.Tried)
}

// claimRanges says what held means, with the ranges that all the searches of a verdict covered.
func claimRanges(r *epidyn.CheckResult) []report.Block {
	var blocks []report.Block
	for _, kind := range []struct{ verdict, sentence string }{
		{"held", "Held is no proof: it says that a search found no counterexample among the points that met the premise."},
		{"vacuous", "A vacuous claim was never put to the test."},
	} {
		var claims []epidyn.Claim
		for _, c := range r.Claims {
			if c.Verdict == kind.verdict && len(c.Ranges) > 0 {
				claims = append(claims, c)
			}
		}
		if len(claims) > 0 {
			blocks = append(blocks, report.P(kind.sentence, " The ranges were ", report.And(claimCommonRanges(claims)), "."))
		}
	}
	if r.Effort < 1 && blocks != nil {
		blocks = append(blocks, report.Note("This was a short search. ", report.Mono("epidyn check"), " at its usual effort may prove and refute more."))
	}
	return blocks
}

func claimCommonRanges(claims []epidyn.Claim) []report.Text {
	var names []string
	common := map[string]epidyn.ClaimRange{}
	for _, c := range claims {
		for _, span := range c.Ranges {
			if old, seen := common[span.Name]; seen {
				span.Lo, span.Hi = max(span.Lo, old.Lo), min(span.Hi, old.Hi)
			} else {
				names = append(names, span.Name)
			}
			common[span.Name] = span
		}
	}
	texts := make([]report.Text, len(names))
	for i, name := range names {
		texts[i] = report.T(report.Sym(name), " from ", common[name].Lo, " to ", common[name].Hi)
	}
	return texts
}

func claimRefutation(m *epidyn.Model, c epidyn.Claim) []report.Block {
	var facts []report.Text
	if len(c.Evidence.Changed) > 0 && !c.Pointwise {
		var values []report.Text
		for _, name := range c.Evidence.Changed {
			values = append(values, report.T(report.Sym(name), " = ", claimNumber(c.Counterexample[name], 15)))
		}
		facts = append(facts, report.T("It fails at ", report.And(values), "."))
	} else if !c.Pointwise {
		facts = append(facts, report.T("It fails at the model's own values."))
	}
	for _, value := range c.Evidence.Values {
		if math.IsNaN(value.Value) {
			facts = append(facts, report.T(report.Mono(value.Expression), " has no value."))
		} else {
			facts = append(facts, report.T(report.Mono(value.Expression), " = ", claimNumber(value.Value, 10)))
		}
	}
	for _, e := range c.Evidence.Equilibria {
		if !c.Pointwise || len(c.Evidence.Values) == 0 || !e.Exists {
			facts = append(facts, claimEquilibrium(m, e))
		}
	}
	if c.Evidence.Fate != "" {
		facts = append(facts, report.T("The orbit from ", claimState(m, c.Evidence.Start), " ", c.Evidence.Fate, "."))
	}
	for _, note := range c.Notes {
		facts = append(facts, report.T("Note that ", note, "."))
	}
	blocks := []report.Block{report.H2(c.Name), report.P(report.Mono(c.Statement)), report.Bullets(facts...)}
	if c.Set != "" {
		blocks = append(blocks, report.Verbatim("--set "+c.Set))
	}
	return blocks
}

// claimNumber has up to that many digits, and no more than it needs.
func claimNumber(x float64, digits int) report.Text {
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', digits-1, 64), "e")
	return report.Digits(x, max(6, len(strings.TrimRight(mantissa, "0"))-1))
}

func claimEquilibrium(m *epidyn.Model, e epidyn.ClaimEquilibrium) report.Text {
	name := report.Mono(e.Name)
	if e.Name == "other" {
		name = report.T("Another equilibrium")
	}
	if !e.Exists {
		return report.T(name, " does not exist.")
	}
	text := report.T(name, " is at ", claimState(m, e.State))
	if e.Stability == "" {
		return report.T(text, ".")
	}
	var values []string
	for _, z := range e.Eigenvalues {
		if z.Im >= 0 {
			values = append(values, strings.Replace(report.Complex(complex(z.Re, z.Im)), " + ", " ± ", 1))
		}
	}
	article := map[string]string{"sink": "a ", "saddle": "a ", "source": "a "}[e.Stability]
	return report.T(text, ". It is ", article, e.Stability, ", with eigenvalues ", report.And(values), ".")
}

func claimState(m *epidyn.Model, state map[string]float64) report.Text {
	var parts []report.Text
	for _, s := range m.Describe().States {
		if value, ok := state[s.Name]; ok {
			parts = append(parts, report.T(report.Sym(s.Name), " = ", value))
		}
	}
	return report.Join(", ", parts)
}

func claimsCSV(w io.Writer, r *epidyn.CheckResult) error {
	out := table.NewWriter(w, "name", "verdict", "statement", "counterexample", "points")
	for _, c := range r.Claims {
		out.Text(c.Name, c.Verdict, c.Statement, c.Set)
		out.Number(float64(c.Points))
		out.EndRow()
	}
	return out.Flush()
}
