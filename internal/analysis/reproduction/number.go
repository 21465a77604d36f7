package reproduction

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// Numbers are the matrices and reproduction numbers at one state.
type Numbers struct {
	R0      float64
	Strains []float64
	F, V    [][]float64
}

// At evaluates R0 at a full disease-free state.
func (g *Generation) At(params, state []float64) (Numbers, error) {
	n := len(g.F)
	rows := linalg.Rows(g.entries.Clone().Eval(nil, params, state), 2*n)
	numbers := Numbers{F: rows[:n], V: rows[n:]}
	if !linalg.Finite(rows...) {
		return numbers, errors.New("R0 is undefined: the equations have no derivative at the disease-free state")
	}
	for _, strain := range g.Strains {
		next, err := NextGeneration(submatrix(numbers.F, strain.Block), submatrix(numbers.V, strain.Block))
		if err != nil {
			return numbers, errors.New("R0 is undefined: some infected state is never left, so V is singular")
		}
		value, err := linalg.SpectralRadius(next)
		if err != nil {
			return numbers, fmt.Errorf("computing R0: %w", err)
		}
		numbers.Strains, numbers.R0 = append(numbers.Strains, value), max(numbers.R0, value)
	}
	return numbers, nil
}

// NextGeneration returns F V⁻¹.
func NextGeneration(f, v [][]float64) ([][]float64, error) {
	transposed := linalg.NewMatrix(len(v), len(v))
	for i, row := range v {
		for j, entry := range row {
			transposed[j][i] = entry
		}
	}
	var lu linalg.LU
	if err := lu.Factor(transposed); err != nil {
		return nil, err
	}
	next := make([][]float64, len(f))
	for i, row := range f {
		next[i] = slices.Clone(row)
		lu.Solve(next[i])
	}
	return next, nil
}

func submatrix(a [][]float64, block []int) [][]float64 {
	rows := linalg.NewMatrix(len(block), len(block))
	for r, i := range block {
		for c, j := range block {
			rows[r][c] = a[i][j]
		}
	}
	return rows
}

// Result is R0 at the model's disease-free state.
type Result struct {
	Numbers
	DiseaseFree equilibrium.Point
}

// Compute finds the disease-free state with a solver of the same model, and R0 there.
func (g *Generation) Compute(ctx context.Context, solver *equilibrium.Solver, params []float64) (Result, error) {
	point, err := solver.DiseaseFree(ctx, params)
	if errors.Is(err, equilibrium.ErrNoDiseaseFree) {
		return Result{}, g.explainNoDiseaseFree(params)
	} else if err != nil {
		return Result{}, err
	}
	numbers, err := g.At(params, point.State)
	return Result{numbers, point}, err
}

func (g *Generation) explainNoDiseaseFree(params []float64) error {
	m := g.model.Base()
	inflows := expr.Compile(m.WithoutInfection(m.Change()...), m.ParamSymbols(), m.StateSymbols()).
		Eval(nil, params, slices.Repeat([]float64{math.Phi}, len(m.States)))
	for _, i := range m.Infected {
		if math.Abs(inflows[i]) > 0 {
			return fault.Input("R0 needs a disease-free equilibrium, and there is none: %s gains even when nobody is infected; "+
				"set that inflow to 0, or correct the list of infected states", m.States[i].Name)
		}
	}
	return fmt.Errorf("R0 needs a disease-free equilibrium, and %w; if the population grows or shrinks for ever, "+
		"write the model in fractions of it, or make births equal deaths", equilibrium.ErrNoDiseaseFree)
}

// Caveats lists why R0 = 1 is not the threshold of the disease-free state's stability, if it is not.
func (g *Generation) Caveats(solver *equilibrium.Solver, params []float64, r Result) []string {
	var caveats []string
	if class := solver.WithoutInfection(params, r.DiseaseFree.State); class == equilibrium.Saddle || class == equilibrium.Source {
		caveats = append(caveats, "the disease-free state is unstable even without infection")
	}
	if slices.ContainsFunc(r.F, func(row []float64) bool { return slices.Min(row) < 0 }) {
		caveats = append(caveats, "F has a negative entry, so some new infections are negative")
	}
	if !g.transitionsDie(r.V) {
		caveats = append(caveats, "the infected do not die out when new infections stop; "+
			"if some gain that counts as a transition is an infection, say so with `infections`")
	}
	for i, row := range r.V {
		for j, entry := range row {
			if i != j && entry > 1e-12*math.Abs(row[i]) {
				return append(caveats, "V has a positive entry off its diagonal, so one infected state drains another")
			}
		}
	}
	if r.R0 < 1 && r.DiseaseFree.Unstable > 0 && caveats == nil && g.model.Discrete {
		caveats = append(caveats, "the map's step is too large, and the disease-free state is unstable although R0 < 1")
	}
	return caveats
}

func (g *Generation) transitionsDie(v [][]float64) bool {
	values, err := linalg.Eigenvalues(v)
	return err == nil && !slices.ContainsFunc(values, func(value complex128) bool { return real(value) < 0 })
}
