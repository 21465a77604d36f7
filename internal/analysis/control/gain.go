package control

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/epidyn/epidyn/internal/numeric/continuation"
	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// plant is a model linearised at its target, with one input u: x ← J x + b u, or x' = J x + b u.
// A gain k closes the loop as u = -k·x.
type plant struct {
	jacobian [][]float64
	input    []float64
	discrete bool
	modes    []linalg.Mode
	units    []float64 // the size of each state
}

// neutral is the growth, beside the largest eigenvalue, that cannot be told from none.
const neutral = 1e-10

func (p plant) radius() float64 {
	radius := 0.0
	for _, mode := range p.modes {
		radius = max(radius, cmplx.Abs(mode.Value))
	}
	return radius
}

// unstable lists the modes that do not decay.
func (p plant) unstable() []linalg.Mode {
	return slices.DeleteFunc(slices.Clone(p.modes), func(m linalg.Mode) bool {
		return linalg.Growth(m.Value, p.discrete) < -neutral*p.radius()
	})
}

// closedLoop lists the eigenvalues of J - b kᵀ, least stable first.
func (p plant) closedLoop(gain []float64) []complex128 {
	matrix := linalg.NewMatrix(len(gain), len(gain))
	for i, row := range matrix {
		floats.AddScaledTo(row, p.jacobian[i], -p.input[i], gain)
	}
	values, err := linalg.Eigenvalues(matrix)
	if err != nil {
		return []complex128{cmplx.Inf()}
	}
	linalg.SortByGrowth(values, p.discrete)
	return values
}

func (p plant) growth(gain []float64) float64 {
	return linalg.Growth(p.closedLoop(gain)[0], p.discrete)
}

// reach is the cosine, in the states' own units, between the input and a mode's left eigenvector.
// At 0 no gain can move that eigenvalue.
func (p plant) reach(mode linalg.Mode) float64 {
	var left, input float64
	for i, unit := range p.units {
		left, input = math.Hypot(left, cmplx.Abs(mode.Left[i])*unit), math.Hypot(input, p.input[i]/unit)
	}
	return cmplx.Abs(p.push(mode)) / (left * input)
}

// push is <p, b>.
func (p plant) push(mode linalg.Mode) complex128 {
	var sum complex128
	for i, b := range p.input {
		sum += cmplx.Conj(mode.Left[i]) * complex(b, 0)
	}
	return sum
}

// place returns the gain that moves the eigenvalues of some modes, λᵢ, to μᵢ and leaves the rest:
//
//	k = Σᵢ conj(pᵢ) Πⱼ(λᵢ - μⱼ) / (<pᵢ, b> Πⱼ≠ᵢ(λᵢ - λⱼ))
func (p plant) place(modes []linalg.Mode, wanted []complex128) []float64 {
	gain := make([]float64, len(p.input))
	for i, mode := range modes {
		weight := 1 / p.push(mode)
		for j, other := range modes {
			weight *= mode.Value - wanted[j]
			if j != i {
				weight /= mode.Value - other.Value
			}
		}
		for k := range gain {
			gain[k] += real(weight * cmplx.Conj(mode.Left[k]))
		}
	}
	return gain
}

// stabilise returns the gain that brings each unstable eigenvalue inside. For a map it goes to
// modulus 1 - strength at the same angle, so strength 1 is the rule of Ott, Grebogi and Yorke. For
// a flow its real part goes to -strength times its modulus.
func (p plant) stabilise(strength float64) []float64 {
	modes := p.unstable()
	wanted := make([]complex128, len(modes))
	for i, mode := range modes {
		size := cmplx.Abs(mode.Value)
		if p.discrete {
			wanted[i] = mode.Value * complex((1-strength)/size, 0)
		} else {
			wanted[i] = complex(-strength*max(size, p.radius()/1000), imag(mode.Value))
		}
	}
	return p.place(modes, wanted)
}

// gainUnit is the size of the i-th gain that moves the eigenvalues by about their own size.
func (p plant) gainUnit(i int) float64 {
	strongest := 0.0
	for k, b := range p.input {
		strongest = max(strongest, math.Abs(b)/p.units[k])
	}
	return max(p.radius(), neutral) / strongest / p.units[i]
}

// farGain is the multiple of a gain's unit past which a ray counts as stable for ever.
const farGain = 1e6

// exit is how many times direction can be added to a stabilising gain before stability is lost.
// It looks from near to far, and is infinite if stability lasts that long.
func (p plant) exit(gain, direction []float64, near, far float64) float64 {
	moved := make([]float64, len(gain))
	growth := func(distance float64) float64 { return p.growth(floats.AddScaledTo(moved, gain, distance, direction)) }
	inside := 0.0
	for distance := near; inside < far; distance *= 1.3 {
		if beyond := growth(distance); beyond >= 0 {
			return continuation.Root(growth, inside, distance, growth(inside), beyond, 1e-14*distance)
		}
		inside = distance
	}
	return math.Inf(1)
}

