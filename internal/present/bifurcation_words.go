package present

import (
	"cmp"
	"math"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/report"
)

var bifurcationNames = strings.NewReplacer(
	"neimark-sacker", "Neimark-Sacker", "bogdanov-takens", "Bogdanov-Takens", "chenciner", "Chenciner", "hopf", "Hopf",
	"fractional-", "fractional ", "generalised-", "generalised ", "double-", "double ", "degenerate-", "degenerate ",
	"resonance-", "resonance ", "direction-change", "change of direction", "border-collision", "border collision",
	"branch-point", "branch point", "-of-cycles", " of cycles", "period-doubling", "period doubling",
)

// bifurcationName is a type as a reader would write it.
func bifurcationName(kind string) string { return bifurcationNames.Replace(kind) }

// bifurcationSubject names what bifurcates.
func bifurcationSubject(kind string, period float64) string {
	switch {
	case period != 1:
		return "the cycle of period " + report.Number(period)
	case kind == "other":
		return "the equilibrium"
	}
	return "the " + kind + " state"
}

func bifurcationPlace(r *epidyn.BifurcationResult, at map[string]float64) report.Text {
	var values []report.Text
	for _, v := range r.Vary {
		values = append(values, report.T(report.Sym(v.Name), " = ", at[v.Name]))
	}
	return report.T(values)
}

// BifurcationSentence says in plain words what happens at a point of the result.
func BifurcationSentence(r *epidyn.BifurcationResult, p epidyn.BifurcationPoint) report.Text {
	if len(r.Vary) == 2 {
		return report.T("At ", bifurcationPlace(r, p.At), " ", junctionEvent(p), " (", bifurcationName(p.Type), ").")
	}
	gap := " "
	if p.Threshold != nil {
		gap = ", " // a symbol follows
	}
	return report.T("At ", bifurcationPlace(r, p.At), gap, bifurcationEvent(p), " (", bifurcationVerdict(p), ").",
		thresholdSentences(r, p), stepSentence(r, p))
}

// bifurcationVerdict is the direction, the type and the coefficient.
func bifurcationVerdict(p epidyn.BifurcationPoint) report.Text {
	verdict := report.T(strings.TrimSpace(p.Direction + " " + bifurcationName(p.Type)))
	if math.IsNaN(p.Coefficient) {
		return verdict
	}
	return report.T(verdict, ", ", report.Sym(coefficientLetter(p.Type)), " = ", report.Digits(shownCoefficient(p), 4))
}

func coefficientLetter(kind string) string {
	return cmp.Or(map[string]string{"flip": "c", "pitchfork": "c", "neimark-sacker": "d", "hopf": "l1"}[kind], "a")
}

// shownCoefficient is 0 where the coefficient is within its error of that.
func shownCoefficient(p epidyn.BifurcationPoint) float64 {
	if math.Abs(p.Coefficient) <= p.CoefficientError {
		return 0
	}
	return p.Coefficient
}

func bifurcationEvent(p epidyn.BifurcationPoint) report.Text {
	subject := bifurcationSubject(p.Kind, p.Period)
	switch p.Type {
	case "fold":
		return foldEvent(p)
	case "transcritical":
		return branchPointEvent(p, subject)
	case "flip":
		return birthEvent(p, subject, "cycle of period "+report.Number(2*p.Period))
	case "neimark-sacker":
		if p.Period > 1 {
			return birthEvent(p, subject, "set of closed curves")
		}
		return birthEvent(p, subject, "closed curve")
	case "hopf":
		return birthEvent(p, subject, "oscillation of period "+report.Number(2*math.Pi/p.Frequency))
	case "pitchfork":
		return birthEvent(p, subject, "pair of branches")
	case "border-collision":
		return report.T(subject, " meets a kink of the model, and an eigenvalue leaps across the stability boundary")
	case "fractional-hopf":
		return report.T("a pair of eigenvalues of ", subject, " reaches the edge of the sector of stability, |arg λ| = απ/2")
	case "fold-of-cycles":
		return report.T("two limit cycles, of period ", p.Period, ", meet and vanish")
	case "period-doubling":
		return report.T("the limit cycle of period ", p.Period, " doubles its period")
	case "torus":
		return report.T("the limit cycle of period ", p.Period, " gains a second frequency")
	}
	return report.T("another branch of cycles crosses the limit cycle of period ", p.Period)
}

func foldEvent(p epidyn.BifurcationPoint) report.Text {
	pair := "two " + strings.TrimPrefix(p.Kind+" ", "other ") + "equilibria"
	if p.Period > 1 {
		pair = "two cycles of period " + report.Number(p.Period)
	}
	if p.Attracting {
		pair += ", one of them stable,"
	}
	if p.Side == "" {
		return report.T(pair, " meet")
	}
	return report.T(pair, " meet and vanish; they exist ", p.Side, " this value")
}

