package model

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
)

// Reduction is a model without the states that would make its Jacobian singular everywhere.
type Reduction struct {
	// Model has the kept states and the same parameters. It has no flows.
	Model *Model
	// Kept gives the original index of each kept state.
	Kept []int
	// Full gives each original state in the kept states and the parameters. A counter's is not Valid.
	Full   []expr.Expr
	Totals []Total
	// Counters are the states that only add up, such as cumulative deaths, and that no total fixes.
	Counters []int
	// Shared tells that some counters take part in a conserved total, so that their values depend on the path.
	Shared bool
}

// Total is a conserved linear combination of states.
type Total struct {
	Sum        expr.Expr // in the original states
	Value      expr.Expr // at the start, in parameters
	Eliminated int       // the state that it fixes
}

// Reduce eliminates one state for each total that is conserved at all parameter values, and drops
// the counters. It prefers to eliminate uninfected states, the last declared first.
func (m *Model) Reduce() *Reduction { return m.reduce(nil) }

// ReduceAt also uses the totals that are conserved only at these parameter values, as when a birth
// rate equals a death rate.
func (m *Model) ReduceAt(params []float64) *Reduction {
	fixed, sample := map[expr.Expr]expr.Residue{}, expr.NewSample(0)
	for i, p := range m.Params {
		value := expr.Num(params[i])
		if params[i] == p.Value {
			value = p.Exact
		}
		fixed[p.Symbol] = sample.Of(value)
	}
	return m.reduce(fixed)
}

func (m *Model) reduce(fixed map[expr.Expr]expr.Residue) *Reduction {
	r := &Reduction{Model: m, Full: m.StateSymbols()}
	if len(m.Events) == 0 {
		counters, laws := m.structure(fixed)
		for _, l := range laws {
			r.addTotal(m, l, counters)
		}
		for _, i := range counters {
			if r.Full[i] == m.States[i].Symbol {
				r.Full[i], r.Counters = expr.Expr{}, append(r.Counters, i)
			}
		}
		slices.Sort(r.Counters)
	}
	for i, s := range m.States {
		if r.Full[i] == s.Symbol {
			r.Kept = append(r.Kept, i)
		}
	}
	if len(r.Kept) < len(m.States) {
		r.Model = r.restrict(m)
	}
	return r
}

// isHeadcount reports whether a law adds up people, with all the infected or none. A law such as
// S + E + cumulative cases is none: it would not hold with the starting infected still susceptible.
func (l law) isHeadcount(m *Model) bool {
	weights := collect(m.Infected, func(i int) expr.Residue { return l.weights[i] })
	return len(m.Infected) == 0 || (slices.Max(l.weights) == 1 && slices.Min(weights) == slices.Max(weights))
}

// addTotal records a law. It fixes a counter only if it is a headcount with no other counter in it.
func (r *Reduction) addTotal(m *Model, l law, counters []int) {
	if slices.Contains(counters, l.pivot) && !l.isHeadcount(m) {
		r.Shared = true
		return
	}
	sum, others := expr.Zero, []expr.Expr{}
	for i, residue := range l.weights {
		p, q, small := residue.Fraction()
		if shared := p != 0 && i != l.pivot && slices.Contains(counters, i); shared || !small {
			r.Shared = r.Shared || shared
			return
		}
		term := expr.Mul(expr.Frac(p, q), m.States[i].Symbol)
		if sum = expr.Add(sum, term); i != l.pivot {
			others = append(others, expr.Neg(term))
		}
	}
	value := simplestTotal(m, sum.Substitute(expr.Bind(m.StateSymbols(), m.Starts())))
	r.Totals = append(r.Totals, Total{Sum: sum, Value: value, Eliminated: l.pivot})
	r.Full[l.pivot] = expr.Sum(append([]expr.Expr{value}, others...)...)
}

// simplestTotal writes a sum of start values such as N - I0 + I0 as N.
func simplestTotal(m *Model, value expr.Expr) expr.Expr {
	sample := expr.NewSample(0)
	for _, candidate := range append(m.ParamSymbols(), expr.Nodes(value)...) {
		if sample.Of(candidate) == sample.Of(value) {
			return candidate
		}
	}
	return value
}

// restrict builds the model of the kept states.
func (r *Reduction) restrict(m *Model) *Model {
	sample := expr.NewSample(0)
	replacements := map[expr.Residue]expr.Expr{}
	for _, total := range r.Totals {
		replacements[sample.Of(m.States[total.Eliminated].Symbol)] = r.Full[total.Eliminated]
		replacements[sample.Of(total.Sum)] = total.Value
	}
	// A total that is written out, as in N = S + I + R, becomes its value as a whole.
	reduced := m.rewrite(func(roots []expr.Expr) []expr.Expr {
		found := map[expr.Expr]expr.Expr{}
		for _, e := range expr.Nodes(roots...) {
			if value, ok := replacements[sample.Of(e)]; ok {
				found[e] = value
			}
		}
		for _, i := range r.Counters {
			found[m.States[i].Symbol] = m.States[i].Start
		}
		return expr.SubstituteAll(roots, found)
	})
	return reduced.edit(func(c *Model) {
		old := *c
		c.States, c.RHS, c.Written, c.Flows = nil, nil, nil, nil
		c.Infected, c.Infections = nil, map[int]expr.Expr{}
		for _, i := range r.Kept {
			state := old.States[i]
			state.typedStart = state.Start
			c.States, c.RHS, c.Written = append(c.States, state), append(c.RHS, old.RHS[i]), append(c.Written, old.Written[i])
		}
		for _, i := range old.Infected {
			if k := slices.Index(r.Kept, i); k >= 0 {
				c.Infected = append(c.Infected, k)
				if e, ok := old.Infections[i]; ok {
					c.Infections[k] = e
				}
			}
		}
	})
}
