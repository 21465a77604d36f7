//go:build unix

package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/epidyn/epidyn/internal/kernel"
)

// workload is one sweep, in epidyn and in the peers' files of that name.
type workload struct {
	name, title string
	sweep       string // epidyn's arguments
	sizes       string // the peers'
	agreement   agreement
	// stride is the distance between the cells that a slow peer computes. Its time is scaled up.
	stride int
	// portableWithin is the target for the portable back end, as a multiple of scalar C's time.
	portableWithin float64
}

const exponentFlags = " --of lyapunov --transient 5000 --steps 5000"

var workloads = []workload{
	{
		name: "sirs", title: "sirs-treatment: Lyapunov exponents, 128 × 128 cells, 5000 + 5000 steps",
		sweep: "example:sirs-treatment --vary delta=3.5..4.3:128 --vary beta=0.8..0.86:128" + exponentFlags,
		sizes: "128 5000 5000", agreement: agreement{absolute: 0.002, share: 0.97}, stride: 129, portableWithin: 3,
	},
	{
		name: "conformable", title: "si-conformable: the same",
		sweep: "example:si-conformable --set mu=0.9,theta=0.2 --vary sigma=0.05..0.4:128 --vary h=0.5..1.5:128" + exponentFlags,
		sizes: "128 5000 5000", agreement: agreement{absolute: 0.002, share: 0.97}, stride: 129,
	},
	{
		name: "strains", title: "two-strain: I2(365) for 65536 values of beta2",
		sweep: "example:two-strain --vary beta2=6e-9..9e-9:65536 --of I2(365) --rtol 1e-8 --atol 1e-6",
		sizes: "65536", agreement: agreement{relative: 1e-5, share: 1}, stride: 51,
	},
}

// entry is one program's time on a workload.
type entry struct {
	program string
	cpu     float64
	answers string
}

const (
	scalarC     = "scalar C"
	vectorisedC = "vectorised C"
)

func (b *bench) peers() {
	for _, w := range workloads {
		entries, ours := b.backEnds(w)
		entries = append(entries, b.compiledPeers(w, ours)...)
		entries = append(entries, b.interpretedPeers(w, ours)...)
		cpu := map[string]float64{}
		for _, e := range entries {
			cpu[e.program] = e.cpu
		}
		table(w.title, "Program", "Processor time", "Against epidyn", "Answers", "Target")
		for i, e := range entries {
			goal := ""
			switch vector, scalar := cpu[vectorisedC], cpu[scalarC]; {
			case i == 0 && vector > 0:
				goal = target("half the speed of vectorised C", e.cpu <= 2*vector)
			case strings.HasSuffix(e.program, string(kernel.Portable)) && w.portableWithin > 0 && scalar > 0:
				goal = target(fmt.Sprintf("within %g× scalar C", w.portableWithin), e.cpu <= w.portableWithin*scalar)
			}
			row(e.program, seconds(e.cpu), times(e.cpu/entries[0].cpu), e.answers, goal)
		}
	}
}

// backEnds runs epidyn, and returns its answers too.
func (b *bench) backEnds(w workload) (entries []entry, ours []float64) {
	var first string
	for i, backend := range kernel.Available() {
		e := entry{program: "epidyn, " + string(backend)}
		e.cpu = b.run(fmt.Sprintf("./epidyn sweep %s --csv --threads 1 --backend %s", w.sweep, backend)).cpu
		switch output := b.read("out"); {
		case i == 0:
			first = output
		case output == first:
			e.answers = "the same bits"
		default:
			e.answers, b.failed = "**other bits**", true
		}
		entries = append(entries, e)
	}
	return entries, afterFirst(column(first, ",", -1))
}

func (b *bench) compileC(name string, lanes int) bool {
	return b.has("C", fmt.Sprintf("cc -O3 -march=native -ffast-math -fopenmp-simd -DLANES=%d %s.c -o peer -lm", lanes, name))
}

