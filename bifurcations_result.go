package epidyn

import (
	"fmt"
	"math"

	"github.com/epidyn/epidyn/internal/analysis/bifurcation"
)

// BifurcationResult holds the points and branches in one parameter, or the points, curves and
// stable regions in two.
type BifurcationResult struct {
	Vary []Range `json:"vary"`
	// Points ascend in the first parameter.
	Points   []BifurcationPoint `json:"points"`
	Branches []Branch           `json:"branches"`
	Curves   []BifurcationCurve `json:"curves"`
	Regions  []StableRegion     `json:"regions,omitempty"`
	// Independent lists the conditions for a bifurcation that do not involve the varied parameter.
	Independent []BifurcationCondition `json:"independent,omitempty"`
	// StepLimits are for a discretised model, at its own parameter values.
	StepLimits []StepLimit `json:"step_limits,omitempty"`
	Warnings   []string    `json:"warnings,omitempty"`
}

// BifurcationPoint is one bifurcation. A number that does not apply to its type is NaN.
type BifurcationPoint struct {
	// Type is fold, transcritical, pitchfork, flip, neimark-sacker, hopf, or one that the manual lists.
	Type  string             `json:"type"`
	At    map[string]float64 `json:"at"`
	State map[string]float64 `json:"state"`
	// Kind is disease-free, endemic or other.
	Kind string `json:"kind"`
	// Period is 1 for an equilibrium, the number of steps of a map's cycle, or the time of a limit cycle.
	Period float64 `json:"period"`
	// Coefficient is that of the normal form, and Convention its definition.
	Coefficient      float64 `json:"coefficient"`
	CoefficientError float64 `json:"coefficient_error"`
	Convention       string  `json:"convention,omitempty"`
	// MatCont is the frequency times the coefficient of a Hopf point, as that program prints it.
	MatCont float64 `json:"matcont_coefficient,omitempty"`
	// Direction is supercritical, subcritical, forward, backward or degenerate, where one applies.
	Direction string `json:"direction,omitempty"`
	// Side, above or below, is where the equilibria or cycles that are born here exist.
	Side string `json:"side,omitempty"`
	// Attracting tells whether all eigenvalues but the critical ones are stable.
	Attracting  bool      `json:"attracting"`
	Critical    *Complex  `json:"critical,omitempty"`
	Eigenvalues []Complex `json:"eigenvalues"`
	// Q and P are the right and left eigenvectors of the critical eigenvalue.
	Q map[string]Complex `json:"q,omitempty"`
	P map[string]Complex `json:"p,omitempty"`
	// Frequency is that of a Hopf point, and Angle that of a Neimark-Sacker point, in radians.
	Frequency float64 `json:"frequency,omitempty"`
	Angle     float64 `json:"angle,omitempty"`
	// Speed is the derivative by the parameter of the critical eigenvalue's real part, or for a map its modulus.
	Speed float64 `json:"speed"`
	// Formula is the parameter's critical value, in the other parameters.
	Formula string `json:"formula,omitempty"`
	LaTeX   string `json:"latex,omitempty"`
	// Condition is the equation that the parameters satisfy here.
	Condition *BifurcationCondition `json:"condition,omitempty"`
	Threshold *Threshold            `json:"threshold,omitempty"`
	Step      *StepEffect           `json:"step,omitempty"`
	Warnings  []string              `json:"warnings,omitempty"`
}

// BifurcationCondition is an equation in the parameters that holds at a bifurcation.
type BifurcationCondition struct {
	Type    string `json:"type"`
	Kind    string `json:"kind"`
	Formula string `json:"formula"`
	LaTeX   string `json:"latex"`
	// Absent lists the parameters that it does not involve.
	Absent []string `json:"absent,omitempty"`
}

// Threshold is Castillo-Chavez and Song's analysis of a point at which an infection can first invade.
type Threshold struct {
	// Invader is the state whose component of q is 1.
	Invader string `json:"invader"`
	// Infection tells whether that is an infected state.
	Infection bool    `json:"infection"`
	A         float64 `json:"a"`
	B         float64 `json:"b"`
	// Formulas holds a and b in closed form, where they were found.
	Formulas   []Definition `json:"formulas,omitempty"`
	Hypotheses []Hypothesis `json:"hypotheses"`
	// Fold is the parameter's value at which a backward branch turns, and FoldR0 the R0 there.
	Fold   float64 `json:"fold"`
	FoldR0 float64 `json:"fold_r0"`
	// DirectionChanges are the values of the varied parameter and of DirectionBy at which a is zero.
	DirectionBy      string               `json:"direction_by,omitempty"`
	DirectionChanges []map[string]float64 `json:"direction_changes,omitempty"`
}

