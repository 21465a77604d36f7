package quantity

import (
	"fmt"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// Kind tells what an Atom computes.
type Kind uint8

// The kinds, with the fields of Atom that each uses.
const (
	R0          Kind = iota // I is a state of the strain, or -1 for all
	Coordinate              // Site, state I
	Exists                  // Site; 1 or 0
	Determinant             // Site
	Radius                  // Site
	RealPart                // Site, eigenvalue I
	ImagPart                // Site, eigenvalue I

	// A predicate on a Site is a margin between -1 and 1, positive where it holds.
	Sink
	Saddle
	Source
	NonHyperbolic
	Attracts

	ValueAt  // Of at Time
	Peak     // Of
	PeakTime // Of
	Lyapunov
	Period
	Total       // Of
	Location    // the nearest Landmark in parameter I
	Coefficient // of that point
	BranchSlope // for the strain of state I; positive where its bifurcation at R0 = 1 is backward
	Slope       // the derivative of the atom whose symbol is Of, by parameter I
)

// IsPredicate reports whether the kind is a graded statement about an equilibrium.
func (k Kind) IsPredicate() bool { return Sink <= k && k <= Attracts }

// OnSite reports whether the kind concerns an equilibrium.
func (k Kind) OnSite() bool { return Coordinate <= k && k <= Attracts }

func (k Kind) onOrbit() bool     { return ValueAt <= k && k <= PeakTime }
func (k Kind) onAttractor() bool { return k == Lyapunov || k == Period }

// Atom is one computed number. Equal atoms are ==.
type Atom struct {
	Kind     Kind
	Site     Site
	I        int
	Time     float64
	Of       expr.Expr
	Landmark string // threshold, flip, ns, hopf or fold
}

// Site names an equilibrium as it is typed: dfe, endemic, interior or only(I1, I2).
type Site string

// The sites without arguments.
const (
	DiseaseFree Site = "dfe"
	Endemic     Site = "endemic"
	Interior    Site = "interior"
)

// admits reports whether an equilibrium is of this kind, given which of its states are present.
// A state is present if it is not zero.
func (s Site) admits(m *model.Model, present func(state int) bool) bool {
	if s == Interior {
		for i := range m.States {
			if !present(i) {
				return false
			}
		}
		return true
	}
	var names []string
	for _, i := range m.Infected {
		if present(i) {
			names = append(names, m.States[i].Name)
		}
	}
	switch s {
	case DiseaseFree:
		return len(names) == 0
	case Endemic:
		return len(names) > 0
	}
	return s == only(names)
}

// only is the site at which just these infected states, in the order of Model.Infected, are present.
func only(names []string) Site { return Site("only(" + strings.Join(names, ", ") + ")") }

// Absent words that the site has no equilibrium.
func (s Site) Absent() string {
	switch s {
	case DiseaseFree:
		return "there is no disease-free equilibrium"
	case Endemic, Interior:
		return fmt.Sprintf("there is no %s equilibrium", s)
	}
	return fmt.Sprintf("there is no equilibrium %s", s)
}

var kindNames = map[Kind]string{
	Exists: "exists", Determinant: "det", Radius: "radius", RealPart: "re", ImagPart: "im",
	Sink: "sink", Saddle: "saddle", Source: "source", NonHyperbolic: "nonhyperbolic", Attracts: "attracts",
	Peak: "peak", PeakTime: "peaktime", Lyapunov: "lyapunov", Period: "period", Total: "total", BranchSlope: "a",
}

// text writes an atom as it would be typed.
func (a Atom) text(m *model.Model) string {
	name := kindNames[a.Kind]
	switch {
	case a.Kind == R0 && a.I < 0:
		return "R0"
	case a.Kind == R0:
		return fmt.Sprintf("R0(%s)", m.States[a.I].Name)
	case a.Kind == Coordinate:
		return fmt.Sprintf("%s.%s", a.Site, m.States[a.I].Name)
	case a.Kind == RealPart || a.Kind == ImagPart:
		return fmt.Sprintf("%s(%s, %d)", name, a.Site, a.I+1)
	case a.Kind.OnSite():
		return fmt.Sprintf("%s(%s)", name, a.Site)
	case a.Kind == ValueAt:
		return fmt.Sprintf("%s(%v)", brief(a.Of), a.Time)
	case a.Kind == Location:
		return fmt.Sprintf("%s(%s)", a.Landmark, m.Params[a.I].Name)
	case a.Kind == Coefficient:
		return fmt.Sprintf("coefficient(%s(%s))", a.Landmark, m.Params[a.I].Name)
	case a.Kind == Slope:
		return fmt.Sprintf("d %s/d %s", a.Of.Name(), m.Params[a.I].Name)
	case a.Of.Valid():
		return fmt.Sprintf("%s(%s)", name, brief(a.Of))
	}
	return name
}

func brief(e expr.Expr) string {
	const limit = 40
	if e.TreeSize(limit) == limit {
		return "..."
	}
	return e.String()
}
