package epidyn

import (
	"fmt"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/formula"
	"github.com/epidyn/epidyn/internal/expr"
)

// EquilibriumFormulas describes one branch of equilibria, whether or not it exists at the model's values.
type EquilibriumFormulas struct {
	// Kind is disease-free, endemic or other.
	Kind string `json:"kind"`
	// State has the coordinates in the parameters and the Unknowns; one that is too long is empty.
	// Counters are left out.
	State []Definition `json:"state"`
	// Short has the same with reproduction numbers, in an order in which each may use those before it.
	Short []Definition `json:"short"`
	// Unknowns are what no linear step determines. Equations, each equal to 0, are what they satisfy;
	// with fewer of those, the equilibria form a continuum. Force defines an unknown that is no state.
	Unknowns  []string     `json:"unknowns,omitempty"`
	Equations []ClosedForm `json:"equations,omitempty"`
	Force     Definition   `json:"force,omitzero"`
	// Polynomial lists the coefficients of a single equation, the constant first.
	Polynomial []CoefficientFormulas `json:"polynomial,omitempty"`
	// Unique tells that it is a quadratic that never has two positive roots.
	Unique bool `json:"unique,omitempty"`
	// Exists lists the conditions for the state to be admissible. It is empty if that is always so.
	Exists     []Inequality        `json:"exists"`
	Stability  *StabilityFormulas  `json:"stability,omitempty"`
	Thresholds []ThresholdFormulas `json:"thresholds,omitempty"`
	// Notes say what has no formula, and why, under the keys "exists", "stability" and "thresholds".
	Notes map[string]string `json:"notes,omitempty"`
}

// CoefficientFormulas is a coefficient of a polynomial.
type CoefficientFormulas struct {
	ClosedForm
	// Short says the same with reproduction numbers.
	Short ClosedForm `json:"short,omitzero"`
	// Negative is the condition under which it is negative.
	Negative Inequality `json:"negative,omitzero"`
}

// StabilityFormulas is the linearisation at an equilibrium, of the map if the model is discretised.
type StabilityFormulas struct {
	// States names the rows of the Jacobian: all but counters and those that conserved totals fix.
	States []string `json:"states"`
	// InStates tells that states appear in the formulas, and stand for their values at the equilibrium.
	InStates bool           `json:"in_states"`
	Jacobian [][]ClosedForm `json:"jacobian"`
	// Factors multiply to the characteristic polynomial.
	Factors []FactorFormulas `json:"factors"`
}

// FactorFormulas is a factor of a characteristic polynomial.
type FactorFormulas struct {
	Degree       int `json:"degree"`
	Multiplicity int `json:"multiplicity"`
	// Coefficients are a1 to an in x^n + a1 x^(n-1) + ... + an. Note says why there are none.
	Coefficients []Definition `json:"coefficients,omitempty"`
	Note         string       `json:"note,omitempty"`
	// Eigenvalue is the root of a factor of degree 1. Short says the same with reproduction numbers.
	Eigenvalue ClosedForm `json:"eigenvalue,omitzero"`
	Short      ClosedForm `json:"short,omitzero"`
	// Conditions are those of Jury, or of Routh and Hurwitz, given that the equilibrium exists. Above
	// degree 2 they use the names of the Coefficients.
	Conditions []Inequality `json:"conditions,omitempty"`
}

// maxDetailedFamilies bounds the equilibria that get more than their coordinates, since a model with many
// strains or patches has one for each subset of them.
const maxDetailedFamilies = 8