// span is the interval of the i-th gain that stabilises, with the others held.
func (p plant) span(gain []float64, i int) (lo, hi float64) {
	unit := p.gainUnit(i)
	direction := make([]float64, len(gain))
	direction[i] = -unit
	lo = gain[i] - unit*p.exit(gain, direction, 1e-3, farGain)
	direction[i] = unit
	return lo, gain[i] + unit*p.exit(gain, direction, 1e-3, farGain)
}

// Line bounds the stabilising gains of a model with two states: Constant + Gains·k > 0.
type Line struct {
	Meaning  string
	Constant float64
	Gains    [2]float64
}

// lines are the Jury or Routh-Hurwitz conditions for two states. The trace and the determinant of
// J - b kᵀ are linear in k.
func (p plant) lines() []Line {
	j, b := p.jacobian, p.input
	trace := Line{Constant: j[0][0] + j[1][1], Gains: [2]float64{-b[0], -b[1]}}
	det := Line{Constant: linalg.Det(j), Gains: [2]float64{j[0][1]*b[1] - j[1][1]*b[0], j[1][0]*b[0] - j[0][0]*b[1]}}
	combine := func(meaning string, constant, ofTrace, ofDet float64) Line {
		line := Line{Meaning: meaning, Constant: constant + ofTrace*trace.Constant + ofDet*det.Constant}
		for i := range line.Gains {
			line.Gains[i] = ofTrace*trace.Gains[i] + ofDet*det.Gains[i]
			if math.Abs(line.Gains[i]) < 1e-13*(math.Abs(trace.Gains[i])+math.Abs(det.Gains[i])) {
				line.Gains[i] = 0
			}
		}
		return line
	}
	if !p.discrete {
		return []Line{combine("trace < 0", 0, -1, 0), combine("det > 0", 0, 0, 1)}
	}
	return []Line{combine("1 - trace + det > 0", 1, -1, 1), combine("1 + trace + det > 0", 1, 1, 1), combine("det < 1", 1, 0, -1)}
}

// viewWidth is how many units of gain an unbounded region is shown for.
const viewWidth = 4

// region outlines the stabilising values of two gains, with the others held. With two states it is
// exact; with more it is the part that straight lines from the given gain can reach.
func (p plant) region(gain []float64, i, j int) [][2]float64 {
	width, height := p.gainUnit(i), p.gainUnit(j)
	if len(gain) == 2 {
		if corners := p.triangle(); corners != nil {
			return corners
		}
	}
	// Spread the rays evenly over the region's own extent.
	for k, size := range map[int]*float64{i: &width, j: &height} {
		lo, hi := p.span(gain, k)
		*size = min(hi-lo, max(viewWidth**size, 2*math.Abs(gain[k])))
	}
	var outline [][2]float64
	direction := make([]float64, len(gain))
	for ray := range 180 {
		sine, cosine := math.Sincos(float64(ray) * math.Pi / 90)
		direction[i], direction[j] = cosine*width, sine*height
		distance := min(p.exit(gain, direction, 0.1, 2*viewWidth), viewWidth/max(math.Abs(sine), math.Abs(cosine)))
		outline = append(outline, [2]float64{gain[i] + distance*direction[i], gain[j] + distance*direction[j]})
	}
	return outline
}

// triangle returns the corners at which the three lines of a map meet, or nil if they are parallel.
func (p plant) triangle() [][2]float64 {
	lines := p.lines()
	if len(lines) != 3 || slices.ContainsFunc(p.modes, func(m linalg.Mode) bool { return p.reach(m) < leastReach }) {
		return nil
	}
	var corners [][2]float64
	for k, a := range lines {
		b := lines[(k+1)%3]
		corner, err := linalg.Solve([][]float64{a.Gains[:], b.Gains[:]}, []float64{-a.Constant, -b.Constant})
		if err != nil {
			return nil
		}
		corners = append(corners, [2]float64(corner))
	}
	return corners
}

// leastReach is the reach below which an eigenvalue counts as beyond the input.
const leastReach = 1e-9

// hybridLimit is the α at which α f(x) + (1 - α) x loses stability. Its eigenvalues are 1 + α (λ - 1),
// which lie inside the unit circle for 0 < α < 2 Re(1 - λ)/|1 - λ|². It also returns the eigenvalue that binds.
func hybridLimit(modes []linalg.Mode) (limit float64, binding complex128) {
	limit = math.Inf(1)
	for _, mode := range modes {
		gap, own := 1-mode.Value, 0.0
		if real(gap) > neutral {
			own = 2 * real(gap) / real(gap*cmplx.Conj(gap))
		}
		if own < limit {
			limit, binding = own, mode.Value
		}
	}
	return limit, binding
}
