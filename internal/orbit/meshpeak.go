package orbit

import (
	"math"
	"slices"
)

// firstCounted is the first point of the mesh at which peaks and extrema count.
func (m *mesh) firstCounted(r *track) int {
	if m.h == 0 {
		return 0
	}
	return min(int(math.Ceil((r.from-r.begin)/m.h)), len(m.x)-1)
}

// meshPeak returns a peak's value and time, each followed by its derivatives.
func (w *worker) meshPeak(r *track, m *mesh, gauge law) []float64 {
	first := m.firstCounted(r)
	best, highest := first, math.Inf(-1)
	for n := first; n < len(m.x); n++ {
		if value := w.eval(gauge, w.gauge, r, m.time(n), m.x[n])[0]; value > highest {
			best, highest = n, value
		}
	}
	width := 1 + len(w.laws.by)
	read := func(n int) []float64 { return w.eval(gauge, nil, r, m.time(n), m.x[n])[:width] }
	value, time := read(best), make([]float64, width)
	time[0] = m.time(best)
	if best < first+2 || best+2 >= len(m.x) {
		return slices.Concat(value, time)
	}
	curves := make([]quartic, width)
	for k := range 5 {
		for j, v := range read(best - 2 + k) {
			curves[j][k] = v
		}
	}
	shift := curves[0].turn()
	_, _, bend := curves[0].at(shift)
	for j, curve := range curves {
		var slope float64
		if value[j], slope, _ = curve.at(shift); bend != 0 {
			time[j] = -m.h * slope / bend
		}
	}
	time[0] = m.time(best) + shift*m.h
	return slices.Concat(value, time)
}

func (w *worker) meshExtrema(r *track, m *mesh) {
	for i := range r.orbit.Extrema {
		var last quartic
		for n := m.firstCounted(r); n < len(m.x); n++ {
			copy(last[:], last[1:])
			last[4] = readingAt(w.eval(w.laws.watch, w.readings, r, m.time(n), m.x[n]), len(r.orbit.Peaks)+i).value
			if n == m.firstCounted(r) {
				r.levels[i] = last[4]
			}
			if n >= m.firstCounted(r)+4 && opposite(last[2]-last[1], last[3]-last[2]) {
				shift := last.turn()
				value, _, _ := last.at(shift)
				w.addExtremum(r, i, m.time(n-2)+shift*m.h, value, last[2] > last[1])
			}
		}
	}
}

// quartic is the polynomial through five values at -2, -1, 0, 1 and 2.
type quartic [5]float64

// at returns the value and the first two derivatives.
func (q quartic) at(s float64) (value, slope, bend float64) {
	odd1, odd2, even1, even2 := q[3]-q[1], q[4]-q[0], q[3]+q[1]-2*q[2], q[4]+q[0]-2*q[2]
	c1, c2, c3, c4 := (8*odd1-odd2)/12, (16*even1-even2)/24, (odd2-2*odd1)/12, (even2-4*even1)/24
	return q[2] + s*(c1+s*(c2+s*(c3+s*c4))), c1 + s*(2*c2+s*(3*c3+s*4*c4)), 2*c2 + s*(6*c3+s*12*c4)
}

// turn finds the turning point near 0 by Newton's method. Where that strays, as at a kink, it is 0.
func (q quartic) turn() float64 {
	s := 0.0
	for range 4 {
		_, slope, bend := q.at(s)
		s -= slope / bend
	}
	if !(math.Abs(s) < 1) {
		return 0
	}
	return s
}