func (w *formulaWriter) addEquilibria(result *FormulasResult) {
	all, err := w.book.Equilibria(w.ctx)
	if err != nil {
		return
	}
	if result.Complete = all.Missing == nil; !result.Complete {
		result.Notes["equilibria"] = fmt.Sprintf("There may be other equilibria, without a formula: %v.", all.Missing)
	}
	for _, f := range all.Families {
		e := w.equilibrium(f)
		detailed := len(result.Equilibria) < maxDetailedFamilies && !slices.Contains(e.Equations, ClosedForm{})
		if detailed && !w.addExistence(&e, f) {
			continue
		}
		if slices.ContainsFunc(e.Short, func(d Definition) bool { return d.Formula == "" }) || slices.Contains(e.Equations, ClosedForm{}) {
			result.Complete, result.Notes["equilibria"] = false, "There are other equilibria, whose formulas are too long to be of use."
			continue
		}
		if !detailed {
			e.Notes["exists"] = fmt.Sprintf("Existence and stability are derived for the first %d equilibria only.", maxDetailedFamilies)
		} else if stability := w.addStability(&e, f); stability != nil {
			w.addThresholds(&e, f, stability)
		}
		result.Equilibria = append(result.Equilibria, e)
	}
}

func (w *formulaWriter) equilibrium(f *formula.Family) EquilibriumFormulas {
	core := w.model.core
	e := EquilibriumFormulas{Kind: "other", Exists: []Inequality{}, Notes: map[string]string{}}
	if f.DiseaseFree {
		e.Kind = "disease-free"
	} else if len(core.Infected) > 0 {
		e.Kind = "endemic"
	}
	for i, coordinate := range f.State {
		if coordinate.Valid() {
			e.State = append(e.State, define(core.States[i].Name, coordinate))
		}
	}
	e.Short = e.State
	for _, equation := range f.Equations {
		e.Equations = append(e.Equations, longForm(equation))
	}
	for _, x := range slices.Backward(f.Unknowns) {
		if e.Unknowns = append(e.Unknowns, x.Name()); core.StateIndex(x.Name()) < 0 {
			e.Force = define(x.Name(), f.Force)
		}
	}
	for _, coef := range f.Polynomial {
		e.Polynomial = append(e.Polynomial, CoefficientFormulas{ClosedForm: longForm(coef)})
	}
	return e
}

// addExistence reports false for an equilibrium that never exists.
func (w *formulaWriter) addExistence(e *EquilibriumFormulas, f *formula.Family) bool {
	existence, err := f.Existence(w.ctx, w.r0)
	if err != nil {
		e.Notes["exists"] = fmt.Sprintf("No formula for where it exists: %v.", err)
		return true
	}
	e.Exists, e.Short = append(e.Exists, inequalities(existence.Conditions...)...), nil
	if slices.ContainsFunc(e.Exists, func(c Inequality) bool { return c.Formula == "" && c.Short.Formula == "" }) {
		e.Exists, e.Notes["exists"] = []Inequality{}, "The condition for its existence is too long to be of use."
	}
	e.Unique = existence.Unique
	for _, i := range existence.Order {
		e.Short = append(e.Short, define(w.model.core.States[i].Name, existence.State[i]))
	}
	for k, coef := range existence.Polynomial {
		if e.Polynomial[k].Negative = inequalities(existence.Negative[k])[0]; coef != f.Polynomial[k] {
			e.Polynomial[k].Short = longForm(coef)
		}
	}
	return !existence.Never
}

// maxLinearisedStates bounds the models whose Jacobian is derived at an endemic state.
const maxLinearisedStates = 12

func (w *formulaWriter) addStability(e *EquilibriumFormulas, f *formula.Family) *formula.Stability {
	if !f.DiseaseFree && len(f.State) > maxLinearisedStates {
		e.Notes["stability"] = fmt.Sprintf("No formula for the Jacobian: the model has more than %d states.", maxLinearisedStates)
		return nil
	}
	s, err := f.Stability(w.ctx, w.r0)
	if err != nil {
		e.Notes["stability"] = fmt.Sprintf("No formula for the Jacobian: %v.", err)
		return nil
	}
	e.Stability = &StabilityFormulas{States: w.model.stateNames(s.States), InStates: s.InStates, Jacobian: closedMatrix(s.Jacobian)}
	for _, factor := range s.Factors {
		written := FactorFormulas{
			Degree: factor.Degree, Multiplicity: factor.Multiplicity,
			Eigenvalue: closedForm(factor.Eigenvalue), Short: closedForm(factor.Short), Conditions: inequalities(factor.Conditions...),
		}
		for k, coef := range factor.Coefficients {
			written.Coefficients = append(written.Coefficients, define(w.book.Symbol(fmt.Sprint("a", k+1)).Name(), coef))
		}
		if factor.Missing != nil {
			written.Note = factor.Missing.Error()
		}
		e.Stability.Factors = append(e.Stability.Factors, written)
	}
	return s
}

