// Package attractor finds where orbits end up: the kind of attractor, its period and its Lyapunov
// exponents, for thousands of parameter values and starts at once.
//
// Exponents are for each step of a map and for each unit of time of a flow. They are those of the
// model without its pure counters and at its conserved totals, each of which would only add a zero.
package attractor

// Kind is the long-run behaviour of an orbit.
type Kind uint8

// The kinds.
const (
	Equilibrium   Kind = iota // a fixed point
	Periodic                  // a cycle, or a response in step with the forcing
	QuasiPeriodic             // no period found, and no exponent clearly above 0
	Chaotic                   // no period found, and an exponent clearly above 0
	Unsettled                 // still drifting at the end
	Diverged                  // unbounded, or outside the domain of its equations
	Failed                    // the integration gave up
)

// KindNames has the name of each Kind.
var KindNames = []string{"equilibrium", "periodic", "quasi-periodic", "chaotic", "unsettled", "diverged", "failed"}

func (k Kind) String() string { return KindNames[k] }

// Exists reports whether the orbit could be followed to its end.
func (k Kind) Exists() bool { return k < Diverged }

// Attractor describes the end of one orbit.
type Attractor struct {
	Kind Kind
	// Period counts the steps of a map, the forcing periods of a forced flow, or the peaks in one
	// cycle of any other flow. It is 1 at an equilibrium, and 0 where none was found.
	Period int
	// CycleTime is the duration of a flow's cycle, else NaN.
	CycleTime float64
	// Exponents descend. They are NaN where the orbit ended early, or Note gives a reason.
	Exponents []float64
	// Samples has values of each of Options.Observe on the attractor: successive steps of a map, one
	// a period of a forced flow, or the maxima and minima of any other flow. A cycle is listed once.
	Samples [][]float64
	// Negative tells that a state whose range excludes negative values takes them on the attractor.
	Negative bool
	// Note is a reason for doubt or for a missing value, the same text for the same cause.
	Note string
}
