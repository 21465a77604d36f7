// Package equilibrium finds the admissible equilibria of a model, with no starting guess.
//
// It works on the model without its conserved totals and counters. Every equilibrium lies inside
// one face of the state space, on which certain states are zero and stay zero. On each face, Newton's
// method runs from many starts on log(gains/losses) in the logarithms of the states. That form has
// no units, so it needs no scaling, and it has no root on the face's boundary to be drawn to.
//
// A search proves nothing about what it did not find; package formula does that.
package equilibrium

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
)

// Kind tells an equilibrium's infection.
type Kind string

// The kinds. Other is that of a model with no infected states declared.
const (
	DiseaseFree Kind = "disease-free"
	Endemic     Kind = "endemic"
	Other       Kind = "other"
)

// Point is an equilibrium, or a fixed point of a map.
type Point struct {
	// State has every state of the model. A counter at rest has its start value. It is NaN if it
	// keeps growing, or if its share of a conserved total depends on the path.
	State []float64
	Kind  Kind
	// Eigenvalues are those of Solver.Jacobian, the least stable first.
	Eigenvalues []complex128
	Stability   Stability
	// Unstable counts the eigenvalues that are clearly unstable.
	Unstable int
	// Residual is the largest imbalance of an equation, relative to the size of its terms.
	Residual float64
	// Continuum is the dimension of the family that the point stands for; 0 if it is isolated.
	Continuum int
	// Arbitrary marks a point of a continuum to which the start does not lead.
	Arbitrary bool
	// Spurious marks a fixed point of a scheme that the differential equations lack.
	Spurious bool
}

// Set is the outcome of a search.
type Set struct {
	// Points has the disease-free states first, the one that R0 uses leading; then the others, by
	// increasing infection.
	Points []Point
	// Partial is set where the boundary had too many faces to search them all.
	Partial bool
	// Reduction holds the totals at which the points were found and judged.
	Reduction *model.Reduction
}

// ErrNoDiseaseFree is the error of a model without a disease-free equilibrium.
var ErrNoDiseaseFree = errors.New("no disease-free equilibrium was found")

// Solver holds a model's compiled equations. It is for one goroutine: see Clone.
type Solver struct {
	// Effort multiplies the number of starts; 0 means 1. At 0.25 a search is four times as fast, and
	// misses more of the unstable states.
	Effort float64

	model *model.Model
	// roots are the equations as typed, and dynamics the model itself: a discretised one's map.
	roots, dynamics *system
	uninfected      *expr.Function
	// special is the solver for the last parameter values that conserved a total of their own.
	special *Solver
}

// NewSolver compiles a model, which must be autonomous.
func NewSolver(m *model.Model) (*Solver, error) {
	if err := m.RequireAutonomous("an equilibrium"); err != nil {
		return nil, err
	}
	if len(m.States) == 0 {
		return nil, fault.Input("the model has no states, so it has no equilibria")
	}
	return newSolver(m, (*model.Model).Reduce), nil
}

func newSolver(m *model.Model, reduce func(*model.Model) *model.Reduction) *Solver {
	s := &Solver{model: m, roots: newSystem(m.Base(), reduce(m.Base()))}
	if s.dynamics = s.roots; m.Scheme != nil {
		s.dynamics = newSystem(m, reduce(m))
	}
	s.uninfected = expr.Compile(m.UninfectedStarts(), m.ParamSymbols())
	return s
}

// Clone returns a solver for another goroutine. It shares the compiled code.
func (s *Solver) Clone() *Solver {
	return &Solver{Effort: s.Effort, model: s.model, roots: s.roots.clone(), dynamics: s.dynamics.clone(), uninfected: s.uninfected.Clone()}
}

// Reduction tells the states of Jacobian and of the eigenvalues: its Kept.
func (s *Solver) Reduction() *model.Reduction { return s.dynamics.reduction }

// Jacobian returns the Jacobian of the reduced model, a map's own, at a full state.
func (s *Solver) Jacobian(params, state []float64) [][]float64 {
	return s.dynamics.jacobian(params, s.dynamics.restrict(state))
}

// All searches for every admissible equilibrium. The answer depends on params alone.
func (s *Solver) All(ctx context.Context, params []float64) (Set, error) {
	return s.find(ctx, params, false)
}

