package epidyn

import (
	"cmp"
	"context"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/bifurcation"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/syntax"
)

// BifurcationOptions says where to look for bifurcations.
type BifurcationOptions struct {
	Settings
	// Vary holds one parameter, for branches and their points, or two, for curves in the plane.
	// Only the ends of a range count. With none, it is the model's first scan statement.
	Vary []Range
	// MaxPeriod is the longest cycle of a map to follow; by default 16.
	MaxPeriod int
	// NoCycles leaves out the cycles of a map and the limit cycles of differential equations.
	NoCycles bool
	// NoFormulas skips the search for closed forms.
	NoFormulas bool
	// DirectionBy names a second parameter. Each threshold is followed through it, to find where
	// forward and backward change places.
	DirectionBy string
}

const longestPeriod = 128

// Bifurcations finds, locates and classifies the bifurcations in one or two parameters.
func (m *Model) Bifurcations(ctx context.Context, options BifurcationOptions) (*BifurcationResult, error) {
	analyzer, err := bifurcation.New(m.core)
	if err != nil {
		return nil, err
	}
	vary, ranges, err := m.bifurcationRanges(options)
	if err != nil {
		return nil, err
	}
	second, err := m.directionParam(options.DirectionBy, ranges)
	if err != nil {
		return nil, err
	}
	analyzer.Progress = options.Progress
	params := m.core.ParamValues()
	var diagram *bifurcation.Diagram
	if len(ranges) == 1 {
		diagram, err = analyzer.Scan(ctx, params, ranges[0], bifurcation.Options{MaxPeriod: options.MaxPeriod, NoCycles: options.NoCycles})
	} else {
		diagram, err = analyzer.Plane(ctx, params, ranges[0], ranges[1])
	}
	if err != nil {
		return nil, err
	}
	limits, err := analyzer.StepLimits(ctx, params)
	if err != nil {
		return nil, err
	}
	result := m.bifurcationResult(vary, diagram, limits)
	for i, point := range diagram.Points {
		if second < 0 || point.Threshold == nil {
			continue
		}
		changes, err := analyzer.DirectionChanges(ctx, params, ranges[0].Param, second, point)
		if err != nil {
			return nil, err
		}
		threshold := result.Points[i].Threshold
		threshold.DirectionBy = m.core.Params[second].Name
		for _, change := range changes {
			threshold.DirectionChanges = append(threshold.DirectionChanges, valuesByName([]string{vary[0].Name, threshold.DirectionBy}, change.At))
		}
	}
	if len(ranges) == 1 && !options.NoFormulas {
		m.addScanFormulas(ctx, result, diagram, ranges[0].Param)
	}
	return result, ctx.Err()
}

func (m *Model) bifurcationRanges(options BifurcationOptions) ([]Range, []bifurcation.Range, error) {
	vary := options.Vary
	if len(vary) == 0 && len(m.core.Scans) > 0 {
		vary = []Range{{Name: m.core.Scans[0].Name}}
	}
	_, err := options.kernel()
	switch {
	case err != nil:
		return nil, nil, err
	case len(vary) == 0:
		return nil, nil, fault.Input("name a parameter and its range: --vary NAME=LO..HI")
	case len(vary) > 2:
		return nil, nil, fault.Input("bifurcations takes one or two --vary, not %d", len(vary))
	case options.MaxPeriod < 0 || options.MaxPeriod > longestPeriod:
		return nil, nil, fault.Input("--max-period must lie between 1 and %d, but is %d", longestPeriod, options.MaxPeriod)
	}
	if vary, err = m.checkRanges(vary); err != nil {
		return nil, nil, err
	}
	var ranges []bifurcation.Range
	for i, r := range vary {
		param := m.core.ParamIndex(r.Name)
		switch {
		case param < 0:
			return nil, nil, fault.Input("%s is a state, and bifurcations lie in parameters; sweep varies a start value", r.Name)
		case !(r.Hi-r.Lo > 1e-9*max(r.Hi, -r.Lo)):
			return nil, nil, fault.Input("the range of %s is too narrow; write --vary %[1]s=LO..HI", r.Name)
		}
		vary[i] = Range{Name: r.Name, Lo: r.Lo, Hi: r.Hi, Log: r.Log}
		ranges = append(ranges, bifurcation.Range{Param: param, Lo: r.Lo, Hi: r.Hi})
	}
	return vary, ranges, nil
}

// directionParam returns the index of the parameter that DirectionBy names, or -1 for none.
func (m *Model) directionParam(name string, ranges []bifurcation.Range) (int, error) {
	if name == "" {
		return -1, nil
	}
	name = syntax.Canonical(name)
	_, err := m.core.RangeOf(name)
	param := m.core.ParamIndex(name)
	if param < 0 || slices.ContainsFunc(ranges, func(r bifurcation.Range) bool { return r.Param == param }) || len(ranges) > 1 {
		return -1, cmp.Or(err, fault.Input("--direction-by goes with one --vary, and names another parameter"))
	}
	return param, nil
}
