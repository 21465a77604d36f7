package formula

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/epidyn/epidyn/internal/algebra"
	"github.com/epidyn/epidyn/internal/analysis/equilibrium"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// Exact elimination and the numerical search share no code, so each tests the other, and both the formulas.
func TestEnumerationAgreesWithTheSearchAndTheFormulas(t *testing.T) {
	names := []string{"two-strain", "vector-host", "vaccination-backward", "saturated-treatment", "sis-saturated", "si-conformable"}
	for _, path := range must(filepath.Glob("testdata/*.epi"))(t) {
		names = append(names, strings.TrimSuffix(filepath.Base(path), ".epi"))
	}
	incomplete := map[string]error{"closed-sir": errContinuum, "ricker": errNotRational, "exponential-map": errNotRational}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			m := load(t, name)
			b, solver, random := For(m), must(equilibrium.NewSolver(m))(t), rand.New(rand.NewPCG(7, 8))
			for _, params := range [][]float64{m.ParamValues(), sampleParams(m.ParamValues(), b.usualRanges(), 0.7, random)} {
				exact := must(b.Enumerate(t.Context(), params))(t)
				if !errors.Is(exact.Incomplete, incomplete[name]) {
					t.Fatalf("incomplete: %v, want %v", exact.Incomplete, incomplete[name])
				}
				searched := must(solver.All(t.Context(), params))(t).Points
				if exact.Incomplete == nil && len(searched) != len(exact.States) {
					t.Errorf("at %v the search finds %d equilibria, and elimination %v", params, len(searched), exact.States)
				}
				for _, point := range searched {
					same := func(state []float64) bool { return equilibrium.Same(state, point.State) }
					if exact.Incomplete == nil && !slices.ContainsFunc(exact.States, same) {
						t.Errorf("at %v elimination misses %v", params, point.State)
					}
					if _, err := b.Match(t.Context(), params, point.State); err != nil {
						t.Errorf("%v has no formula: %v", point.State, err)
					}
				}
			}
		})
	}
}

func TestEnumerationIsExactAtDegeneratePoints(t *testing.T) {
	const plane = "state x = 1 in -inf..inf\nstate y = 1 in -inf..inf\n"
	for text, want := range map[string][][]float64{
		// A double root, a pair 2e-20 apart, and a near miss.
		"state x = 1\nx' = (x - 1/3)^2\n":                              {{1.0 / 3}},
		"state x = 1\nx' = (x - 2)^2 - 1e-40\n":                        {{2}, {2}},
		"state x = 1\nx' = (x - 2)^2 + 1e-40\n":                        nil,
		"state x = 1\nx' = (x^2 - 4)/(x - 2)\n":                        nil,
		"state x = 1\nx' = 1 - abs(x - 3)\n":                           {{2}, {4}},
		plane + "x' = x^2 + y^2 - 5\ny' = x^2 - y^2 + 3\n":             {{-1, -2}, {-1, 2}, {1, -2}, {1, 2}},
		plane + "x' = x^2 + y^2 - 2\ny' = (x - 2)^2 + (y - 2)^2 - 2\n": {{1, 1}},
	} {
		m := load(t, text)
		got := must(For(m).Enumerate(t.Context(), nil))(t)
		slices.SortFunc(got.States, slices.Compare)
		if got.Incomplete != nil || !slices.EqualFunc(got.States, want, slices.Equal) {
			t.Errorf("%q has the equilibria %v (%v), want %v", text, got.States, got.Incomplete, want)
		}
	}
}

func TestEnumerationAtTheThresholdHasOneState(t *testing.T) {
	m := must(load(t, "sis-saturated").Set(map[string]float64{"beta": 0.0525}))(t)
	if got := must(For(m).Enumerate(t.Context(), m.ParamValues()))(t); got.Incomplete != nil || len(got.States) != 1 {
		t.Errorf("at R0 = 1 the equilibria are %v (%v)", got.States, got.Incomplete)
	}
}

func TestAWrongFormulaIsWithheld(t *testing.T) {
	s := open(t, "seir")
	slip := map[expr.Expr]expr.Expr{expr.Symbol("gamma"): s.read("gamma*(1 + 1e-5)")}
	family := *s.family(1)
	family.State = expr.SubstituteAll(family.State, slip)
	if err := family.verify(s.book.base.Change()); !errors.Is(err, errDisagrees) {
		t.Errorf("a wrong endemic state passes: %v", err)
	}
	r0 := *s.r0()
	r0.Strains = []Strain{{Formula: r0.Formula.Substitute(slip)}}
	if err := r0.verify(must(s.book.generation(t.Context()))(t)); !errors.Is(err, errDisagrees) {
		t.Errorf("a wrong R0 passes: %v", err)
	}
}

