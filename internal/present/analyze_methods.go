package present

import (
	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/report"
)

// methods says how the numbers of a report were obtained, and how to obtain them again.
func methods(r *epidyn.AnalyzeResult, command string) []report.Block {
	var items []report.Text
	add := func(applies bool, name string, parts ...any) {
		if applies {
			items = append(items, report.T(report.Bold(name, ". "), report.T(parts...)))
		}
	}
	discrete := r.Model.Discrete
	add(r.R0 != nil, "Reproduction number", "The spectral radius of the next-generation matrix FV⁻¹ at the disease-free state ",
		"(van den Driessche and Watmough, 2002). For a model typed as a map, V = I − T.")
	add(r.Equilibria != nil, "Equilibria", "Newton's method from many starts on each invariant face of the state space; ",
		"where the text says that there are no others, exact elimination and real-root isolation showed it. ",
		"An eigenvalue within its rounding error of the boundary of stability makes a state non-hyperbolic.")
	add(r.Formulas != nil, "Closed forms", "Exact rational arithmetic. Each formula agreed with a numerical computation at random ",
		"parameter values, and holds wherever its denominators are not zero.")
	add(len(r.Scans) > 0, "Bifurcations", "Pseudo-arclength continuation, with normal-form coefficients from exact derivatives. ",
		"The critical eigenvectors satisfy Jq = λq, Jᵀp = conj(λ)p, <q,q> = 1 and <p,q> = 1; B and C are the second and third derivatives. ",
		"At R₀ = 1 the coefficients are Castillo-Chavez and Song's a and b, with q scaled to 1 in the first infected state of the invading strain.")
	add(r.Orbit != nil && !discrete && r.Orbit.Scenarios[0].Method != "adams", "Orbits",
		"The Dormand-Prince 5(4) pair with dense output, and a Rosenbrock method where the equations are stiff.")
	add(r.Orbit != nil && r.Orbit.Scenarios[0].Method == "adams", "Orbits", "The Adams predictor-corrector method, with full memory.")
	unit := map[bool]string{true: "step", false: "unit of time"}[discrete]
	add(len(r.Scans) > 0, "Orbit diagrams", "Each orbit runs from the start values, and its transient is discarded. ",
		"The Lyapunov exponent is the largest, for each ", unit, ", from the exact tangent equations.")
	add(r.Check != nil, "Claims", "A claim that held met no counterexample in a search, which is no proof.")
	return []report.Block{
		report.Bullets(items...),
		report.P("Made by epidyn ", r.Version, " with this command, from the model beneath it."),
		report.Verbatim(command), report.Verbatim(r.Model.Source),
	}
}
