package epidyn

import (
	"fmt"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/formula"
	"github.com/epidyn/epidyn/internal/expr"
)

// R0Formulas is the next-generation method at the disease-free state that the model's values select.
type R0Formulas struct {
	// Name is the symbol that stands for R0 in other formulas. It is R0 unless the model uses that name.
	Name string `json:"name"`
	// ClosedForm is R0, if every strain has one.
	ClosedForm
	// Infected names the rows and columns of F and V. For a model typed as a map, V is I - T.
	Infected []string       `json:"infected"`
	F        [][]ClosedForm `json:"f"`
	V        [][]ClosedForm `json:"v"`
	// Matrix is F V^-1 on the states that new infections enter, which Entered names. The other rows are zero.
	Entered []string         `json:"entered"`
	Matrix  [][]ClosedForm   `json:"matrix"`
	Strains []StrainFormulas `json:"strains"`
}

// StrainFormulas describes the reproduction number of one strain.
type StrainFormulas struct {
	Name   string   `json:"name"`
	States []string `json:"states"`
	ClosedForm
	// Polynomial, where no radical will do, has the number as its largest root. The constant comes first.
	Polynomial []ClosedForm `json:"polynomial,omitempty"`
	// Indices are the sensitivity indices (p/R) dR/dp, by parameter.
	Indices []Definition `json:"indices,omitempty"`
	// Threshold is where the number is 1.
	Threshold *ThresholdFormulas `json:"threshold,omitempty"`
}

// ThresholdFormulas describes a surface in parameter space on which a bifurcation occurs.
type ThresholdFormulas struct {
	// Type is transcritical, fold, flip, neimark-sacker or hopf.
	Type      string     `json:"type"`
	Condition ClosedForm `json:"condition"`
	// Provided must hold as well, so that the critical eigenvalues are complex or a double root positive.
	Provided []Inequality `json:"provided,omitempty"`
	// Values solve the Condition for those varied parameters in which it is linear or quadratic.
	Values []Definition `json:"values,omitempty"`
	// Absent lists the parameters that the Condition does not involve.
	Absent []string `json:"absent,omitempty"`
	// Local holds the normal form, where one was derived. Note says why it, or a part of it, is missing.
	Local *LocalFormulas `json:"local,omitempty"`
	Note  string         `json:"note,omitempty"`
}

// LocalFormulas holds the normal form at a threshold. Its formulas are true only there.
type LocalFormulas struct {
	// Parameter is the one that is varied, or the one that has been replaced by its critical value.
	Parameter string `json:"parameter"`
	// Coefficient follows the conventions of [Model.Bifurcations]. At R0 = 1 it is Castillo-Chavez and
	// Song's a, with their B beside it, and Backward is the condition a > 0.
	Coefficient ClosedForm  `json:"coefficient,omitzero"`
	B           ClosedForm  `json:"b,omitzero"`
	Backward    *Inequality `json:"backward,omitempty"`
	// Other is the second eigenvalue at a flip. For a complex pair, Eigenvalue names the root of
	// x^2 - Trace x + Det that lies above the axis.
	Other      ClosedForm `json:"other,omitzero"`
	Eigenvalue string     `json:"eigenvalue,omitempty"`
	Trace      ClosedForm `json:"trace,omitzero"`
	Det        ClosedForm `json:"det,omitzero"`
	// Q and P are the critical eigenvectors, with <p, q> = 1.
	Q []ClosedForm `json:"q,omitempty"`
	P []ClosedForm `json:"p,omitempty"`
}

func (w *formulaWriter) addR0(result *FormulasResult) {
	core := w.model.core
	if len(core.Infected) == 0 {
		return
	}
	r0, err := w.book.Reproduction(w.ctx, core.ParamValues())
	if err != nil {
		result.Notes["r0"] = fmt.Sprintf("No formula for R0: %v.", err)
		return
	}
	if w.r0 = r0; len(w.vary) == 0 {
		w.vary = w.usualParams()
	}
	result.R0 = &R0Formulas{
		Name: r0.Symbol.Name(), ClosedForm: closedForm(r0.Formula),
		Infected: w.model.stateNames(r0.Infected), F: closedMatrix(r0.F), V: closedMatrix(r0.V),
		Entered: w.model.stateNames(r0.Entered), Matrix: closedMatrix(r0.Matrix),
	}
	for k, s := range r0.Strains {
		strain := StrainFormulas{
			Name: s.Symbol.Name(), States: w.model.stateNames(s.States), ClosedForm: closedForm(s.Formula),
			Polynomial: closedForms(s.Polynomial), Indices: w.indices(s.Formula), Threshold: w.invasion(k),
		}
		if strain.Formula == "" && s.Formula.Valid() {
			result.Notes["r0"] = "The formula for R0 is too long to be of use."
		}
		result.R0.Strains = append(result.R0.Strains, strain)
	}
}

// usualParams picks a transmission rate of each strain, and the step size.
func (w *formulaWriter) usualParams() []int {
	var indices []int
	for _, s := range w.r0.Strains {
		indices = appendNewIndex(indices, s.Transmission)
	}
	if scheme := w.model.core.Scheme; scheme != nil {
		indices = appendNewIndex(indices, slices.Index(w.model.core.ParamSymbols(), scheme.H))
	}
	return indices
}

// maxIndexedNodes is the size of the longest reproduction number whose indices are listed.
const maxIndexedNodes = 200

func (w *formulaWriter) indices(number expr.Expr) []Definition {
	var indices []Definition
	for i, p := range w.model.core.Params {
		if !number.Valid() || number.TreeSize(maxIndexedNodes) == maxIndexedNodes || !number.DependsOn(p.Symbol) {
			continue
		}
		if index, err := w.book.Elasticity(w.ctx, number, i); err == nil && formula.Brief(index) {
			indices = append(indices, define(p.Name, index))
		}
	}
	return indices
}

// invasion describes the threshold of a strain, with a and b for the first varied parameter that moves it.
func (w *formulaWriter) invasion(strain int) *ThresholdFormulas {
	s, params := w.r0.Strains[strain], w.model.core.Params
	if len(s.Criticals) != 1 || !formula.Printable(s.Criticals[0].Condition) {
		return nil
	}
	c := s.Criticals[0]
	candidates := slices.DeleteFunc(slices.Clone(w.vary), func(i int) bool { return slices.Contains(c.Absent, params[i].Name) })
	if len(candidates) == 0 {
		candidates = appendNewIndex(nil, s.Transmission)
	}
	threshold := w.threshold(formula.Transcritical, c, candidates)
	if len(candidates) == 0 {
		return threshold
	}
	centre, err := w.r0.Centre(w.ctx, strain, candidates[0])
	if err != nil {
		threshold.Note = fmt.Sprintf("No formula for the coefficients a and b: %v.", err)
		return threshold
	}
	threshold.Local = &LocalFormulas{
		Parameter: params[candidates[0]].Name, Coefficient: closedForm(centre.A), B: closedForm(centre.B),
		Backward: &inequalities(centre.Backward)[0],
	}
	return threshold
}

func (w *formulaWriter) threshold(kind formula.Kind, c *formula.Critical, vary []int) *ThresholdFormulas {
	threshold := &ThresholdFormulas{Type: string(kind), Condition: closedForm(c.Condition), Provided: inequalities(c.Provided...), Absent: c.Absent}
	for _, i := range vary {
		values, _ := c.Values(w.ctx, i) // without them the condition stands alone
		for _, value := range values {
			threshold.Values = append(threshold.Values, define(w.model.core.Params[i].Name, value))
		}
	}
	return threshold
}
