package claim

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/epidyn/epidyn/internal/analysis/quantity"
	"github.com/epidyn/epidyn/internal/expr"
)

// The work on one claim at an effort of 1. Work is counted, never timed, so verdicts are reproducible.
const (
	searchBudget   = 600_000 // in the units of cost
	maxEvaluations = 30_000
	minEvaluations = 12
	screenedPoints = 100_000
	provingWork    = 1_000_000 // in the units of package algebra
	leastProofWork = 50_000
	solvingWork    = 300_000

	// A search reaches usualDecades to each side of the model's values, and wideDecades if it must.
	usualDecades = 4
	wideDecades  = 12
)

// trial is the judgement of a claim about every admissible point.
type trial struct {
	*statement
	ctx     context.Context
	options Options
	random  *rand.Rand
	// given and wanted are the premise and the conclusion with closed forms written in.
	given, wanted expr.Expr
	graded        []expr.Expr

	searches []*search
	result   Result
	// unconfirmed tells why the latest suspect was no counterexample, and failures counts such.
	unconfirmed string
	failures    int
}

func (s *statement) newTrial(ctx context.Context, options Options) *trial {
	t := &trial{
		statement: s, ctx: ctx, options: options, random: rand.New(rand.NewPCG(options.Seed, s.fingerprint())),
		result: Result{Claim: s.Claim},
	}
	closed := s.scope.Inline(ctx, s.premise, s.conclusion)
	t.given, t.wanted = closed[0], closed[1]
	if s.uses(quantity.NonHyperbolic, s.premise) {
		t.given = s.scope.Exact(ctx, s.premise)[0] // as equalities, which can be solved
	}
	withProver(ctx, solvingWork, s.variables, func(p *prover) {
		t.wanted = p.settleTies(t.wanted)
		t.given = p.settleTies(t.given)
	})
	for _, a := range s.scope.Atoms(closed...) {
		if a.Kind.IsPredicate() {
			t.graded = append(t.graded, s.scope.Symbol(a))
		}
	}
	return t
}

func (t *trial) scaled(work int) int { return int(float64(work) * t.options.Effort) }

func (t *trial) budget() float64 { return searchBudget * t.options.Effort }

// cost estimates the microseconds of one evaluation.
func (t *trial) cost(graphs ...expr.Expr) float64 {
	return 4 + float64(len(expr.Nodes(graphs...)))/200 + t.scope.Cost(t.ctx, graphs...)
}

// evaluations is how many points the search of a space may have.
func (t *trial) evaluations(s *space, shares int) int {
	cost := t.cost(append(slices.Clone(s.conditions), s.goal)...)
	if s.root != nil {
		cost += 15 * t.cost(s.root.equality)
	}
	return max(min(int(t.budget()/cost), t.scaled(maxEvaluations))/shares, minEvaluations)
}

func (t *trial) evaluator(graph expr.Expr) *quantity.Evaluator {
	ev := t.scope.Evaluator(graph)
	ev.Closed, ev.Hasty, ev.Damping, ev.Attraction = true, true, true, attractionMargin
	return ev
}

func (t *trial) run() Result {
	proved := false
	for _, decades := range []float64{usualDecades, wideDecades} {
		if t.sampleAll(decades) {
			return t.finish(Refuted)
		}
		proved = proved || (decades == usualDecades && t.prove())
		if (!proved || !t.reached()) && t.optimiseAll() {
			return t.finish(Refuted)
		}
		if t.reached() {
			break
		}
	}
	switch {
	case !t.reached():
		return t.finish(Vacuous)
	case proved && t.proofCovers():
		return t.finish(Proved)
	case t.seekBackward() || t.seekOrbits():
		return t.finish(Refuted)
	}
	return t.finish(Held)
}

func (t *trial) sampleAll(decades float64) (refuted bool) {
	alternatives := cases(expr.All(t.given, t.admissibleStarts()))
	t.result.Tried += t.total().tried
	t.searches = nil
	for _, conditions := range alternatives {
		h := t.newSpace(conditions, t.wanted, decades).newSearch()
		t.searches = append(t.searches, h)
		if h.sample(t.evaluations(h.space, 3*len(alternatives))); h.refute() || t.meetEquality(conditions, decades) {
			return true
		}
	}
	return false
}

// meetEquality tests a conclusion a != b, which no sample would fail, by solving a == b.
func (t *trial) meetEquality(conditions []expr.Expr, decades float64) (refuted bool) {
	for _, part := range conjuncts(t.wanted) {
		if part.Op() != expr.OpNe {
			continue
		}
		h := t.newSpace(append(slices.Clone(conditions), negate(part)), expr.Zero, decades).newSearch()
		if h.sample(t.evaluations(h.space, 12)); h.refute() {
			return true
		}
	}
	return false
}