// The criteria must hold exactly for the polynomials whose planted roots are stable.
func TestCriteriaMatchTheRoots(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	err := algebra.Run(t.Context(), math.MaxInt/2, func(r *algebra.Ring) {
		for trial := range 600 {
			discrete, stable, x := trial%2 == 0, true, r.From(eigenvalue)
			product := r.Int(1)
			for range 1 + random.IntN(3) {
				re, im := random.IntN(20)-14, max(0, random.IntN(16)-6)
				stable = stable && ((discrete && re*re+im*im < 144) || (!discrete && re < 0))
				root := x.Sub(r.Int(re).Div(r.Int(12)))
				if im > 0 {
					root = root.Pow(2).Add(r.Int(im * im).Div(r.Int(144)))
				}
				product = product.Mul(root)
			}
			a := monic(product.Coefficients(eigenvalue))
			slices.Reverse(a)
			fails := func(criterion algebra.Frac) bool { return criterion.Sign() != algebra.Positive }
			if slices.ContainsFunc(a.criteria(r, discrete), fails) == stable {
				t.Errorf("%v: discrete %v, stable %v", product.Expr(), discrete, stable)
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestDerivationsAreSharedAcrossValuesAndGoroutines(t *testing.T) {
	m := load(t, "vertical")
	results := make([]*Reproduction, 4)
	var group sync.WaitGroup
	for k := range results {
		changed := must(m.Set(map[string]float64{"beta": 0.5 + float64(k)}))(t)
		group.Go(func() { results[k], _ = For(changed).Reproduction(t.Context(), changed.ParamValues()) })
	}
	group.Wait()
	if results[0] == nil || len(slices.Compact(results)) != 1 {
		t.Error("a change of values derives R0 anew")
	}
	if other := must(m.Set(map[string]float64{"g": -0.001}))(t); For(other).memo == For(m).memo {
		t.Error("a value outside its range shares what was proved within it")
	}
}

func TestCancellationIsNotRemembered(t *testing.T) {
	b := newBook(load(t, "seir"), (*model.Model).Reduce)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := b.Equilibria(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v after cancellation", err)
	}
	if all := must(b.Equilibria(t.Context()))(t); !all.Explicit() || len(all.Families) != 2 {
		t.Errorf("%d families afterwards (%v)", len(all.Families), all.Missing)
	}
}

// stages is SIR with standard incidence and that many infected stages, each with its own rates.
func stages(count int) string {
	text := "param Lambda = 10\nparam mu = 0.01\nstate S = 990\nstate R = 0\n"
	var infected, force []string
	for i := 1; i <= count; i++ {
		text += fmt.Sprintf("param beta%d = %g\nparam nu%d = %g\nstate I%d = 1\nI%d -> : mu*I%d\n", i, 0.02+float64(i)/1000, i, 0.3+float64(i)/100, i, i, i)
		next := fmt.Sprint("I", i+1)
		if i == count {
			next = "R"
		}
		text += fmt.Sprintf("I%d -> %s : nu%d*I%d\n", i, next, i, i)
		infected, force = append(infected, fmt.Sprint("I", i)), append(force, fmt.Sprintf("beta%d*I%d", i, i))
	}
	return text + fmt.Sprintf("infected %s\n-> S : Lambda\nS -> : mu*S\nR -> : mu*R\nS -> I1 : (%s)*S/(S + R + %s)\n",
		strings.Join(infected, ", "), strings.Join(force, " + "), strings.Join(infected, " + "))
}

func TestThirtyStates(t *testing.T) {
	nested := "0"
	for i := 28; i > 0; i-- {
		nested = fmt.Sprintf("(beta%d + nu%d*%s)/(nu%d + mu)", i, i, nested, i)
	}
	s := open(t, stages(28))
	s.expect("R0", s.r0().Formula, nested)
	existence := must(s.family(1).Existence(t.Context(), s.r0()))(t)
	if got := existence.State[0].String() + " when " + shortest(existence.Conditions); got != "Lambda/(mu*R0) when R0 > 1" {
		t.Errorf("S = %s", got)
	}
}

func TestPastTheBudgetThereIsAReason(t *testing.T) {
	m := load(t, "param a = 1\nparam b = 2\nparam c = 3\nstate x = 1\nstate y = 1\nx' = a + b*x^300 + c*y - x\ny' = 1 - y*x^2 - y^3\n")
	if all := must(For(m).Equilibria(t.Context()))(t); !errors.Is(all.Missing, algebra.ErrBudget) {
		t.Errorf("missing: %v", all.Missing)
	}
}

func BenchmarkEquilibria(b *testing.B) {
	for name, source := range map[string]string{"seir": "seir", "two-strain": "two-strain", "30 states": stages(28)} {
		m := load(b, source)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(newBook(m, (*model.Model).Reduce).Equilibria(b.Context()))(b)
			}
		})
	}
}
