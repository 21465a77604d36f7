package model

import (
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/expr"
)

// known holds the structure of the last few systems. Every analysis asks for it, and it costs the
// cube of the number of states.
var known struct {
	sync.Mutex
	systems []structure
}

type structure struct {
	change, states []expr.Expr
	infected       []int

	counters []int
	laws     []law
}

// structure finds the counters and the laws, with some parameters fixed. Its results are shared.
func (m *Model) structure(fixed map[expr.Expr]expr.Residue) (counters []int, laws []law) {
	const kept = 8
	s := structure{change: m.Change(), states: m.StateSymbols(), infected: m.Infected}
	known.Lock()
	defer known.Unlock()
	at := slices.IndexFunc(known.systems, func(old structure) bool {
		return slices.Equal(old.change, s.change) && slices.Equal(old.states, s.states) && slices.Equal(old.infected, s.infected)
	})
	if at >= 0 {
		s = known.systems[at]
	} else {
		s.counters = m.counters(s.change)
		s.laws = conserved(s.change, m.eliminationOrder(s.counters), nil)
		known.systems = append([]structure{s}, known.systems[:min(len(known.systems), kept-1)]...)
	}
	if fixed != nil {
		return s.counters, conserved(s.change, m.eliminationOrder(s.counters), fixed)
	}
	return s.counters, s.laws
}

// counters finds the states on which no change depends, other counters' aside.
func (m *Model) counters(change []expr.Expr) []int {
	index := map[expr.Expr]int{}
	for i, s := range m.States {
		index[s.Symbol] = i
	}
	feeds, readers := make([][]int, len(change)), make([]int, len(change))
	for i, e := range change {
		for _, symbol := range expr.Symbols(e) {
			if j, isState := index[symbol]; isState && (j != i || !e.Derivative(symbol).Vanishes()) {
				feeds[i] = append(feeds[i], j)
				readers[j]++
			}
		}
	}
	var counters []int
	for found := true; found; {
		found = false
		for i := len(change) - 1; i >= 0; i-- {
			if readers[i] == 0 && len(feeds[i]) > 0 && !slices.Contains(m.Infected, i) {
				for _, j := range feeds[i] {
					readers[j]--
				}
				counters, feeds[i], found = append(counters, i), nil, true
			}
		}
	}
	return counters
}

func (m *Model) eliminationOrder(counters []int) []int {
	order := slices.Clone(counters)
	for _, infected := range []bool{false, true} {
		for i := len(m.States) - 1; i >= 0; i-- {
			if slices.Contains(m.Infected, i) == infected && !slices.Contains(counters, i) {
				order = append(order, i)
			}
		}
	}
	return order
}

// law is a conserved combination whose weight at pivot is 1, and in which no other law's pivot appears.
type law struct {
	pivot   int
	weights []expr.Residue
}

// conserved finds the c with c·change = 0 identically, by elimination over residues at random points.
// Each law's pivot is as early in the order as it can be.
func conserved(change []expr.Expr, order []int, fixed map[expr.Expr]expr.Residue) []law {
	n := len(change)
	rows := make([][]expr.Residue, n) // rows[j] has its leading 1 in column j
	for seed := 0; ; seed++ {
		sample := expr.NewSample(seed)
		for symbol, value := range fixed {
			sample.Fix(symbol, value)
		}
		if !insertRow(rows, collect(change, sample.Of), order) {
			break
		}
	}
	var laws []law
	for _, free := range order {
		if rows[free] != nil {
			continue
		}
		weights := make([]expr.Residue, n)
		weights[free] = 1
		for j, row := range rows {
			if row != nil {
				weights[j] = expr.Residue(0).Sub(row[free])
			}
		}
		laws = append(laws, law{free, weights})
	}
	return laws
}

// insertRow adds a row to a reduced echelon form, and reports whether it was independent.
func insertRow(rows [][]expr.Residue, row []expr.Residue, order []int) bool {
	subtract := func(from, other []expr.Residue, times expr.Residue) {
		for j, v := range other {
			if v != 0 {
				from[j] = from[j].Sub(times.Mul(v))
			}
		}
	}
	for j, other := range rows {
		if other != nil && row[j] != 0 {
			subtract(row, other, row[j])
		}
	}
	for _, lead := range slices.Backward(order) {
		if row[lead] == 0 {
			continue
		}
		inverse := row[lead].Inverse()
		rows[lead] = collect(row, inverse.Mul)
		for j, other := range rows {
			if other != nil && j != lead {
				subtract(other, rows[lead], other[lead])
			}
		}
		return true
	}
	return false
}
