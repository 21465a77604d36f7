package orbit

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/epidyn/epidyn/examples"
	"github.com/epidyn/epidyn/internal/kernel"
	"github.com/epidyn/epidyn/internal/model"
)

func example(b *testing.B, name string) *model.Model {
	source, err := examples.Files.ReadFile(name + ".epi")
	if err != nil {
		b.Fatal(err)
	}
	m, err := model.Parse(name, string(source))
	if err != nil {
		b.Fatal(err)
	}
	return m
}

func benchmarkMany(b *testing.B, s *Solver, count int, fill func(i int, r *Run)) {
	steps := 0
	for b.Loop() {
		steps = 0
		if err := s.Many(b.Context(), count, fill, func(_ int, o *Orbit) { steps += o.Steps }); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(count), "ns/orbit")
	b.ReportMetric(float64(steps)/float64(count), "steps/orbit")
}

var oneThread = kernel.Options{Threads: 1}

func BenchmarkManyValues(b *testing.B) {
	m, times := example(b, "two-strain"), list(365)
	s := newSolver(b, m, Query{Values: graphs(b, m, "I2")}, Options{Options: oneThread, ATol: 1e-6})
	beta2 := m.ParamIndex("beta2")
	benchmarkMany(b, s, 16384, func(i int, r *Run) { r.Params[beta2], r.Times = 6e-9+3e-9*float64(i)/16384, times })
}

func BenchmarkManyPeaks(b *testing.B) {
	m, random := example(b, "two-strain"), rand.New(rand.NewPCG(1, 1))
	s := newSolver(b, m, Query{Peaks: graphs(b, m, "I2")}, Options{Options: oneThread})
	benchmarkMany(b, s, 16384, func(_ int, r *Run) {
		for j := range r.Params {
			r.Params[j] *= 0.9 + 0.2*random.Float64()
		}
		r.To = 365
	})
}

func BenchmarkManySettlingPeaks(b *testing.B) {
	m := example(b, "two-strain")
	s := newSolver(b, m, Query{Peaks: graphs(b, m, "I2")}, Options{Options: oneThread})
	benchmarkMany(b, s, 192, func(_ int, r *Run) { r.Settle = true })
}

func benchmarkOne(b *testing.B, m *model.Model, to float64) {
	s, steps := newSolver(b, m, Query{}, Options{}), 0
	for b.Loop() {
		o, err := s.One(b.Context(), Run{Params: m.ParamValues(), To: to})
		if err != nil {
			b.Fatal(err)
		}
		steps += o.Steps
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(steps), "ns/step")
}

func BenchmarkLongMap(b *testing.B) { benchmarkOne(b, example(b, "sirs-treatment"), 1e7) }

func BenchmarkLongFlow(b *testing.B) {
	benchmarkOne(b, parse(b, `state x = -1; state y = -1; state z = 20
		x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z`), 1e4)
}

func BenchmarkCaputoSteps(b *testing.B) {
	s := newSolver(b, parse(b, "state y = 1; y' = -y; derivative caputo(alpha = 0.5)"), Query{}, Options{})
	w, r := newWorker(s), s.newTrack()
	r.end = 1
	for _, steps := range []int{1 << 12, 1 << 15, 1 << 18} {
		b.Run(fmt.Sprint(steps), func(b *testing.B) {
			for b.Loop() {
				if _, err := w.adams(b.Context(), r, list(1), 0.5, steps); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*steps), "ns/step")
		})
	}
}