var thresholdNames = map[formula.Kind]string{formula.Fold: "fold", formula.Flip: "flip", formula.NeimarkSacker: "Neimark-Sacker", formula.Hopf: "Hopf"}

// addThresholds lists the folds, and the other bifurcations where the Jacobian is short in the parameters.
func (w *formulaWriter) addThresholds(e *EquilibriumFormulas, f *formula.Family, s *formula.Stability) {
	if f.Continuum() {
		return
	}
	kinds := []formula.Kind{formula.Fold, formula.Flip, formula.NeimarkSacker, formula.Hopf}
	long := func(factor formula.Factor) bool {
		return factor.Degree > 3 || (factor.Degree == 3 && s.InStates && len(s.States) > 3)
	}
	if slices.ContainsFunc(s.Factors, long) || (len(f.Unknowns) > 0 && (len(s.States) > 3 || f.Polynomial == nil)) {
		if kinds = kinds[:1]; f.Polynomial == nil {
			kinds = nil
		}
		if !f.DiseaseFree || w.model.core.Discrete {
			e.Notes["thresholds"] = "Its stability changes where one of the conditions for it becomes an equality. That is not solved for a parameter, since it would be too long."
		}
	}
	for _, kind := range kinds {
		if d := w.model.core.Derivative; kind == formula.Hopf && d != nil && d.Name == "caputo" {
			continue
		}
		criticals, err := f.Criticals(w.ctx, kind)
		if err != nil {
			e.Notes["thresholds"] = fmt.Sprintf("No formula for a %s point: %v.", thresholdNames[kind], err)
		}
		for _, c := range criticals {
			if !formula.Brief(c.Condition) {
				e.Notes["thresholds"] = fmt.Sprintf("The condition for a %s point is too long to be of use.", thresholdNames[kind])
				continue
			}
			threshold := w.threshold(kind, c, w.vary)
			if !c.Witnessed && (kind != formula.Fold || c.Provided == nil) {
				threshold.Note = "A search along this condition met no admissible state with that bifurcation, so it may never occur."
			} else if kind != formula.Fold && !f.DiseaseFree && len(s.States) <= 2 && len(w.model.core.Params) > 0 {
				w.addNormalForm(threshold, f, c)
			}
			e.Thresholds = append(e.Thresholds, *threshold)
		}
	}
}

func (w *formulaWriter) addNormalForm(threshold *ThresholdFormulas, f *formula.Family, c *formula.Critical) {
	param := append(slices.Clone(w.vary), 0)[0]
	form, err := f.NormalForm(w.ctx, formula.Kind(threshold.Type), c, param)
	if err != nil {
		threshold.Note = fmt.Sprintf("No formula for the normal form: %v.", err)
		return
	}
	local := &LocalFormulas{Parameter: form.Eliminated.Of.String(), Coefficient: closedForm(form.Coefficient), Other: closedForm(form.Other)}
	if len(form.Right) > 1 && !slices.ContainsFunc(slices.Concat(form.Right, form.Left), func(e expr.Expr) bool { return !formula.Brief(e) }) {
		local.Q, local.P = closedForms(form.Right), closedForms(form.Left)
	}
	if threshold.Type != string(formula.Flip) {
		local.Eigenvalue, local.Trace, local.Det = form.Eigenvalue.Name(), closedForm(form.Trace), closedForm(form.Det)
	}
	if threshold.Local = local; form.Missing != nil {
		threshold.Note = fmt.Sprintf("No formula for the coefficient: %v.", form.Missing)
	}
}
