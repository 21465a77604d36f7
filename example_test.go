package epidyn_test

import (
	"context"
	"fmt"
	"log"

	"github.com/epidyn/epidyn"
)

func Example() {
	m, err := epidyn.Parse("sis.epi", []byte(`
		param beta = 0.5, gamma = 0.2, N = 1000
		state S = N - 1, I = 1
		infected I
		S -> I : beta*S*I/N
		I -> S : gamma*I`))
	if err != nil {
		log.Fatal(err)
	}
	r0, err := m.R0(context.Background(), epidyn.R0Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r0.Formula, "=", r0.Value)
	// Output: beta/gamma = 2.5
}

func ExampleModel_Equilibria() {
	m, err := epidyn.Load("example:sirs-treatment")
	if err != nil {
		log.Fatal(err)
	}
	if m, err = m.With(epidyn.Changes{Set: map[string]float64{"beta": 0.8}}); err != nil {
		log.Fatal(err)
	}
	result, err := m.Equilibria(context.Background(), epidyn.EquilibriaOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range result.Equilibria {
		fmt.Printf("%s %s at S = %.4g\n", e.Kind, e.Stability, e.State["S"])
	}
	// Output:
	// disease-free saddle at S = 100
	// endemic sink at S = 50
}

func ExampleModel_Analyze() {
	m, err := epidyn.Load("example:sirs-treatment")
	if err != nil {
		log.Fatal(err)
	}
	result, err := m.Analyze(context.Background(), epidyn.AnalyzeOptions{})
	if err != nil {
		log.Fatal(err)
	}
	point := result.Scans[0].Bifurcations.Points[0]
	fmt.Printf("R0 = %.2f; %s %s at delta = %.5f\n", result.R0.Value, point.Direction, point.Type, point.At["delta"])
	// Output: R0 = 2.10; supercritical neimark-sacker at delta = 3.77649
}

func ExampleDiagnostics() {
	_, err := epidyn.Parse("decay.epi", []byte("param rate = 1\nstate x = 1\nx' = -rat*x"))
	for _, d := range epidyn.Diagnostics(err) {
		fmt.Printf("%d:%d %s; %s\n", d.Line, d.Column, d.Message, d.Hint)
	}
	// Output: 3:7 unknown name "rat"; did you mean rate?
}
