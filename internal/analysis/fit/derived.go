package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
)

// derived is a quantity of the parameters.
type derived struct {
	name string
	set  *quantity.Set
	// asked tells the user's own from R0, which is dropped where it says nothing.
	asked bool
}

func (f *fitter) prepareDerived() error {
	if len(f.fitted.Infected) > 0 && !slices.Contains(f.Derived, "R0") && !slices.Contains(f.Derived, "@R0") {
		if set, err := quantity.Compile(f.fitted, []string{"@R0"}, f.quantityOptions()); err == nil {
			f.derived = append(f.derived, derived{name: "R0", set: set})
		}
	}
	for _, text := range f.Derived {
		set, err := quantity.Compile(f.fitted, []string{text}, f.quantityOptions())
		if err != nil {
			return err
		}
		f.derived = append(f.derived, derived{name: text, set: set, asked: true})
	}
	return nil
}

// evaluate returns the quantity and its slopes at a point of the search, or NaN and the reason.
// A reason beside a number is a caution.
func (f *fitter) evaluate(ctx context.Context, d derived, x []float64) (value float64, slopes []float64, reason string) {
	params := f.params(x)
	values, gradients, err := d.set.Gradient(ctx, quantity.Point{Params: params})
	switch {
	case err != nil:
		return math.NaN(), make([]float64, len(x)), err.Error()
	case math.IsNaN(values[0].X):
		return math.NaN(), make([]float64, len(x)), cmp.Or(values[0].Reason, "it is undefined")
	}
	return values[0].X, f.inCoordinates(gradients[0], params), values[0].Reason
}

// onScale is the quantity as a coordinate for a profile. It remembers its last point, which a profile asks for twice.
func (f *fitter) onScale(ctx context.Context, d derived, s scale) func(x []float64) (float64, []float64) {
	var lastX, slopes []float64
	var coordinate float64
	return func(x []float64) (float64, []float64) {
		if !slices.Equal(x, lastX) {
			var value float64
			value, slopes, _ = f.evaluate(ctx, d, x)
			floats.Scale(1/s.slope(value), slopes)
			lastX, coordinate = x, s.coordinate(value)
		}
		return coordinate, slopes
	}
}