// DiseaseFree returns the disease-free equilibrium: of several, the one that is stable without
// infection, else the most populous; of a continuum, the one that the start reaches when its
// infected are still susceptible.
func (s *Solver) DiseaseFree(ctx context.Context, params []float64) (Point, error) {
	if len(s.model.Infected) == 0 {
		return Point{}, fault.Input("the model does not say which states are infected; add `infected NAME, ...` or pass --infected")
	}
	set, err := s.find(ctx, params, true)
	if err != nil {
		return Point{}, err
	}
	if len(set.Points) == 0 {
		return Point{}, ErrNoDiseaseFree
	}
	return set.Points[0], nil
}

// Refine returns the admissible equilibrium that Newton's method reaches from a full state. States
// that are zero in the guess, and stay so, remain zero.
func (s *Solver) Refine(params, guess []float64) (Point, bool) {
	for _, sys := range s.searched() {
		search := sys.newSearch(params, s.Effort)
		x := sys.restrict(guess)
		if search.polish(x, search.closure(nonzero(x))) {
			if state, ok := search.admit(x); ok {
				return s.judge(params, root{state: state, residual: search.residual(x)}, sys != s.roots), true
			}
		}
	}
	return Point{}, false
}

// searched lists the systems whose roots are equilibria. Only rk4 adds fixed points of its own.
func (s *Solver) searched() []*system {
	if s.model.Scheme != nil && s.model.Scheme.Name == "rk4" {
		return []*system{s.roots, s.dynamics}
	}
	return []*system{s.roots}
}

func (s *Solver) find(ctx context.Context, params []float64, diseaseFree bool) (Set, error) {
	set, err := s.search(ctx, params, diseaseFree)
	if err != nil || !slices.ContainsFunc(set.Points, func(p Point) bool { return p.Continuum > 0 }) {
		return set, err
	}
	// A continuum may be a total that only these values conserve, as when births equal deaths.
	totals := s.model.Base().ReduceAt(params).Totals
	if len(totals) == len(s.roots.reduction.Totals) {
		return set, nil
	}
	if s.special == nil || !slices.Equal(totals, s.special.roots.reduction.Totals) {
		s.special = newSolver(s.model, func(m *model.Model) *model.Reduction { return m.ReduceAt(params) })
	}
	s.special.Effort = s.Effort
	return s.special.search(ctx, params, diseaseFree)
}

func (s *Solver) search(ctx context.Context, params []float64, diseaseFree bool) (Set, error) {
	set := Set{Reduction: s.roots.reduction}
	for _, sys := range s.searched() {
		if sys != s.roots && diseaseFree {
			break
		}
		search := sys.newSearch(params, s.Effort)
		search.uninfected = sys.restrict(s.uninfected.Eval(nil, params))
		roots, partial, err := search.run(ctx, diseaseFree)
		if err != nil {
			return Set{}, fmt.Errorf("searching for equilibria: %w", err)
		}
		set.Partial = set.Partial || partial
		for _, r := range roots {
			if sys == s.roots || !s.isEquilibrium(params, r.state) {
				set.Points = append(set.Points, s.judge(params, r, sys != s.roots))
			}
		}
	}
	s.Sort(params, set.Points)
	return set, nil
}

func (s *Solver) isEquilibrium(params, state []float64) bool {
	return s.roots.newSearch(params, 0).residual(s.roots.restrict(state)) < 1e-7
}

// Sort puts points in the order of Set.Points.
func (s *Solver) Sort(params []float64, points []Point) {
	rank := func(p Point) int {
		switch {
		case p.Spurious:
			return 3
		case p.Kind != DiseaseFree:
			return 2
		case s.WithoutInfection(params, p.State) == Sink:
			return 0
		}
		return 1
	}
	slices.SortStableFunc(points, func(a, b Point) int {
		if order := cmp.Compare(rank(a), rank(b)); order != 0 || a.Kind == Other {
			return cmp.Or(order, slices.Compare(a.State, b.State))
		}
		return cmp.Or(cmp.Compare(s.Infection(a.State), s.Infection(b.State)), cmp.Compare(population(b.State), population(a.State)))
	})
}

// Infection adds up the infected states.
func (s *Solver) Infection(state []float64) float64 {
	sum := 0.0
	for _, i := range s.model.Infected {
		sum += math.Abs(state[i])
	}
	return sum
}

func population(state []float64) float64 {
	sum := 0.0
	for _, v := range state {
		if !math.IsNaN(v) {
			sum += v
		}
	}
	return sum
}

// Same reports whether two states are one equilibrium, as far as rounding can tell at a double root.
func Same(a, b []float64) bool {
	for i := range a {
		if math.Abs(a[i]-b[i]) > 2e-7*(math.Abs(a[i])+math.Abs(b[i])) {
			return false
		}
	}
	return true
}