// Hypothesis is a condition of a theorem.
type Hypothesis struct {
	Statement string `json:"statement"`
	Holds     bool   `json:"holds"`
}

// StepEffect compares a point of a discretised model with the differential equations.
type StepEffect struct {
	// Artefact marks a bifurcation that they lack.
	Artefact bool `json:"artefact"`
	// Counterpart is the parameter's value at which they have it.
	Counterpart float64 `json:"counterpart"`
	// Stable tells whether the state is a stable equilibrium of theirs.
	Stable bool `json:"stable"`
}

// StepLimit is the largest step that keeps stable an equilibrium which is stable in the differential equations.
type StepLimit struct {
	Kind  string             `json:"kind"`
	State map[string]float64 `json:"state"`
	// Step is infinite if every step does.
	Step float64 `json:"step"`
	// Type is the bifurcation that ends the stability.
	Type string `json:"type,omitempty"`
}

// Branch is a stretch of equilibria or cycles that are all stable or all not.
type Branch struct {
	// Number is shared by the stretches of one connected curve, which follow each other.
	Number int    `json:"number"`
	Kind   string `json:"kind"`
	// Period is 1 for equilibria, the number of steps of a map's cycles, and 0 for limit cycles.
	Period int  `json:"period"`
	Stable bool `json:"stable"`
	// At holds the parameter's values.
	At []float64 `json:"at"`
	// States holds each state along At: once for equilibria, once for each step of a map's cycles,
	// and for limit cycles the least and then the greatest values.
	States []map[string][]float64 `json:"states"`
	// Time holds the periods of limit cycles.
	Time []float64 `json:"time,omitempty"`
	// Begins and Ends say why the curve goes no further, on its first and last stretch.
	Begins string `json:"begins,omitempty"`
	Ends   string `json:"ends,omitempty"`
}

// BifurcationCurve is a curve of bifurcations of equilibria in two parameters.
type BifurcationCurve struct {
	Type        string               `json:"type"`
	Kind        string               `json:"kind"`
	At          map[string][]float64 `json:"at"`
	State       map[string][]float64 `json:"state"`
	Coefficient []float64            `json:"coefficient"`
	Attracting  []bool               `json:"attracting"`
	// Artefact marks a curve of a discretised model that the differential equations cannot have.
	Artefact bool   `json:"artefact,omitempty"`
	Begins   string `json:"begins"`
	Ends     string `json:"ends"`
}

// StableRegion is a polygon of the plane in which the same kinds of equilibria are stable.
type StableRegion struct {
	// Stable has one kind for each stable equilibrium.
	Stable  []string             `json:"stable"`
	Outline map[string][]float64 `json:"outline"`
}

var bifurcationConventions = map[bifurcation.Type]string{
	bifurcation.Fold:          "<p, B(q,q)>/2",
	bifurcation.Transcritical: "<p, B(q,q)>",
	bifurcation.Pitchfork:     "<p, C(q,q,q) + 3 B(q, (λI - J)⁺ B(q,q))>/6",
	bifurcation.Flip:          "<p, C(q,q,q) + 3 B(q, (I - J)⁻¹ B(q,q))>/6",
	bifurcation.NeimarkSacker: "Re(conj(λ) <p, C(q,q,q̄) + 2 B(q, (I - J)⁻¹ B(q,q̄)) + B(q̄, (λ²I - J)⁻¹ B(q,q))>)/2",
	bifurcation.Hopf:          "Re <p, C(q,q,q̄) - 2 B(q, J⁻¹ B(q,q̄)) + B(q̄, (2iωI - J)⁻¹ B(q,q))>/(2ω)",
}

func valuesByName[T any](names []string, values []T) map[string]T {
	named := make(map[string]T, len(values))
	for i, value := range values {
		named[names[i]] = value
	}
	return named
}

// columnsByName turns rows into named columns.
func columnsByName(names []string, count int, row func(i int) []float64) map[string][]float64 {
	columns := make(map[string][]float64, len(names))
	for i := range count {
		for k, value := range row(i) {
			columns[names[k]] = append(columns[names[k]], value)
		}
	}
	return columns
}

