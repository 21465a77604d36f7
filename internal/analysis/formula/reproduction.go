package formula

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/analysis/reproduction"
	"github.com/epidyn/epidyn/internal/expr"
)

// Reproduction is the next-generation method at one disease-free state.
type Reproduction struct {
	// Formula is R0. It is not valid if a strain has only a Polynomial.
	Formula expr.Expr
	// Symbol stands for R0 in the short forms of other results.
	Symbol expr.Expr
	// State is the disease-free state of the whole model. Where R0 does not depend on it, it may be left
	// in the states' symbols.
	State []expr.Expr
	// Infected indexes the states of the rows and columns of F and V.
	Infected []int
	F, V     [][]expr.Expr
	// Matrix is F V^-1 on the states that new infections enter, which Entered indexes.
	Entered []int
	Matrix  [][]expr.Expr
	// Strains are in the order of package reproduction.
	Strains []Strain

	book *Book
}

// Strain is the reproduction number of a set of states that infect one another.
type Strain struct {
	States []int
	Symbol expr.Expr
	// Formula is the number. Where it is not valid, the number is the largest root of the Polynomial,
	// whose coefficients are listed from the constant one up.
	Formula    expr.Expr
	Polynomial []expr.Expr
	// Radicand is Formula^Power, where that is rational. Power is 0 otherwise.
	Radicand expr.Expr
	Power    int
	// Criticals are the surfaces on which the number is 1: as a rule, one.
	Criticals []*Critical
	// Transmission indexes a parameter of the new infections that moves the number, or is -1.
	Transmission int

	block     []int     // the states that infect one another, if the number is proved to decide their stability
	threshold expr.Expr // zero where the number is 1, if there is no Radicand
}

// Reproduction derives R0 at the disease-free state that the numerical route picks at these values.
func (b *Book) Reproduction(ctx context.Context, params []float64) (*Reproduction, error) {
	g, err := b.generation(ctx)
	if err != nil {
		return nil, err
	}
	solver, err := equilibrium.NewSolver(b.model)
	if err != nil {
		return nil, err
	}
	point, err := solver.DiseaseFree(ctx, params)
	if err != nil {
		return nil, err
	}
	r0, err := b.ReproductionAt(ctx, params, point.State)
	if err != nil {
		return nil, err
	}
	if r0.compare(g)(params, point.State) == disagrees {
		return nil, errNoMatch
	}
	return r0, nil
}

// ReproductionAt is Reproduction for a caller that has the numerical disease-free state already.
func (b *Book) ReproductionAt(ctx context.Context, params, state []float64) (*Reproduction, error) {
	match, err := b.match(ctx, params, state)
	if err == nil && match.State != nil {
		return b.reproductionAt(ctx, match.State)
	}
	// On a continuum the start values pick the state. Failing that, R0 may not depend on it.
	formulas := b.model.UninfectedStarts()
	if err == nil && match.Family.Continuum() {
		formulas = substituteValid(match.Family.State, expr.Bind(b.model.StateSymbols(), formulas))
	}
	if !(b.distance(formulas, params, state) < matchTolerance) {
		for i, symbol := range b.model.StateSymbols() {
			if formulas[i] = symbol; state[i] == 0 {
				formulas[i] = expr.Zero
			}
		}
	}
	return b.reproductionAt(ctx, formulas)
}

func (b *Book) generation(ctx context.Context) (*reproduction.Generation, error) {
	type key struct{}
	return remember(ctx, b.memo, key{}, func() (*reproduction.Generation, error) { return reproduction.New(b.model) })
}

func (b *Book) reproductionAt(ctx context.Context, state []expr.Expr) (*Reproduction, error) {
	type key struct{ state expr.Expr }
	g, err := b.generation(ctx)
	if err != nil {
		return nil, err
	}
	// Graphs are interned, so one that strings the coordinates together identifies the state.
	strung := expr.Time
	for _, coordinate := range orNaN(state) {
		strung = expr.Min(strung, coordinate)
	}
	return remember(ctx, b.memo, key{strung}, func() (r0 *Reproduction, err error) {
		if err = b.derive(ctx, []expr.Expr{eigenvalue}, func(r *algebra.Ring) { r0 = b.newReproduction(r, g, state) }); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(slices.Concat(slices.Concat(r0.F, r0.V)...), expr.Holds(b.model.StateSymbols()...)) {
			return nil, errors.New("it depends on the disease-free state, which has no closed form")
		}
		return r0, r0.verify(g)
	})
}