func (b *bench) compiledPeers(w workload, ours []float64) (entries []entry) {
	for _, peer := range []struct {
		program string
		lanes   int
	}{{vectorisedC, 32}, {scalarC, 1}} {
		if b.compileC(w.name, peer.lanes) {
			cpu := b.run("./peer " + w.sizes).cpu
			entries = append(entries, entry{peer.program, cpu, b.compare(w.agreement, ours, column(b.read("out"), " ", 0), 1)})
		}
	}
	return entries
}

func (b *bench) interpretedPeers(w workload, ours []float64) (entries []entry) {
	add := func(program string, cpu float64, theirs []float64, stride int) {
		if stride > 1 {
			program += fmt.Sprintf(", scaled from %d cells", len(theirs))
		}
		entries = append(entries, entry{program, cpu * float64(len(ours)) / float64(len(theirs)), b.compare(w.agreement, ours, theirs, stride)})
	}
	program, module, sizes, stride := "Numba", "numba", w.sizes, 1
	if w.name == "strains" {
		program, module, sizes, stride = "SciPy odeint", "scipy", fmt.Sprint(w.sizes, " ", w.stride), w.stride
	}
	if python := b.python(module); python != "" {
		b.run(fmt.Sprintf("%s peers.py %s %s", python, w.name, sizes))
		if printed := column(b.read("out"), " ", 0); len(printed) > 0 {
			add(program, printed[0], printed[1:], stride)
		}
	}
	if xppaut := fmt.Sprintf("xppaut %s.ode -silent -outfile xpp.dat", w.name); b.has("XPPAUT", xppaut) {
		cpu := b.run(xppaut).cpu
		add("XPPAUT", cpu, column(b.read("xpp.dat"), " ", 1), w.stride)
	}
	return entries
}

func keepLeast(values map[string]float64, key string, value float64) {
	if known, ok := values[key]; !ok || value < known {
		values[key] = value
	}
}

// continuation finds the Hopf point and the fold of the hospital-beds model.
func (b *bench) continuation() {
	ours := b.run("./epidyn bifurcations beds.epi --vary b=0.005..0.04 --no-cycles --no-formulas --json --threads 1")
	var result struct {
		Points []struct {
			Type string
			At   map[string]float64
		}
	}
	// Of each type, the point with the least b. A second Hopf point lies within 3e-6 of the fold.
	found := map[string]float64{}
	if json.Unmarshal([]byte(b.read("out")), &result) == nil {
		for _, point := range result.Points {
			keepLeast(found, point.Type, point.At["b"])
		}
	}
	table("Hospital beds: the Hopf point and the fold", "Program", "Processor time", "Against epidyn", "Answers")
	row("epidyn, from the model file, all branches, with normal forms", seconds(ours.cpu), times(1), "")

	objects, _ := filepath.Glob("/usr/lib/auto-07p/lib/*.o")
	build := "gfortran -O -fopenmp beds.f90 -o beds " + strings.Join(objects, " ")
	if !b.has("AUTO-07p", build) {
		return
	}
	compiling, solving := b.run(build).cpu, b.run("./beds < c.beds").cpu
	theirs := map[string]float64{}
	for line := range strings.Lines(b.read("out")) {
		if fields := strings.Fields(line); len(fields) > 4 {
			keepLeast(theirs, fields[2], column(fields[4], " ", 0)[0])
		}
	}
	answers := b.compare(agreement{relative: 1e-5, share: 1},
		[]float64{found["hopf"], found["fold"]}, []float64{cmp.Or(theirs["HB"], -1), cmp.Or(theirs["LP"], -1)}, 1)
	row("AUTO-07p, compiling the model and following one branch", seconds(compiling+solving), times((compiling+solving)/ours.cpu), answers)
	row("AUTO-07p, already compiled", seconds(solving), times(solving/ours.cpu), "")
}