func (t *trial) optimiseAll() (refuted bool) {
	for _, h := range t.searches {
		h.optimise(2*t.evaluations(h.space, 3*len(t.searches)), func() bool {
			refuted = h.refute()
			return refuted
		})
		if refuted {
			return true
		}
	}
	return false
}

// admissibleStarts keeps the search to parameters at which the start values make sense, where the
// claim can depend on them.
func (t *trial) admissibleStarts() expr.Expr {
	all := expr.One
	if len(t.scope.Atoms(t.premise, t.conclusion)) > 0 {
		_, states, _ := split(t.scope.Model, t.variables)
		for i, start := range t.scope.Model.Starts() {
			if len(expr.Symbols(start)) > 0 && states[i].admissible.Contains(states[i].own) {
				all = expr.All(all, inRange(start, states[i]))
			}
		}
	}
	return all
}

func (t *trial) total() (sum tally) {
	for _, h := range t.searches {
		sum = tally{sum.tried + h.tried, sum.met + h.met, sum.undecided + h.undecided}
	}
	return sum
}

// reached reports whether the conclusion was put to any test.
func (t *trial) reached() bool {
	return t.total().met > 0 || (t.total().undecided > 0 && t.definedSomewhere())
}

// definedSomewhere tells a conclusion that always lay on its boundary from one that had no value.
func (t *trial) definedSomewhere() bool {
	for _, h := range t.searches {
		for _, s := range h.typical[:min(len(h.typical), 4)] {
			if x := h.examineAt(h.place.Eval(nil, s.position)); x != nil && x.Of(t.conclusion).Defined() {
				return true
			}
		}
	}
	return false
}

func (t *trial) prove() bool {
	for _, site := range t.sites(t.premise, t.conclusion) {
		if !t.scope.Provable(t.ctx, site) {
			return false
		}
	}
	proved := false
	exact := t.scope.Exact(t.ctx, t.premise, t.conclusion)
	withProver(t.ctx, max(t.scaled(provingWork), leastProofWork), t.variables, func(p *prover) { proved = p.proves(exact[0], exact[1]) })
	return proved
}

// proofCovers reports that a proof may stand as the verdict. It speaks only of the points at which the
// conclusion has a value, which is how an identity is meant, but not always an inequality. And it rests
// on formulas for general parameters, from which an equality in the premise may lead away.
func (t *trial) proofCovers() bool {
	const examined = 3
	for _, h := range t.searches {
		doubtful := slices.DeleteFunc(slices.Clone(h.typical), func(s sample) bool { return s.conclusion != 0 || onlyEqualities(t.conclusion) })
		for _, s := range doubtful[:min(len(doubtful), 4*examined)] {
			if x := h.examineAt(h.place.Eval(nil, s.position)); x != nil && !x.Of(t.conclusion).Defined() {
				return false
			}
		}
		for _, s := range h.typical[:min(len(h.typical), examined*len(h.solved))] {
			if x := h.examineAt(h.place.Eval(nil, s.position)); x != nil && x.Of(t.conclusion).IsZero() {
				return false
			}
		}
	}
	return true
}

func (t *trial) finish(verdict Verdict) Result {
	r, total := &t.result, t.total()
	r.Verdict, r.Met = verdict, total.met
	r.Tried += total.tried
	for _, h := range t.searches {
		for _, span := range h.ranges() {
			if !slices.ContainsFunc(r.Ranges, func(old Range) bool { return old.Name == span.Name }) {
				r.Ranges = append(r.Ranges, span)
			}
		}
	}
	if verdict != Refuted {
		t.explain(total)
	}
	return *r
}

func (t *trial) note(format string, args ...any) {
	t.result.Notes = append(t.result.Notes, fmt.Sprintf(format, args...))
}

// explain adds what qualifies a verdict other than refuted.
func (t *trial) explain(total tally) {
	r := &t.result
	switch {
	case r.Verdict == Proved:
		if onlyEqualities(t.conclusion) && total.undecided > total.met/100 {
			t.note("the identity holds wherever both sides have a value")
		}
		return
	case r.Verdict == Vacuous && total.undecided > 0:
		t.note("the conclusion had no value at any of the %d points that met the premise", total.undecided)
	case r.Verdict == Held && total.met == 0:
		r.Met, r.Unsure = total.undecided, true
		t.note("the conclusion lay within rounding error of its boundary at every point")
	case total.undecided > total.met/20:
		t.note("at %d more points the conclusion had no value, or lay within rounding error of its boundary", total.undecided)
	}
	if slices.ContainsFunc(t.searches, func(h *search) bool { return h.unsolved > 0 }) {
		t.note("an equality in the premise could not be solved for a variable")
	}
	if r.Verdict == Held && t.uses(quantity.Attracts, t.conclusion) {
		t.note("%s", t.attractionNote())
	}
	if t.unconfirmed != "" {
		r.Unsure = true
		t.note("some points looked like counterexamples, but could not be confirmed: %s", t.unconfirmed)
	}
}