func (b *Book) newReproduction(r *algebra.Ring, g *reproduction.Generation, state []expr.Expr) *Reproduction {
	values := map[expr.Expr]algebra.Frac{}
	for i, symbol := range b.model.StateSymbols() {
		if state[i].Valid() && state[i] != symbol {
			values[symbol] = r.From(state[i])
		}
	}
	at := r.At(values)
	f, v := at.Matrix(g.F), at.Matrix(g.V)
	r0 := &Reproduction{Symbol: b.Symbol("R0"), State: state, Infected: b.model.Infected, F: f.Exprs(), V: v.Exprs(), book: b}
	for k, strain := range g.Strains {
		s := strainNumber(r, f.Select(strain.Block), v.Select(strain.Block))
		s.States, s.Symbol = strain.States, r0.Symbol
		if len(g.Strains) > 1 {
			s.Symbol = b.Symbol(fmt.Sprint("R0", k+1))
		}
		if s.Power > 0 {
			s.threshold = expr.Sub(s.Radicand, expr.One)
		}
		// A number whose threshold is too long to write is still worth having.
		_ = r.Try(r.WorkLeft()/2, func() { s.Criticals = b.newCriticals(facts{r: r}, r.From(s.threshold)) })
		if !b.model.Discrete && decidesStability(r, f.Select(strain.Block), v.Select(strain.Block)) {
			s.block = slices.Sorted(slices.Values(strain.States[:len(strain.Block)]))
		}
		s.Transmission = b.transmission(g, strain.Block, s)
		r0.Strains = append(r0.Strains, s)
	}
	r0.Formula = largest(r0.Strains)
	// A state that infects nobody and is never left makes V singular, and harms no strain's number.
	_ = r.Try(r.WorkLeft(), func() {
		entered := enteredRows(f)
		k := newGeneration(r, f, v, entered)
		r0.Entered, r0.Matrix = mapEach(entered, func(row int) int { return r0.Infected[row] }), k.exprs()
	})
	return r0
}

func largest(strains []Strain) expr.Expr {
	result := expr.Zero
	for k, s := range strains {
		switch {
		case !s.Formula.Valid():
			return expr.Expr{}
		case k == 0:
			result = s.Formula
		default:
			result = expr.Max(result, s.Formula)
		}
	}
	return result
}

// transmission prefers a parameter named beta, and else takes the first of the new infections.
func (b *Book) transmission(g *reproduction.Generation, block []int, s Strain) int {
	var entries []expr.Expr
	for _, i := range block {
		for _, j := range block {
			entries = append(entries, g.F[i][j])
		}
	}
	candidates := slices.DeleteFunc(expr.Symbols(entries...), func(p expr.Expr) bool {
		return !slices.Contains(b.params, p) || !s.threshold.DependsOn(p)
	})
	if len(candidates) == 0 {
		return -1
	}
	named := slices.IndexFunc(candidates, func(p expr.Expr) bool { return strings.HasPrefix(p.Name(), "beta") })
	return slices.Index(b.params, candidates[max(named, 0)])
}

// Expand replaces the symbols of the reproduction numbers by their formulas. r0 may be nil.
func (r0 *Reproduction) Expand(e expr.Expr) expr.Expr {
	formulas := map[expr.Expr]expr.Expr{}
	for i := 0; r0 != nil && i < len(r0.Strains); i++ {
		if s := r0.Strains[i]; s.Formula.Valid() {
			formulas[s.Symbol] = s.Formula
		}
	}
	return e.Substitute(formulas)
}

// numbers reads the reproduction numbers that have a formula. r0 may be nil.
func (r0 *Reproduction) numbers(r *algebra.Ring) (numbers []number) {
	for i := 0; r0 != nil && i < len(r0.Strains); i++ {
		s := r0.Strains[i]
		// Without a number, formulas stay in the parameters.
		_ = r.Try(r.WorkLeft()/8, func() {
			if r.Assume(s.Symbol, interior(positiveNumbers)); s.Power > 0 && s.Radicand.Op() != expr.OpConst {
				numbers = append(numbers, number{s.Symbol, s.Power, r.From(s.Radicand)})
			}
		})
	}
	return numbers
}
