package orbit

import (
	"context"
	"math"

	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// An orbit with a Caputo derivative is computed on finer and finer meshes, until two agree within
// caputoSlack times the relative tolerance. Richardson's extrapolation gains most of the rest.
const (
	caputoSlack   = 100
	coarsestMesh  = 256
	roughError    = 1e-3    // a larger error earns far more than the usual work
	uselessError  = 0.05    // a larger one fails the run
	largestMemory = 1 << 22 // steps times states
)

// survey is what the query records of a mesh.
type survey struct {
	*mesh
	// Each row holds the outputs of the record law, and each peak its value with the derivatives,
	// then its time with the derivatives.
	rows, peaks [][]float64
}

func (w *worker) followCaputo(ctx context.Context, r *track) error {
	if r.done {
		return nil
	}
	if r.Settle && r.end == r.begin {
		return fault.Input("an orbit with a Caputo derivative fades too slowly to settle: give its end with --to")
	}
	order := w.eval(w.laws.alpha, nil, r, r.t, r.x)
	if !(order[0] > 0 && order[0] <= 1) {
		if !r.inBulk {
			return fault.Input("the order of a Caputo derivative must lie above 0 and at most at 1, but is %g", order[0])
		}
		w.fail(r, Undefined, -1)
		return nil
	}
	fine, coarse, err := w.refineMesh(ctx, r, order[0])
	if err != nil {
		return err
	}
	if fine.beyond == nil && coarse.beyond == nil {
		extrapolate(fine.rows, coarse.rows, 1+order[0])
		for k, peak := range fine.peaks {
			// Where two humps are about as high, the meshes may have picked different ones.
			if math.Abs(peak[len(order)]-coarse.peaks[k][len(order)]) < coarse.h/2 {
				extrapolate(fine.peaks[k:k+1], coarse.peaks[k:k+1], 1+order[0])
			}
		}
		if err := w.deriveByOrder(ctx, r, fine, order); err != nil {
			return err
		}
	}
	w.report(r, fine)
	return nil
}

// extrapolate takes the leading error of that order out of the fine mesh's numbers.
func extrapolate(fine, coarse [][]float64, order float64) {
	weight := 1 / (math.Exp2(order) - 1)
	for k, row := range fine {
		for i, v := range row {
			if gap := v - coarse[k][i]; gap-gap == 0 {
				row[i] += weight * gap
			}
		}
	}
}

// refineMesh returns the last two of the meshes that it tried.
func (w *worker) refineMesh(ctx context.Context, r *track, alpha float64) (fine, coarse *survey, err error) {
	usual := max(r.maxWork/laneStepsPerStep/64/max(w.size, 1), 1024)
	for steps := coarsestMesh; ; steps *= 2 {
		coarse = fine
		if fine, err = w.surveyMesh(ctx, r, alpha, steps); err != nil {
			return nil, nil, err
		}
		if coarse == nil {
			continue
		}
		r.orbit.Steps, r.orbit.Error = steps, w.disagreement(fine, coarse)
		switch {
		case fine.beyond != nil && coarse.beyond != nil && math.Abs(float64(len(fine.x))/float64(len(coarse.x))-2) < 0.02:
			// A fault of the orbit itself stays at its time, while one of the mesh moves.
			r.orbit.Error = 0
		case r.orbit.Error <= caputoSlack*w.rtol:
		case steps >= usual && r.orbit.Error <= roughError:
		case steps >= max(16*usual, 1<<15) || steps*max(w.size, 4) >= largestMemory:
		default:
			continue
		}
		return fine, coarse, nil
	}
}

// disagreement is the greatest difference in a recorded value, relative to its greatest size, and
// likewise in the states at the end.
func (w *worker) disagreement(fine, coarse *survey) float64 {
	if fine.beyond != nil || coarse.beyond != nil {
		return math.Inf(1)
	}
	worst := 0.0
	compare := func(a, b [][]float64, column int, scale float64) {
		gap := 0.0
		for k := range a {
			if d := math.Abs(a[k][column] - b[k][column]); d-d == 0 {
				gap, scale = max(gap, d), max(scale, math.Abs(a[k][column]))
			}
		}
		if gap > 0 {
			worst = max(worst, gap/scale)
		}
	}
	for i := range w.laws.values {
		compare(fine.rows, coarse.rows, i, 0)
	}
	for i := range fine.peaks {
		compare(fine.peaks[i:i+1], coarse.peaks[i:i+1], 0, 0)
	}
	for i := range w.laws.own {
		scale := 0.0
		for _, x := range fine.x {
			scale = max(scale, math.Abs(x[i]))
		}
		compare(fine.x[len(fine.x)-1:], coarse.x[len(coarse.x)-1:], i, scale)
	}
	return worst
}

func (w *worker) surveyMesh(ctx context.Context, r *track, alpha float64, steps int) (*survey, error) {
	m, err := w.adams(ctx, r, r.x, alpha, steps)
	if err != nil {
		return nil, err
	}
	s := &survey{mesh: m}
	counted := make([]float64, w.size)
	for _, t := range r.times {
		if m.beyond != nil && t > m.time(len(m.x)-1) {
			break
		}
		x := m.at(w.x, t)
		for _, total := range w.laws.totals {
			for i := total; i < w.size; i += len(w.laws.states) {
				x[i], counted[i] = x[i]-counted[i], x[i]
			}
		}
		s.rows = append(s.rows, w.eval(w.laws.record, nil, r, t, x))
	}
	for _, gauge := range w.laws.peakGauges {
		s.peaks = append(s.peaks, w.meshPeak(r, m, gauge))
	}
	return s, nil
}

// deriveByOrder adds what the order itself contributes to the derivatives. It is in the method's
// weights and not in the graph, so this part is a central difference on the same mesh.
func (w *worker) deriveByOrder(ctx context.Context, r *track, s *survey, order []float64) error {
	if linalg.MaxAbs(order[1:]) == 0 {
		return nil
	}
	step := 1e-5 * order[0]
	for _, sign := range []float64{-1, 1} {
		side, err := w.surveyMesh(ctx, r, order[0]+sign*step, len(s.x)-1)
		if err != nil {
			return err
		}
		values := len(w.laws.values)
		for j, dOrder := range order[1:] {
			weight := sign * dOrder / (2 * step)
			for k, row := range side.rows {
				for i, v := range row[:values] {
					s.rows[k][(j+1)*values+i] += weight * (v - s.rows[k][i])
				}
			}
			for k, peak := range side.peaks {
				for _, at := range []int{0, len(order)} {
					s.peaks[k][at+1+j] += weight * (peak[at] - s.peaks[k][at])
				}
			}
		}
	}
	return nil
}

// report makes the survey the track's orbit.
func (w *worker) report(r *track, s *survey) {
	o := &r.orbit
	if o.Error > uselessError {
		w.fail(r, Exhausted, -1)
		return
	}
	for _, row := range s.rows {
		w.storeRow(r, row)
	}
	for i, found := range s.peaks {
		peak, half := &o.Peaks[i], len(found)/2
		peak.Value, peak.Time, peak.AtEnd = found[0], found[half], found[half] == s.time(len(s.x)-1)
		copy(peak.DValue, found[1:])
		copy(peak.DTime, found[half+1:])
	}
	w.meshExtrema(r, s.mesh)
	for i := range r.floor {
		r.floor[i] = o.Error * r.high[i]
	}
	for n, x := range s.x {
		r.t = s.time(n)
		copy(r.x, x)
		w.inspect(r)
	}
	if s.beyond != nil {
		copy(r.x, s.beyond)
		w.inspect(r)
		return
	}
	if r.t = r.end; r.Settle {
		o.Status = Unsettled
	}
	w.finish(r)
}
