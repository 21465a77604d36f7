package epidyn_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
)

func ExampleModel_Bifurcations() {
	m, _ := epidyn.Load("example:sirs-treatment")
	result, _ := m.Bifurcations(context.Background(), epidyn.BifurcationOptions{Vary: []epidyn.Range{{Name: "delta", Lo: 3.5, Hi: 4.57}}})
	for _, p := range result.Points {
		fmt.Printf("%s %s at delta = %.9f, d = %.9e\n", p.Direction, p.Type, p.At["delta"], p.Coefficient)
	}
	// Output: supercritical neimark-sacker at delta = 3.776486671, d = -2.401152367e-04
}

func scanned(t testing.TB, m *epidyn.Model, options epidyn.BifurcationOptions) *epidyn.BifurcationResult {
	t.Helper()
	result, err := m.Bifurcations(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestBranchesMeetAtTheirPoints(t *testing.T) {
	r := scanned(t, load(t, "sir-vaccination"), epidyn.BifurcationOptions{MaxPeriod: 2})
	var got []string
	for _, b := range r.Branches {
		got = append(got, fmt.Sprintf("%s %d %v %.6f %.6f", b.Kind, len(b.States), b.Stable, b.At[0], b.At[len(b.At)-1]))
	}
	want := []string{
		"disease-free 1 true 1.000000 1.781556", "disease-free 1 false 1.781556 5.500000",
		"endemic 1 true 1.781556 4.409053", "endemic 1 false 4.409053 5.500000",
		"endemic 2 true 4.409053 5.132641", "endemic 2 false 5.132641 5.500000",
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

// scanFormulaValue evaluates a result's formula at the model's parameters, with one of them changed.
func scanFormulaValue(t *testing.T, m *epidyn.Model, text string, changed map[string]float64) float64 {
	t.Helper()
	e, err := model.ReadFormula(text)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	values := map[expr.Expr]float64{}
	for _, p := range m.Describe().Parameters {
		values[expr.Symbol(p.Name)] = cmp.Or(changed[p.Name], p.Value)
	}
	return e.Value(values)
}

func TestBifurcationFormulas(t *testing.T) {
	for name, want := range map[string][]float64{
		"sir-vaccination": {2.19 * 2.399 / 2.949, 4.409052624},
		"sirs-treatment":  {3.776486671},
		"sis-saturated":   {0.0525},
		"two-strain":      {3.301711994e-09},
	} {
		m := load(t, name)
		points := scanned(t, m, epidyn.BifurcationOptions{NoCycles: true}).Points
		for i, value := range want {
			near(t, name, scanFormulaValue(t, m, points[i].Formula, nil), value, 1e-9)
		}
		if name == "two-strain" {
			formulas := points[0].Threshold.Formulas
			near(t, "a", scanFormulaValue(t, m, formulas[0].Formula, points[0].At), -2.402117104e-07, 1e-9)
			near(t, "b", scanFormulaValue(t, m, formulas[1].Formula, points[0].At), 30990392.31, 1e-9)
		}
	}
}

func TestConditionThatLacksTheParameter(t *testing.T) {
	r := scanned(t, load(t, "si-conformable"), epidyn.BifurcationOptions{Vary: []epidyn.Range{{Name: "sigma", Lo: 0.01, Hi: 20}}})
	if len(r.Points) > 0 || !slices.ContainsFunc(r.Independent, func(c epidyn.BifurcationCondition) bool { return c.Type == "neimark-sacker" }) {
		t.Errorf("points %v, independent %v", r.Points, r.Independent)
	}
}

func TestBifurcationsDirectionBy(t *testing.T) {
	r := scanned(t, load(t, "two-strain", set{"omega2": 0}), epidyn.BifurcationOptions{DirectionBy: "delta", NoFormulas: true})
	near(t, "delta", r.Points[0].Threshold.DirectionChanges[0]["delta"], 0.05618267083, 1e-9)
}

func TestBifurcationsRefuseBadInput(t *testing.T) {
	span := func(name string) epidyn.Range { return epidyn.Range{Name: name, Lo: 1, Hi: 2} }
	for _, c := range []struct {
		model   string
		options epidyn.BifurcationOptions
		want    string
	}{
		{"param a = 1\nstate x = 1\nx' = a - x", epidyn.BifurcationOptions{}, "--vary"},
		{"param a = 1\nstate x = 1\nx' = a*sin(t) - x", epidyn.BifurcationOptions{Vary: []epidyn.Range{span("a")}}, "--freeze"},
		{"sirs-treatment", epidyn.BifurcationOptions{Vary: []epidyn.Range{span("S")}}, "is a state"},
		{"sirs-treatment", epidyn.BifurcationOptions{Vary: []epidyn.Range{{Name: "nu", Values: []float64{1}}}}, "too narrow"},
		{"sirs-treatment", epidyn.BifurcationOptions{Vary: []epidyn.Range{span("nu"), span("beta"), span("N")}}, "one or two"},
		{"sirs-treatment", epidyn.BifurcationOptions{MaxPeriod: 1000}, "--max-period"},
		{"sirs-treatment", epidyn.BifurcationOptions{DirectionBy: "delta"}, "another parameter"},
	} {
		if _, err := load(t, c.model).Bifurcations(t.Context(), c.options); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want an input error with %q, got %v", c.want, err)
		}
	}
}

func TestBifurcationsStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, vary := range [][]epidyn.Range{{{Name: "delta"}}, {{Name: "delta"}, {Name: "beta", Lo: 0.1, Hi: 2}}} {
		if _, err := load(t, "sirs-treatment").Bifurcations(ctx, epidyn.BifurcationOptions{Vary: vary}); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

// BenchmarkBifurcations times each scan of the five papers' models, from a freshly read model.
func BenchmarkBifurcations(b *testing.B) {
	for _, name := range []string{"sir-vaccination", "si-conformable", "sirs-treatment", "sis-saturated", "two-strain"} {
		for _, scan := range load(b, name).Describe().Scans {
			for _, noFormulas := range []bool{true, false} {
				b.Run(fmt.Sprintf("%s/%s/formulas=%v", name, scan.Name, !noFormulas), func(b *testing.B) {
					for b.Loop() {
						scanned(b, load(b, name), epidyn.BifurcationOptions{Vary: []epidyn.Range{scan}, NoFormulas: noFormulas})
					}
				})
			}
		}
	}
}