func (m *Model) bifurcationResult(vary []Range, d *bifurcation.Diagram, limits []bifurcation.StepLimit) *BifurcationResult {
	r := &BifurcationResult{Vary: vary, Points: []BifurcationPoint{}, Branches: []Branch{}, Curves: []BifurcationCurve{}, Warnings: d.Warnings}
	states := m.core.StateNames()
	var varied []string
	for _, v := range vary {
		varied = append(varied, v.Name)
	}
	plane := func(points [][2]float64) map[string][]float64 {
		return columnsByName(varied, len(points), func(i int) []float64 { return points[i][:] })
	}
	for _, point := range d.Points {
		r.Points = append(r.Points, bifurcationPoint(point, varied, states))
		for _, warning := range point.Warnings {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s at %s = %.6g: %s", point.Type, varied[0], point.At[0], warning))
		}
	}
	for i, branch := range d.Branches {
		r.Branches = append(r.Branches, stretchesOf(branch, i+1, states)...)
	}
	for _, c := range d.Curves {
		r.Curves = append(r.Curves, BifurcationCurve{
			Type: string(c.Type), Kind: c.Kind, At: plane(c.At), Coefficient: c.Coefficients, Attracting: c.Attracting,
			State:    columnsByName(states, len(c.States), func(i int) []float64 { return c.States[i] }),
			Artefact: c.Artefact, Begins: string(c.Ends[0]), Ends: string(c.Ends[1]),
		})
	}
	for _, region := range d.Regions {
		r.Regions = append(r.Regions, StableRegion{region.Stable, plane(region.Outline)})
	}
	for _, limit := range limits {
		r.StepLimits = append(r.StepLimits, StepLimit{limit.Kind, valuesByName(states, limit.State), limit.Step, string(limit.Type)})
	}
	return r
}

func bifurcationPoint(p bifurcation.Point, varied, states []string) BifurcationPoint {
	point := BifurcationPoint{
		Type: string(p.Type), At: valuesByName(varied, p.At), State: valuesByName(states, p.State), Kind: p.Kind, Period: float64(p.Period),
		Coefficient: p.Coefficient, CoefficientError: p.CoefficientError, Direction: string(p.Direction),
		Side: map[int]string{-1: "below", 1: "above"}[p.Side], Attracting: p.Attracting, Eigenvalues: complexes(p.Eigenvalues),
		Q: valuesByName(states, complexes(p.Right)), P: valuesByName(states, complexes(p.Left)),
		Speed: p.Speed, Warnings: p.Warnings,
	}
	if !math.IsNaN(real(p.Critical)) {
		point.Critical = &Complex{real(p.Critical), imag(p.Critical)}
	}
	if !math.IsNaN(p.CycleTime) {
		point.Period = p.CycleTime
	}
	scaling := ", with <q,q> = <p,q> = 1"
	if t := p.Threshold; t != nil {
		point.Threshold = &Threshold{Invader: states[t.Invader], Infection: t.Infection, A: t.A, B: t.B, Fold: t.FoldAt, FoldR0: t.FoldR0}
		for _, h := range t.Hypotheses {
			point.Threshold.Hypotheses = append(point.Threshold.Hypotheses, Hypothesis(h))
		}
		scaling = ", with <p,q> = 1 and q = 1 in " + states[t.Invader]
	}
	if convention, ok := bifurcationConventions[p.Type]; ok {
		point.Convention = convention + scaling
	}
	switch p.Type {
	case bifurcation.Hopf:
		point.Frequency, point.MatCont = p.Rotation, p.Rotation*p.Coefficient
	case bifurcation.NeimarkSacker:
		point.Angle = p.Rotation
	}
	if p.Step != nil {
		point.Step = &StepEffect{p.Step.Artefact, p.Step.Counterpart, p.Step.FlowStable}
	}
	return point
}

func stretchesOf(b bifurcation.Branch, number int, states []string) []Branch {
	stretches := make([]Branch, len(b.Arcs))
	for i, arc := range b.Arcs {
		stretch := Branch{Number: number, Kind: arc.Kind, Period: b.Period, Stable: arc.Stable}
		for _, sample := range arc.Samples {
			stretch.At = append(stretch.At, sample.At)
			if b.LimitCycle {
				stretch.Time = append(stretch.Time, sample.Time)
			}
		}
		for k := range arc.Samples[0].States {
			stretch.States = append(stretch.States, columnsByName(states, len(arc.Samples), func(i int) []float64 { return arc.Samples[i].States[k] }))
		}
		stretches[i] = stretch
	}
	stretches[0].Begins, stretches[len(stretches)-1].Ends = string(b.Ends[0]), string(b.Ends[1])
	return stretches
}