func birthEvent(p epidyn.BifurcationPoint, subject, born string) report.Text {
	switch {
	case p.Direction == "degenerate" && p.Attracting:
		return report.T(subject, " changes stability, and the usual test cannot tell what is born")
	case p.Direction == "degenerate":
		return report.T(subject, " is not stable on either side, and another of its eigenvalues crosses the stability boundary")
	case !p.Attracting:
		return report.T(subject, ", unstable on both sides, sheds an unstable ", born)
	case p.Direction == "subcritical":
		return report.T(subject, " loses its stability abruptly, as an unstable ", born, ", which exists ", p.Side, " this value, shrinks onto it")
	case p.Side == "below":
		return report.T(subject, " gives way, below this value, to a stable ", born)
	}
	return report.T(subject, " gives way to a stable ", born)
}

func branchPointEvent(p epidyn.BifurcationPoint, subject string) report.Text {
	if p.Threshold == nil {
		if p.Attracting && p.Direction == "" {
			return report.T("two branches cross and exchange their stability")
		}
		return report.T("two branches cross")
	}
	invader := report.Sym(p.Threshold.Invader)
	r0, isThreshold := report.Sym("R0"), p.Kind == "disease-free" && p.Threshold.Infection
	if p.Step != nil && p.Step.Artefact {
		isThreshold = false // R0 belongs to the differential equations
	}
	opening := report.T(invader, " can first invade ", subject)
	switch {
	case isThreshold && p.Attracting && p.Direction == "forward":
		return report.T(r0, " passes 1, and ", p.Side, " this value a stable endemic state grows out of the disease-free one")
	case isThreshold && p.Attracting && p.Direction == "backward":
		return report.T(r0, " passes 1, and an unstable endemic state exists ", p.Side, " this value, where ", r0, " < 1")
	case isThreshold && p.Attracting:
		opening = report.T(r0, " passes 1")
	case isThreshold && p.Direction == "degenerate":
		opening = report.T("the reproduction number of ", invader, " passes 1")
	case isThreshold:
		opening = report.T("the reproduction number of ", invader, " passes 1, where the disease-free state is not stable on either side")
	case !p.Threshold.Infection:
		opening = report.T(invader, " can first grow from zero")
	}
	if p.Side == "" {
		return opening
	}
	return report.T(opening, "; a state with ", invader, " > 0 branches off ", p.Side, " this value")
}

func thresholdSentences(r *epidyn.BifurcationResult, p epidyn.BifurcationPoint) report.Text {
	t := p.Threshold
	if t == nil {
		return nil
	}
	var text report.Text
	if !math.IsNaN(t.Fold) {
		text = report.T(" That branch turns at ", report.Sym(r.Vary[0].Name), " = ", t.Fold, ", so an endemic state remains until ", report.Sym("R0"), " falls below ", t.FoldR0, ".")
	}
	for _, change := range t.DirectionChanges {
		text = report.T(text, " The direction changes at ", report.Sym(t.DirectionBy), " = ", change[t.DirectionBy],
			", where the threshold is ", bifurcationPlace(r, change), ".")
	}
	if t.DirectionBy != "" && len(t.DirectionChanges) == 0 {
		text = report.T(text, " No value of ", report.Sym(t.DirectionBy), " was found that changes the direction.")
	}
	return text
}

func stepSentence(r *epidyn.BifurcationResult, p epidyn.BifurcationPoint) report.Text {
	switch step := p.Step; {
	case step == nil || p.Period > 1:
		return nil
	case step.Artefact && step.Stable:
		return report.T(" This is an effect of the step size: in the differential equations that state is stable here.")
	case step.Artefact:
		return report.T(" This is an effect of the step size: the differential equations have no such point.")
	case step.Counterpart == p.At[r.Vary[0].Name]:
		return report.T(" The differential equations have it too.")
	}
	return report.T(" The differential equations have a Hopf point at ", report.Sym(r.Vary[0].Name), " = ", p.Step.Counterpart, ", which the step moves here.")
}

func junctionEvent(p epidyn.BifurcationPoint) string {
	subject := bifurcationSubject(p.Kind, 1)
	event, ok := map[string]string{
		"cusp":                 "two fold curves meet, and bound a wedge with three equilibria",
		"bogdanov-takens":      subject + " has a double eigenvalue 0, where a Hopf curve ends",
		"generalised-hopf":     "the Hopf bifurcation changes between supercritical and subcritical",
		"generalised-flip":     "the flip changes between supercritical and subcritical",
		"chenciner":            "the Neimark-Sacker bifurcation changes between supercritical and subcritical",
		"degenerate-pitchfork": "the pitchfork changes between supercritical and subcritical",
		"direction-change":     "the threshold changes between forward and backward",
		"resonance-1:1":        subject + " has a double eigenvalue 1, where a Neimark-Sacker curve ends",
		"resonance-1:2":        subject + " has a double eigenvalue -1, where a Neimark-Sacker curve ends on a flip curve",
		"resonance-1:3":        "the Neimark-Sacker angle is 2π/3",
		"resonance-1:4":        "the Neimark-Sacker angle is π/2",
	}[p.Type]
	if !ok {
		return subject + " has two bifurcations at once"
	}
	return event
}
