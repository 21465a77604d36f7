// Package bifurcation finds the bifurcations of a model in one or two parameters, locates them and
// classifies them by their normal forms.
//
// It computes on the model's reduced form, in the unknowns u: the kept states, then the varied
// parameters. Results hold full states. Eigenvectors satisfy J q = λ q, Jᵀ p = conj(λ) p,
// <q, q> = 1 over the full states, and <p, q> = 1.
package bifurcation

// Type names a bifurcation.
type Type string

// The bifurcations in one parameter.
const (
	Fold            Type = "fold"
	Transcritical   Type = "transcritical"
	Pitchfork       Type = "pitchfork"
	Flip            Type = "flip"
	NeimarkSacker   Type = "neimark-sacker"
	Hopf            Type = "hopf"
	BorderCollision Type = "border-collision" // an eigenvalue leaps across at a kink of the model
	FractionalHopf  Type = "fractional-hopf"  // a pair reaches |arg λ| = απ/2 under a Caputo derivative
	CycleFold       Type = "fold-of-cycles"   // of a flow's limit cycles, as are the next three
	CycleFlip       Type = "period-doubling"
	CycleBranch     Type = "branch-point-of-cycles"
	Torus           Type = "torus"
)

// The bifurcations in two parameters.
const (
	Cusp                Type = "cusp"
	BogdanovTakens      Type = "bogdanov-takens"
	GeneralisedHopf     Type = "generalised-hopf"
	GeneralisedFlip     Type = "generalised-flip"
	Chenciner           Type = "chenciner"
	Resonance1          Type = "resonance-1:1"
	Resonance2          Type = "resonance-1:2"
	Resonance3          Type = "resonance-1:3"
	Resonance4          Type = "resonance-1:4"
	DirectionChange     Type = "direction-change" // between forward and backward
	DegeneratePitchfork Type = "degenerate-pitchfork"
)

// Direction is the reading of a coefficient.
type Direction string

// The directions.
const (
	Supercritical Direction = "supercritical"
	Subcritical   Direction = "subcritical"
	Forward       Direction = "forward"
	Backward      Direction = "backward"
	Degenerate    Direction = "degenerate"
)

// Range is an interval of a parameter, given by its index.
type Range struct {
	Param  int
	Lo, Hi float64
}

// Point is a bifurcation point. A number that does not apply to its type is NaN.
type Point struct {
	Type   Type
	At     []float64 // the varied parameters
	State  []float64
	Kind   string // of the equilibrium: disease-free, endemic or other
	Period int    // of a map's cycle; 1 for an equilibrium

	Coefficient, CoefficientError float64
	Direction                     Direction
	// Side is +1 or -1 where what is born here exists above or below the point, else 0.
	Side int
	// Attracting tells whether every eigenvalue but the critical ones is stable.
	Attracting bool

	Critical    complex128
	Eigenvalues []complex128
	Right, Left []complex128 // q and p
	// Rotation is the frequency of a Hopf point, or the angle of a Neimark-Sacker point.
	Rotation float64
	// Speed is the derivative by the parameter of the critical real part or modulus.
	Speed float64
	// CycleTime is the period of the limit cycle on which the point lies.
	CycleTime float64

	Threshold *Threshold
	Step      *StepEffect
	Warnings  []string

	u []float64
}

// Threshold describes a point at which an infection can first invade.
type Threshold struct {
	// Invader is the state whose component of q is 1 in A and B.
	Invader int
	// Infection tells whether that is an infected state, and not, say, a host that can first persist.
	Infection  bool
	A, B       float64
	Hypotheses []Hypothesis
	// FoldAt and FoldR0 give the fold at which a backward branch turns, or are NaN.
	FoldAt, FoldR0 float64
}

// Hypothesis is a condition of Castillo-Chavez and Song's theorem.
type Hypothesis struct {
	Statement string
	Holds     bool
}

// StepEffect compares a point of a discretised model with the differential equations.
type StepEffect struct {
	// Artefact marks a point that the differential equations lack.
	Artefact bool
	// Counterpart is where they have it, or NaN.
	Counterpart float64
	// FlowStable tells whether the state is a stable equilibrium of theirs.
	FlowStable bool
}

// End says why a branch or curve stops. Any other text than these is a failure.
type End string

// The ordinary ends.
const (
	EndOfRange   End = "reaches the end of the range"
	Inadmissible End = "reaches the edge of the admissible states"
	Joins        End = "joins another branch"
	Unbounded    End = "grows without bound"
	Closed       End = "closes on itself"
	TooUnstable  End = "becomes too unstable to follow"
	Homoclinic   End = "grows in period while the parameter hardly moves, as near a homoclinic orbit"
	EndsAtPoint  End = "ends at a point of codimension two"
)

// Branch is a connected curve of equilibria or of cycles.
type Branch struct {
	Period int
	// LimitCycle marks the cycles of a flow.
	LimitCycle bool
	Arcs       []Arc
	Ends       [2]End
}

// Arc is a stretch of a branch with one stability.
type Arc struct {
	Kind    string
	Stable  bool
	Samples []Sample
}

// Sample is one equilibrium or cycle.
type Sample struct {
	At float64
	// States holds the points of a map's cycle; or the least and greatest values on a limit cycle.
	States [][]float64
	// Time is the period of a limit cycle.
	Time float64
}

// Curve is a curve of bifurcations in two parameters.
type Curve struct {
	Type Type
	Kind string
	// At, States, Coefficients and Attracting have one entry for each point.
	At           [][2]float64
	States       [][]float64
	Coefficients []float64
	Attracting   []bool
	// Artefact marks a curve of a discretised model that the differential equations cannot have.
	Artefact bool
	Ends     [2]End
}

// Region is a polygon of the plane in which the same kinds of equilibria are stable.
type Region struct {
	Stable  []string // one kind for each stable equilibrium
	Outline [][2]float64
}

// Diagram is the result of a scan.
type Diagram struct {
	Points   []Point
	Branches []Branch
	Curves   []Curve
	Regions  []Region
	Warnings []string
}
