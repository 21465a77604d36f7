package epidyn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/epidyn/epidyn/internal/analysis/reproduction"
	"github.com/epidyn/epidyn/internal/version"
)

// AnalyzeOptions configures [Model.Analyze].
type AnalyzeOptions struct {
	Settings
	// Vary replaces the model's scans, or those that [Model.SuggestRanges] picks.
	Vary []Range
	// Fit adds a fit to data. The rest of the analysis keeps the model's own values.
	Fit *FitOptions
	// Patience is how long the whole may take, the fit aside; by default 25 seconds. A section that
	// is not done by then is left out, and says so.
	Patience time.Duration
}

// AnalyzeResult holds every analysis that applies to a model. A section that does not apply or
// that failed is nil, and Skipped has the reason under the section's JSON key.
type AnalyzeResult struct {
	Version string       `json:"version"`
	Model   *Description `json:"model"`
	// Analysed is the model that Model describes: with a name for its step size, and with infected
	// states, where those had to be supplied.
	Analysed *Model `json:"-"`
	// Frozen tells that the model changes in time, and that its formulas, R0, equilibria and
	// branches are those of the model as it stands at time 0.
	Frozen      bool               `json:"frozen,omitempty"`
	Formulas    *FormulasResult    `json:"formulas"`
	R0          *R0Result          `json:"r0"`
	Equilibria  *EquilibriaResult  `json:"equilibria"`
	Scans       []*ScanResult      `json:"scans"`
	Orbit       *SimulateResult    `json:"orbit"`
	Sensitivity *SensitivityResult `json:"sensitivity"`
	Fit         *FitResult         `json:"fit,omitempty"`
	Check       *CheckResult       `json:"check,omitempty"`
	Skipped     map[string]string  `json:"skipped,omitempty"`
	// Warnings are about the analysis as a whole. Each section has its own.
	Warnings []string `json:"warnings,omitempty"`
}

