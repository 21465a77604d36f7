package epidyn

import (
	"cmp"
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/epidyn/epidyn/examples"
	"github.com/epidyn/epidyn/internal/analysis/claim"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/syntax"
	"github.com/epidyn/epidyn/internal/textfile"
)

// CheckOptions says which claims to judge besides the model's own. By default they are those of
// NAME.claims beside a model that was loaded from NAME.epi.
type CheckOptions struct {
	Settings
	// Claims is the text of a claims file.
	Claims string
	// ClaimsFile is the name of that text in errors. If Claims is empty, it is the path to read.
	ClaimsFile string
	// Effort multiplies the work spent on each claim; by default 1.
	Effort float64
	// To ends the orbit for peak and peaktime; by default it runs until it settles.
	To float64
}

// CheckResult has a verdict for each claim, in the order of the text.
type CheckResult struct {
	Claims []Claim `json:"claims"`
	// File is the claims file that was read, if any.
	File     string   `json:"file,omitempty"`
	Effort   float64  `json:"effort"`
	Warnings []string `json:"warnings,omitempty"`
}

// Claim is a statement with its verdict.
type Claim struct {
	Name      string `json:"name"`
	Statement string `json:"statement"`
	// Verdict is "proved", "refuted", "held" (no counterexample was found, which is no proof) or
	// "vacuous" (no point met the premise).
	Verdict string `json:"verdict"`
	// Pointwise marks a claim about one point, and not about all.
	Pointwise bool `json:"pointwise"`
	// Points counts those that met the premise, of the Tried that were drawn from the Ranges.
	Points int          `json:"points"`
	Tried  int          `json:"tried"`
	Ranges []ClaimRange `json:"ranges,omitempty"`
	// Counterexample has the value of every parameter and state on which a refuted claim depends.
	Counterexample map[string]float64 `json:"counterexample,omitempty"`
	// Set is the argument of --set that gives the model at the counterexample.
	Set string `json:"set,omitempty"`
	// Evidence is what was computed at the counterexample, or at the claim's one point.
	Evidence *ClaimEvidence `json:"evidence,omitempty"`
	Notes    []string       `json:"notes,omitempty"`
}

// ClaimRange is the interval from which a parameter, a state or the time was drawn.
type ClaimRange struct {
	Name string  `json:"name"`
	Lo   float64 `json:"lo"`
	Hi   float64 `json:"hi"`
}

// ClaimEvidence describes one point.
type ClaimEvidence struct {
	// Changed lists the names whose values there differ from the model's, in the model's order.
	Changed    []string           `json:"changed,omitempty"`
	Values     []ClaimValue       `json:"values,omitempty"`
	Equilibria []ClaimEquilibrium `json:"equilibria,omitempty"`
	// Start is a positive state whose orbit meets the Fate described, and not the attracting equilibrium.
	Start map[string]float64 `json:"start,omitempty"`
	Fate  string             `json:"fate,omitempty"`
}

// ClaimValue is an expression that a claim compares. An undefined Value is NaN.
type ClaimValue struct {
	Expression string  `json:"expression"`
	Value      float64 `json:"value"`
}

// ClaimEquilibrium is one that a claim names, or "other" for one that keeps it from attracting.
type ClaimEquilibrium struct {
	Name        string             `json:"name"`
	Exists      bool               `json:"exists"`
	State       map[string]float64 `json:"state,omitempty"`
	Stability   string             `json:"stability,omitempty"`
	Eigenvalues []Complex          `json:"eigenvalues,omitempty"`
}

// The limits on one call of Check.
const (
	maxClaims = 1000
	maxEffort = 1000
)

// Check judges claims about the model. A refuted claim is a verdict, not an error.
func (m *Model) Check(ctx context.Context, options CheckOptions) (*CheckResult, error) {
	bulk, err := options.kernel()
	switch {
	case err != nil:
		return nil, err
	case !(options.Effort >= 0 && options.Effort <= maxEffort):
		return nil, fault.Input("--effort must be positive and at most %d, but is %v", maxEffort, options.Effort)
	case !(options.To >= 0) || math.IsInf(options.To, 0):
		return nil, fault.Input("--to must be positive and finite, but is %v", options.To)
	}
	file, err := m.claimsFile(options)
	if err != nil {
		return nil, err
	}
	claims := slices.Concat(m.core.Claims, file.Claims)
	switch {
	case len(claims) == 0:
		return nil, fault.Input(`there are no claims to check: add a line such as claim "Threshold": if R0 < 1 then stable(dfe) to the model, or to a .claims file`)
	case len(claims) > maxClaims:
		return nil, fault.Input("%d claims are past the limit of %d", len(claims), maxClaims)
	}
	result := &CheckResult{File: file.Source.File, Effort: cmp.Or(options.Effort, 1)}
	verdicts, err := claim.Check(ctx, m.core, claims, file.Lets, claim.Options{
		Options: bulk, Seed: options.seed(), Effort: result.Effort, Horizon: options.To,
	})
	if err != nil {
		return nil, err
	}
	for _, verdict := range verdicts {
		result.Claims = append(result.Claims, m.newClaim(verdict))
		if verdict.Unsure {
			result.Warnings = append(result.Warnings, verdict.Claim.Name+": "+strings.Join(verdict.Notes, "; "))
		}
	}
	return result, nil
}

