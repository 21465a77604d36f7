package control

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/syntax"
)

// FindTarget returns the equilibrium of that name or number; of several that fit a name, the one
// with most infection. The default is the endemic one, or without infected states the last of
// those in which most states are not zero.
func FindTarget(ctx context.Context, m *model.Model, name string) (equilibrium.Point, error) {
	solver, err := equilibrium.NewSolver(m)
	if err != nil {
		return equilibrium.Point{}, err
	}
	set, err := solver.All(ctx, m.ParamValues())
	if err != nil {
		return equilibrium.Point{}, err
	}
	name = strings.TrimSpace(name)
	if name == "" && len(m.Infected) > 0 {
		name = "endemic"
	}
	points := set.Points
	if number, err := strconv.Atoi(name); err == nil {
		if number < 1 || number > len(points) {
			return equilibrium.Point{}, fault.Input("--target %d: the equilibria are numbered from 1, and %d were found", number, len(points))
		}
		return points[number-1], nil
	}
	fits, err := targetTest(m, name)
	if err != nil {
		return equilibrium.Point{}, err
	}
	points = slices.DeleteFunc(points, func(p equilibrium.Point) bool { return p.Spurious || !fits(p) })
	switch {
	case len(points) == 0 && name == "":
		return equilibrium.Point{}, fault.Input("no equilibrium was found at these parameter values")
	case len(points) == 0:
		return equilibrium.Point{}, fault.Input("no %s equilibrium was found at these parameter values; change them with --set, or choose another --target", name)
	case name == "":
		slices.Reverse(points)
		return slices.MaxFunc(points, func(a, b equilibrium.Point) int { return countPresent(a) - countPresent(b) }), nil
	case points[0].Kind == equilibrium.DiseaseFree:
		return points[0], nil
	}
	return points[len(points)-1], nil
}

func countPresent(p equilibrium.Point) int {
	return len(slices.DeleteFunc(slices.Clone(p.State), func(x float64) bool { return x == 0 }))
}

func targetTest(m *model.Model, name string) (func(equilibrium.Point) bool, error) {
	switch strings.ToLower(name) {
	case "":
		return func(equilibrium.Point) bool { return true }, nil
	case "endemic":
		return func(p equilibrium.Point) bool { return p.Kind == equilibrium.Endemic }, nil
	case "dfe", "disease-free":
		return func(p equilibrium.Point) bool { return p.Kind == equilibrium.DiseaseFree }, nil
	case "interior":
		return func(p equilibrium.Point) bool {
			return !slices.ContainsFunc(p.State, func(x float64) bool { return x <= 0 })
		}, nil
	}
	list, opens := strings.CutPrefix(name, "only(")
	list, closes := strings.CutSuffix(list, ")")
	if !opens || !closes {
		return nil, fault.Input("--target must be endemic, dfe, interior, only(NAMES) or a number, not %q", name)
	}
	var present []int
	for state := range strings.SplitSeq(list, ",") {
		i := m.StateIndex(syntax.Canonical(strings.TrimSpace(state)))
		if !slices.Contains(m.Infected, i) {
			return nil, fault.Input("--target %s: %q is not an infected state", name, state)
		}
		present = append(present, i)
	}
	return func(p equilibrium.Point) bool {
		return !slices.ContainsFunc(m.Infected, func(i int) bool { return (p.State[i] > 0) != slices.Contains(present, i) })
	}, nil
}
