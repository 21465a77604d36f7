package reproduction

import (
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// Split sorts the gains of the infected states, in the equations as typed (Base). Its slices run
// over the model's Infected.
type Split struct {
	// Terms are the new infections of each infected state, and New is their sum.
	Terms [][]expr.Expr
	New   []expr.Expr
	// Transitions is the net outflow by all else: the state's change is New - Transitions.
	Transitions []expr.Expr
	// Doubtful are the gains that are neither new infections nor plainly transfers. They count as
	// transitions.
	Doubtful []model.Term
}

// NewInfections splits a model's gains. The model need not be autonomous.
func NewInfections(m *model.Model) *Split {
	m = m.Base()
	s := newSorter(m)
	split := &Split{}
	for _, i := range m.Infected {
		var terms []expr.Expr
		if typed, ok := m.Infections[i]; ok {
			terms = slices.DeleteFunc([]expr.Expr{typed}, func(e expr.Expr) bool { return e == expr.Zero })
		} else {
			var others []expr.Expr
			terms, others = s.gains(i)
			for _, gain := range others {
				split.Doubtful = append(split.Doubtful, s.doubtful(i, gain)...)
			}
		}
		split.Terms, split.New = append(split.Terms, terms), append(split.New, expr.Sum(terms...))
		split.Transitions = append(split.Transitions, s.transitions(i, terms))
	}
	return split
}

// Incidence is the rate of all new infections; in a typed map, their number in a step.
func (s *Split) Incidence() expr.Expr { return expr.Sum(s.New...) }

type sorter struct {
	model                       *model.Model
	change                      []expr.Expr
	state, infected, uninfected func(expr.Expr) bool
	// healthy evaluates at a random point without infection, anywhere at any point.
	healthy, anywhere *expr.Sample
	values            map[expr.Expr]float64 // likewise without infection
	losses            []model.Term          // of the infected states
	budget            int
}

func newSorter(m *model.Model) *sorter {
	infected := m.InfectedSymbols()
	others := slices.DeleteFunc(m.StateSymbols(), func(x expr.Expr) bool { return slices.Contains(infected, x) })
	s := &sorter{
		model: m, change: m.Change(), state: expr.Holds(m.StateSymbols()...), infected: expr.Holds(infected...),
		uninfected: expr.Holds(others...), healthy: expr.NewSample(0), anywhere: expr.NewSample(0), budget: 200_000,
		values: map[expr.Expr]float64{},
	}
	for _, x := range infected {
		s.healthy.Fix(x, 0)
		s.values[x] = 0
	}
	s.losses = slices.DeleteFunc(m.Terms(), func(t model.Term) bool { return !t.Loss || !slices.Contains(m.Infected, t.State) })
	return s
}

// gains returns the new infections of state i, and its other gains that are not typed as transfers.
func (s *sorter) gains(i int) (infections, others []expr.Expr) {
	var terms []expr.Expr
	typedAsFlows := false
	for _, flow := range s.model.Flows {
		typedAsFlows = typedAsFlows || flow.To == i || flow.From == i
		switch {
		case flow.To != i || slices.Contains(s.model.Infected, flow.From):
		case flow.From != model.Outside && s.infected(flow.Rate):
			infections = append(infections, flow.Rate)
		default:
			terms = append(terms, s.open(flow.Rate)...)
		}
	}
	if !typedAsFlows {
		terms = s.open(s.change[i])
	}
	for _, term := range terms {
		if _, loss := expr.Negated(term); loss || s.isTransfer(i, term) {
			continue
		}
		if s.isInfection(term) || (s.infected(term) && s.uninfected(term)) {
			infections = append(infections, term)
		} else {
			others = append(others, term)
		}
	}
	return infections, others
}

// transitions returns the infections less the change of state i, without the terms that cancel.
func (s *sorter) transitions(i int, infections []expr.Expr) expr.Expr {
	var result expr.Expr
	for _, terms := range [][]expr.Expr{s.change[i].Terms(), s.open(s.change[i])} {
		result = expr.Zero
		for _, infection := range infections {
			for _, part := range infection.Terms() {
				if at := slices.IndexFunc(terms, func(t expr.Expr) bool { return s.anywhere.Of(t) == s.anywhere.Of(part) }); at >= 0 {
					terms = slices.Delete(terms, at, at+1)
				} else {
					result = expr.Add(result, part)
				}
			}
		}
		cancelled := result == expr.Zero
		for _, term := range terms {
			result = expr.Sub(result, term)
		}
		if cancelled {
			break
		}
	}
	return result
}

// open multiplies a sum out into terms, but leaves whole each product that reads as an infection.
// Terms that cancel without infection, such as S - S*exp(-beta*I), stay together.
func (s *sorter) open(e expr.Expr) []expr.Expr {
	var terms, lasting []expr.Expr
	for _, term := range e.Terms() {
		for _, part := range s.openProduct(term) {
			if s.needsInfection(part) {
				terms = append(terms, part)
			} else {
				lasting = append(lasting, part)
			}
		}
	}
	if together := expr.Sum(lasting...); together != expr.Zero && s.needsInfection(together) {
		return append(terms, together)
	}
	return append(terms, lasting...)
}

func (s *sorter) openProduct(term expr.Expr) []expr.Expr {
	size, loss := expr.Negated(term)
	if !loss {
		size = term
	}
	above, below := size.Factors()
	at := slices.IndexFunc(above, func(f expr.Expr) bool { return s.state(f) && len(f.Terms()) > 1 })
	if s.budget--; at < 0 || s.budget < 0 || s.isInfection(size) {
		return []expr.Expr{term}
	}
	var terms []expr.Expr
	for _, part := range above[at].Terms() {
		positive, negative := expr.Negated(part)
		if !negative {
			positive = part
		}
		above[at] = positive
		product := expr.Div(expr.Product(above...), expr.Product(below...))
		if negative != loss {
			product = expr.Neg(product)
		}
		terms = append(terms, s.openProduct(product)...)
	}
	return terms
}

// needsInfection reports whether e is zero without infection. Residues cannot tell that of
// min(1, beta*I), so positive numbers are tried too.
func (s *sorter) needsInfection(e expr.Expr) bool {
	return s.healthy.Of(e) == 0 || s.valueWithout(e) == 0
}

func (s *sorter) valueWithout(e expr.Expr) float64 {
	value, known := s.values[e]
	if constant, ok := e.Float(); ok {
		return constant
	} else if known {
		return value
	}
	var args [3]float64
	for i, arg := range e.Args() {
		args[i] = s.valueWithout(arg)
	}
	if e.Op() == expr.OpSymbol {
		value = 0.1 + 0.3*float64(s.anywhere.Of(e))/expr.Modulus
	} else {
		value = expr.Compute(e.Op(), e.Order(), args[0], args[1], args[2])
	}
	s.values[e] = value
	return value
}

// isInfection recognises a product of a number of susceptibles and something that needs infection.
func (s *sorter) isInfection(term expr.Expr) bool {
	above, _ := term.Factors()
	return s.needsInfection(term) && s.infected(term) && slices.ContainsFunc(above, s.isSusceptible)
}

// isSusceptible recognises S, S + (1 - sigma)*V, and what is left of a population, as in N - I - R.
func (s *sorter) isSusceptible(factor expr.Expr) bool {
	whole, rest := true, false
	for _, term := range factor.Terms() {
		_, negative := expr.Negated(term)
		if negative && s.infected(term) {
			rest = true
		}
		if negative && !s.state(term) && factor.Terms()[0] != expr.One {
			return false
		}
		whole = whole && !negative && s.uninfected(term) && !s.infected(term)
	}
	return whole || (rest && !s.needsInfection(factor))
}

func (s *sorter) isTransfer(to int, gain expr.Expr) bool {
	return slices.ContainsFunc(s.losses, func(loss model.Term) bool {
		return loss.State != to && s.anywhere.Of(loss.Size) == s.anywhere.Of(gain)
	})
}

// doubtful returns the parts of a gain that no other infected state seems to lose: a transfer shares
// a rate with a loss of the state that it is proportional to, as p*sigma*E does with (sigma + mu)*E.
func (s *sorter) doubtful(to int, gain expr.Expr) []model.Term {
	parts, _ := model.Expand(gain, func(e expr.Expr) bool { return e.Terms()[0] != expr.One })
	var doubtful []model.Term
	for _, part := range parts {
		rates := slices.DeleteFunc(expr.Symbols(part), s.state)
		_, loss := expr.Negated(part)
		loss = loss != (s.model.Evaluate(expr.Product(rates...)) < 0)
		shared := slices.ContainsFunc(s.losses, func(loss model.Term) bool {
			return loss.State != to && part.DependsOn(s.model.States[loss.State].Symbol) && (len(rates) == 0 || loss.Size.DependsOn(rates...))
		})
		// In a map, what stays of a state is written as a gain.
		_, stays := model.WithoutFactor(part, s.model.States[to].Symbol)
		if !loss && !shared && s.infected(part) && (!stays || !s.model.Discrete) {
			doubtful = append(doubtful, model.Term{State: to, Size: part})
		}
	}
	return doubtful
}