// hasClaims reports whether Check has anything to judge by default.
func (m *Model) hasClaims() bool {
	file, err := m.claimsFile(CheckOptions{})
	return len(m.core.Claims) > 0 || err != nil || len(file.Claims) > 0
}

// claimsFile parses the claims that the options name. Without any it is an empty file.
func (m *Model) claimsFile(options CheckOptions) (*syntax.File, error) {
	name, data := cmp.Or(options.ClaimsFile, "claims"), []byte(options.Claims)
	if options.Claims == "" {
		var err error
		if name, data, err = m.readClaims(options.ClaimsFile); err != nil {
			return nil, err
		}
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fault.Input("%s: %w", name, err)
	}
	return claim.ParseFile(name, text)
}

// readClaims reads the file at path, or with none the one beside the model, which need not exist.
func (m *Model) readClaims(path string) (name string, data []byte, err error) {
	const extension = ".claims"
	optional := path == ""
	if optional && strings.HasPrefix(m.path, examplePrefix) {
		path = m.path
	} else if optional {
		path = strings.TrimSuffix(m.path, filepath.Ext(m.path)) + extension
	}
	if example, ok := strings.CutPrefix(path, examplePrefix); ok {
		example = strings.TrimSuffix(example, extension)
		if data, err = examples.Files.ReadFile(example + extension); err == nil {
			return examplePrefix + example + extension, data, nil
		} else if optional {
			return "", nil, nil
		}
		return "", nil, fault.Input("there are no built-in claims for %q", example)
	}
	if _, err := os.Stat(path); optional && (m.path == "" || m.path == path || os.IsNotExist(err)) {
		return "", nil, nil
	}
	data, err = readFile(path, 2*syntax.MaxBytes)
	return path, data, err
}

func (m *Model) newClaim(r claim.Result) Claim {
	c := Claim{
		Name: r.Claim.Name, Statement: claim.Text(r.Claim), Verdict: string(r.Verdict), Pointwise: r.Pointwise,
		Points: r.Met, Tried: r.Tried, Notes: r.Notes,
	}
	for _, span := range r.Ranges {
		c.Ranges = append(c.Ranges, ClaimRange(span))
	}
	if r.Verdict == claim.Refuted || r.Pointwise {
		c.Evidence = m.newClaimEvidence(r)
	}
	if r.Verdict != claim.Refuted {
		return c
	}
	c.Counterexample = map[string]float64{}
	var settings []string
	for _, a := range m.withWitness(r) {
		c.Counterexample[a.Name] = a.Value
		if !a.Clock && (a.Changed || !r.Pointwise) {
			settings = append(settings, a.Name+"="+strconv.FormatFloat(a.Value, 'g', -1, 64))
		}
	}
	c.Set = strings.Join(settings, ",")
	return c
}

// withWitness adds to a counterexample the start values whose orbit goes astray.
func (m *Model) withWitness(r claim.Result) []claim.Assignment {
	point := slices.Clone(r.Point)
	for i, value := range r.Evidence.Start {
		name := m.core.States[i].Name
		if !math.IsNaN(value) && !slices.ContainsFunc(point, func(a claim.Assignment) bool { return a.Name == name }) {
			point = append(point, claim.Assignment{Name: name, Value: value, Changed: true})
		}
	}
	return point
}

func (m *Model) newClaimEvidence(r claim.Result) *ClaimEvidence {
	named := func(state []float64) map[string]float64 {
		values := map[string]float64{}
		for i, value := range state {
			if !math.IsNaN(value) {
				values[m.core.States[i].Name] = value
			}
		}
		return values
	}
	evidence := &ClaimEvidence{Start: named(r.Evidence.Start), Fate: r.Evidence.Fate}
	for _, a := range r.Point {
		if a.Changed {
			evidence.Changed = append(evidence.Changed, a.Name)
		}
	}
	for _, v := range r.Evidence.Values {
		evidence.Values = append(evidence.Values, ClaimValue{v.Text, v.X})
	}
	for _, e := range r.Evidence.Equilibria {
		found := ClaimEquilibrium{Name: cmp.Or(string(e.Site), "other"), Exists: e.State != nil, State: named(e.State), Stability: e.Stability}
		for _, z := range e.Eigenvalues {
			found.Eigenvalues = append(found.Eigenvalues, Complex{real(z), imag(z)})
		}
		evidence.Equilibria = append(evidence.Equilibria, found)
	}
	return evidence
}
