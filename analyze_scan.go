package epidyn

import (
	"cmp"
	"context"
	"maps"
	"slices"
)

// ScanResult is what happens along one range. Skipped says why a part is nil.
type ScanResult struct {
	Range        Range              `json:"range"`
	Bifurcations *BifurcationResult `json:"bifurcations"`
	// Sweep has the orbit diagram of the state Shown, with the Lyapunov exponent and the period.
	Sweep   *SweepResult      `json:"sweep"`
	Shown   string            `json:"shown,omitempty"`
	Regimes []Regime          `json:"regimes"`
	Skipped map[string]string `json:"skipped,omitempty"`
}

// Regime is an orbit that is typical of a stretch of a range.
type Regime struct {
	Value float64 `json:"value"`
	// Attractor is one of the sweep's Kinds, and Period that of a map's cycle. Without a sweep both are zero.
	Attractor string `json:"attractor,omitempty"`
	Period    int    `json:"period,omitempty"`
	// Orbit holds two states along the orbit from the start values.
	Orbit []Series `json:"orbit"`
}

// scan explores a range, which the user has chosen or the analysis suggested.
func (a *analysis) scan(ctx context.Context, r Range, chosen bool) *ScanResult {
	core, settings := a.model.core, a.options.Settings
	result := &ScanResult{Range: r, Skipped: map[string]string{}}
	if len(core.States) == 0 {
		result.Skipped["bifurcations"] = "the model has no states"
		return result
	}
	// The branches of a frozen model would mislead beside the orbits of the real one.
	if core.ParamIndex(r.Name) >= 0 && (!a.result.Frozen || !chosen) {
		a.attempt(result.Skipped, "bifurcations", func() (err error) {
			result.Bifurcations, err = a.steady.Bifurcations(ctx, BifurcationOptions{Settings: settings, Vary: []Range{r}})
			return err
		})
	}
	result.Shown = a.shownState(result.Bifurcations)
	if a.result.Frozen && !chosen {
		return result
	}
	if core.Discrete || len(core.States) <= fewStates || chosen {
		if !core.Discrete && len(r.Values) == 0 {
			r.Count = cmp.Or(r.Count, 64)
		}
		a.attempt(result.Skipped, "sweep", func() (err error) {
			of := []string{result.Shown, a.model.builtin("lyapunov"), a.model.builtin("period")}
			result.Sweep, err = a.model.Sweep(ctx, SweepOptions{Settings: settings, Vary: []Range{r}, Of: of})
			return err
		})
	}
	a.attempt(result.Skipped, "regimes", func() error { return a.addRegimes(ctx, result) })
	return result
}

// shownState is the first infected state that a stable branch has, or failing that the first there is.
func (a *analysis) shownState(r *BifurcationResult) string {
	names := append(a.model.stateNames(a.model.core.Infected), a.model.core.States[0].Name)
	for _, name := range names {
		if r != nil && slices.ContainsFunc(r.Branches, func(b Branch) bool {
			return b.Stable && slices.ContainsFunc(b.States[0][name], func(x float64) bool { return x > 0 })
		}) {
			return name
		}
	}
	return names[0]
}

func (a *analysis) addRegimes(ctx context.Context, scan *ScanResult) error {
	core := a.model.core
	partner := slices.IndexFunc(core.StateNames(), func(name string) bool { return name != scan.Shown })
	if partner < 0 {
		return nil
	}
	options := SimulateOptions{Settings: a.options.Settings, Of: []string{core.States[partner].Name, scan.Shown}}
	if core.Discrete {
		options.To, options.Every = 3000, 1
	}
	for _, regime := range scan.typicalValues(core.Discrete) {
		options.Vary = []Range{{Name: scan.Range.Name, Values: []float64{regime.Value}}}
		orbit, err := a.model.Simulate(ctx, options)
		if err != nil {
			return err
		}
		regime.Orbit = orbit.Scenarios[0].Series
		scan.Regimes = append(scan.Regimes, regime)
	}
	return nil
}

// cuts are the values at which the stable equilibria change, between the ends of the range.
func (s *ScanResult) cuts() []float64 {
	cuts := []float64{s.Range.Lo}
	for i := 0; s.Bifurcations != nil && i < len(s.Bifurcations.Points); i++ {
		if p := s.Bifurcations.Points[i]; p.Attracting && p.Period == 1 {
			cuts = append(cuts, p.At[s.Range.Name])
		}
	}
	return append(cuts, s.Range.Hi)
}

// typicalValues picks the middle of the longest stretch of each behaviour, a few in all.
func (s *ScanResult) typicalValues(discrete bool) []Regime {
	const most = 6
	cuts := s.cuts()
	var regimes []Regime
	if s.Sweep == nil || s.Sweep.Attractor == nil {
		for i := 1; i < len(cuts) && i <= most; i++ {
			regimes = append(regimes, Regime{Value: (cuts[i-1] + cuts[i]) / 2})
		}
		return regimes
	}
	stretches := s.longestStretches(cuts, discrete)
	for _, stretch := range stretches[:min(most, len(stretches))] {
		value := s.Sweep.Vary[0].Values[stretch.first+stretch.length/2]
		regimes = append(regimes, Regime{Value: value, Attractor: stretch.attractor, Period: stretch.period})
	}
	slices.SortFunc(regimes, func(a, b Regime) int { return cmp.Compare(a.Value, b.Value) })
	return regimes
}

type behaviour struct {
	segment   int // between which cuts, for an equilibrium
	attractor string
	period    int
}

type stretch struct {
	behaviour
	first, length int
}

// longestStretches gives the longest run of cells of each behaviour, the longest first.
func (s *ScanResult) longestStretches(cuts []float64, discrete bool) []stretch {
	periods := s.Sweep.Columns[2].Values
	longest := map[behaviour]stretch{}
	var run stretch
	for cell, value := range s.Sweep.Vary[0].Values {
		b := behaviour{attractor: s.Sweep.Kinds[s.Sweep.Attractor[cell]]}
		switch b.attractor {
		case "equilibrium":
			b.segment, _ = slices.BinarySearch(cuts[1:], value)
		case "periodic":
			if discrete {
				b.period = int(periods[cell])
			}
		case "unsettled", "diverged", "failed":
			run = stretch{}
			continue
		}
		if b != run.behaviour {
			run = stretch{behaviour: b, first: cell}
		}
		if run.length++; run.length > longest[b].length {
			longest[b] = run
		}
	}
	stretches := slices.SortedFunc(maps.Values(longest), func(a, b stretch) int { return cmp.Or(b.length-a.length, a.first-b.first) })
	return slices.DeleteFunc(stretches, func(run stretch) bool { return 200*run.length < len(periods) })
}
