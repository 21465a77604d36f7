package epidyn

import (
	"context"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/bifurcation"
	"github.com/epidyn/epidyn/internal/analysis/formula"
	"github.com/epidyn/epidyn/internal/expr"
)

// scanFormulas adds closed forms to a scan in one parameter. Where one cannot be derived within
// its budget, the numbers stand alone.
type scanFormulas struct {
	*Model
	book  *formula.Book
	param int
}

func (m *Model) addScanFormulas(ctx context.Context, r *BifurcationResult, d *bifurcation.Diagram, param int) {
	f := scanFormulas{m, formula.For(m.core), param}
	for i, point := range d.Points {
		if point.Period == 1 && bifurcationConventions[point.Type] != "" {
			f.addToPoint(ctx, &r.Points[i], point)
		}
	}
	for _, branch := range d.Branches {
		if arc := branch.Arcs[0]; branch.Period == 1 && arc.Kind != "disease-free" {
			f.addIndependent(ctx, r, arc.Kind, arc.Samples[len(arc.Samples)/2])
		}
	}
}

func (f scanFormulas) paramsAt(value float64) []float64 {
	params := f.core.ParamValues()
	params[f.param] = value
	return params
}

func criticalCondition(kind formula.Kind, equilibrium string, c *formula.Critical) *BifurcationCondition {
	form := closedForm(c.Condition)
	if form.Formula == "" {
		return nil
	}
	return &BifurcationCondition{Type: string(kind), Kind: equilibrium, Formula: form.Formula, LaTeX: form.LaTeX, Absent: c.Absent}
}

func (f scanFormulas) addToPoint(ctx context.Context, out *BifurcationPoint, point bifurcation.Point) {
	kind, params := formula.Kind(point.Type), f.paramsAt(point.At[0])
	found, err := f.book.Bifurcation(ctx, kind, f.param, params, point.State)
	if err != nil {
		return
	}
	value := closedForm(found.Value)
	out.Formula, out.LaTeX, out.Condition = value.Formula, value.LaTeX, criticalCondition(kind, point.Kind, found.Critical)
	if t := point.Threshold; t != nil && t.Infection && point.Kind == "disease-free" {
		out.Threshold.Formulas = f.centre(ctx, params, point)
	}
}

// checked is a formula that gives the value at params, or else none.
func (f scanFormulas) checked(e expr.Expr, params []float64, value float64) ClosedForm {
	form := closedForm(e)
	if form.Formula == "" || !(math.Abs(f.core.EvaluateAt(e, params)-value) <= 1e-6*math.Abs(value)) {
		return ClosedForm{}
	}
	return form
}

// centre gives Castillo-Chavez and Song's a and b.
func (f scanFormulas) centre(ctx context.Context, params []float64, point bifurcation.Point) []Definition {
	r0, err := f.book.ReproductionAt(ctx, params, point.State)
	if err != nil {
		return nil
	}
	t := point.Threshold
	strain := slices.IndexFunc(r0.Strains, func(s formula.Strain) bool { return s.States[0] == t.Invader })
	if strain < 0 {
		return nil
	}
	centre, err := r0.Centre(ctx, strain, f.param)
	if err != nil {
		return nil
	}
	var definitions []Definition
	add := func(name string, e expr.Expr, value float64) {
		if form := f.checked(e, params, value); form.Formula != "" {
			definitions = append(definitions, Definition{name, form.Formula, form.LaTeX})
		}
	}
	add("a", centre.A, t.A)
	add("b", centre.B, t.B)
	return definitions
}

// largestForAbsence is the most states for which a scan asks why it found no oscillation. The
// conditions of larger models are slow to derive, and hold nearly every parameter.
const largestForAbsence = 3

// addIndependent records the conditions for a flip, Neimark-Sacker or Hopf point of a branch that
// do not involve the parameter, and so rule such a point out.
func (f scanFormulas) addIndependent(ctx context.Context, r *BifurcationResult, equilibrium string, sample bifurcation.Sample) {
	if len(f.core.States) > largestForAbsence {
		return
	}
	match, err := f.book.Match(ctx, f.paramsAt(sample.At), sample.States[0])
	if err != nil {
		return
	}
	kinds := []formula.Kind{formula.Hopf}
	if f.core.Discrete {
		kinds = []formula.Kind{formula.Flip, formula.NeimarkSacker}
	}
	for _, kind := range kinds {
		if slices.ContainsFunc(r.Points, func(p BifurcationPoint) bool { return p.Type == string(kind) && p.Kind == equilibrium }) {
			continue
		}
		criticals, err := match.Family.Criticals(ctx, kind)
		if err != nil || slices.ContainsFunc(criticals, func(c *formula.Critical) bool { return !slices.Contains(c.Absent, r.Vary[0].Name) }) {
			continue
		}
		for _, critical := range criticals {
			c := criticalCondition(kind, equilibrium, critical)
			if c != nil && !slices.ContainsFunc(r.Independent, func(known BifurcationCondition) bool { return known.Formula == c.Formula }) {
				r.Independent = append(r.Independent, *c)
			}
		}
	}
}