// Analyze runs every analysis that applies. One that fails leaves the others standing.
func (m *Model) Analyze(ctx context.Context, options AnalyzeOptions) (*AnalyzeResult, error) {
	bulk, err := options.kernel()
	if err != nil {
		return nil, err
	}
	if options.Vary, err = m.checkRanges(options.Vary); err != nil {
		return nil, err
	}
	a := &analysis{options: options, result: &AnalyzeResult{Version: version.String(), Skipped: map[string]string{}}}
	a.options.Progress = nil
	if a.prepare(m); options.Fit != nil {
		// A mistake in the data or the flags is the user's to mend, so it stops the analysis.
		if a.result.Fit, err = a.model.Fit(ctx, *options.Fit); errors.Is(err, ErrInput) {
			return nil, err
		} else if err != nil {
			a.result.Skipped["fit"] = err.Error()
		}
	}
	patient, stop := context.WithTimeout(ctx, cmp.Or(options.Patience, 25*time.Second))
	defer stop()
	a.numbersFirst(patient)
	sections := a.sections(patient)
	var group errgroup.Group
	if bulk.Workers() == 1 {
		group.SetLimit(1)
	}
	done := 0
	for _, s := range sections {
		group.Go(func() error {
			a.attempt(a.result.Skipped, s.key, s.run)
			a.lock.Lock()
			defer a.lock.Unlock()
			if done++; options.Progress != nil {
				options.Progress(done, len(sections))
			}
			return nil
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	return a.result, nil
}

// fewStates is the size up to which every section is cheap.
const fewStates = 12

// analysis is one run of Analyze.
type analysis struct {
	options AnalyzeOptions
	// model is the one analysed, and steady the same held still in time.
	model, steady *Model
	result        *AnalyzeResult
	lock          sync.Mutex // guards the maps of reasons, and the progress
}

type section struct {
	key string
	run func() error
}

// prepare makes the assumptions without which little could be said, and records them.
func (a *analysis) prepare(m *Model) {
	a.model = m.derived(m.core.WithNamedStep())
	a.steady = a.model
	if !m.core.Autonomous() {
		if frozen, err := a.model.core.Frozen(0); err == nil {
			a.steady, a.result.Frozen = m.derived(frozen), true
			a.result.Warnings = append(a.result.Warnings, "the model changes in time, so R0, equilibria and branches are those "+
				"of the model frozen at time 0, and need not describe its orbits; --freeze T picks another time")
		}
	}
	if len(m.core.Infected) == 0 && len(m.core.States) > 1 && a.steady.core.Autonomous() {
		a.guessInfected()
	}
	a.result.Analysed, a.result.Model = a.model, a.model.Describe()
}

func (a *analysis) guessInfected() {
	candidates := reproduction.Candidates(a.steady.core)
	if len(candidates) == 0 {
		return
	}
	for _, m := range []**Model{&a.model, &a.steady} {
		if with, err := (*m).With(Changes{Infected: candidates[0]}); err == nil {
			*m = with
		}
	}
	a.result.Warnings = append(a.result.Warnings, fmt.Sprintf("the model does not say which states are infected; %s were taken "+
		"from the form of the equations, and --infected names others", strings.Join(candidates[0], ", ")))
}

// numbersFirst secures R0 and the equilibria of a large model, before its algebra and scans compete for the time.
func (a *analysis) numbersFirst(ctx context.Context) {
	if len(a.model.core.States) <= fewStates {
		return
	}
	r, ignored := a.result, map[string]string{}
	a.attempt(ignored, "r0", func() (err error) {
		r.R0, err = a.steady.R0(ctx, R0Options{NumbersOnly: true})
		return err
	})
	a.attempt(ignored, "equilibria", func() (err error) {
		if r.Equilibria, err = a.steady.Equilibria(ctx, EquilibriaOptions{NumbersOnly: true}); err == nil {
			r.Equilibria.Reason = "the algebra was not done in the time that analyze allows"
		}
		return err
	})
}

// refine replaces a result by a fuller one, and keeps it if that fails.
func refine[T any](result **T, fuller func() (*T, error)) error {
	better, err := fuller()
	if err == nil {
		*result = better
	} else if *result == nil {
		return err
	}
	return nil
}

func (a *analysis) sections(ctx context.Context) []section {
	r, settings := a.result, a.options.Settings
	sections := []section{
		{"r0", func() error {
			return refine(&r.R0, func() (*R0Result, error) { return a.steady.R0(ctx, R0Options{}) })
		}},
		{"equilibria", func() error {
			return refine(&r.Equilibria, func() (*EquilibriaResult, error) { return a.steady.Equilibria(ctx, EquilibriaOptions{}) })
		}},
		{"orbit", func() (err error) {
			r.Orbit, err = a.model.Simulate(ctx, SimulateOptions{Settings: settings})
			return err
		}},
		{"formulas", func() (err error) { r.Formulas, err = a.steady.Formulas(ctx, FormulasOptions{}); return err }},
	}
	if len(a.model.core.Infected) > 0 {
		sections = append(sections, section{"sensitivity", func() (err error) {
			r.Sensitivity, err = a.steady.Sensitivity(ctx, SensitivityOptions{Settings: settings, Of: []string{a.steady.builtin("R0")}})
			return err
		}})
	}
	if a.model.hasClaims() {
		sections = append(sections, section{"check", func() (err error) {
			r.Check, err = a.model.Check(ctx, CheckOptions{Settings: settings, Effort: 0.05})
			return err
		}})
	}
	return append(sections, section{"scans", func() error { return a.scans(ctx) }})
}

// builtin spells a quantity's name so that a declaration of the model cannot hide it.
func (m *Model) builtin(name string) string {
	if m.core.Declares(name) {
		return "@" + name
	}
	return name
}

// attempt runs one part of the analysis, and records under key why it gave nothing.
func (a *analysis) attempt(skipped map[string]string, key string, run func() error) {
	reason := ""
	defer func() {
		if fault := recover(); fault != nil {
			reason = fmt.Sprintf("an internal error stopped it: %v", fault)
		}
		if reason != "" {
			a.lock.Lock()
			defer a.lock.Unlock()
			skipped[key] = reason
		}
	}()
	if err := run(); errors.Is(err, context.DeadlineExceeded) {
		reason = "it was not done in the time that analyze allows; run its own command, or raise --patience"
	} else if err != nil {
		reason = err.Error()
	}
}

func (a *analysis) scans(ctx context.Context) error {
	ranges := a.options.Vary
	if len(ranges) == 0 {
		ranges = a.steady.SuggestRanges(ctx)
	}
	if len(ranges) == 0 {
		return cmp.Or(ctx.Err(), errors.New("no equation has a parameter to vary"))
	}
	chosen := len(a.options.Vary) > 0 || len(a.model.core.Scans) > 0
	for _, r := range ranges {
		a.result.Scans = append(a.result.Scans, a.scan(ctx, r, chosen))
	}
	return nil
}
