package formula

import (
	"slices"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
)

// The expected formulas and numbers of this file are those of the five papers, recomputed with sympy and mpmath.

func (s study) stability(f *Family) *Stability {
	s.t.Helper()
	return must(f.Stability(s.t.Context(), s.r0()))(s.t)
}

func (s study) normalForm(f *Family, kind Kind, param string) *NormalForm {
	s.t.Helper()
	return must(f.NormalForm(s.t.Context(), kind, s.critical(f, kind), s.model.ParamIndex(param)))(s.t)
}

// atCritical evaluates a formula with one parameter at its critical value.
func (s study) atCritical(e expr.Expr, param string, value expr.Expr) float64 {
	s.t.Helper()
	if !e.Valid() {
		s.t.Fatal("there is no formula")
	}
	return s.at(e.Substitute(map[expr.Expr]expr.Expr{expr.Symbol(param): value}))
}

func eigenvalues(s *Stability) []expr.Expr {
	return mapEach(s.Factors, func(factor Factor) expr.Expr { return factor.Eigenvalue })
}

func TestSIRVaccination(t *testing.T) {
	s := open(t, "sir-vaccination", "a = d + r", "b = d + v", "g = beta + xi")
	if got := s.r0().Formula.String(); got != "A*(beta + xi)/((d + r)*(d + v))" {
		t.Errorf("R0 = %s", got)
	}
	healthy, endemic := s.family(0), s.family(1)
	s.expectAll("E1", healthy.State, "A/b", "0")
	s.expectAll("its eigenvalues", eigenvalues(s.stability(healthy)), "1 - h*b", "1 + h*a*(A*g/(a*b) - 1)")
	s.expectAll("E2", endemic.State, "a/g", "A/a - b/g")
	s.expectExists(endemic, s.r0(), "R0 > 1")
	s.expectAll("J", slices.Concat(s.stability(endemic).Jacobian...), "1 - h*A*g/a", "-h*a", "h*(A*g - a*b)/a", "1")

	flip := s.value(s.critical(endemic, Flip), "A")
	s.expect("A_F", flip, "a*(h^2*a*b - 4)/(h*g*(h*a - 2))")
	s.expect("A_NS", s.value(s.critical(endemic, NeimarkSacker), "A"), "h*a^2*b/(g*(h*a - 1))")
	form := s.normalForm(endemic, Flip, "A")
	s.expect("the other eigenvalue", form.Other, "(2 + h*a*(h*b - 3))/(2 - h*a)")
	expectNear(t, "q1", s.at(form.Right[0]), -1.13054341, 1e-8)
	expectNear(t, "p1/p2", s.at(form.Left[0])/s.at(form.Left[1]), 1.826484018, 1e-9)
	expectNear(t, "c", s.atCritical(form.Coefficient, "A", flip), 1.059541845, 1e-9)
}

func TestSIRSTreatment(t *testing.T) {
	s := open(t, "sirs-treatment", "c = gamma + kappa", "u = nu*(beta + nu)/(c + nu)", "V = nu*(beta - c)")
	endemic := s.family(1)
	s.expect("R0", s.r0().Formula, "beta/c")
	s.expectAll("E1", endemic.State, "N*c/beta", "N*nu*(beta - c)/(beta*(c + nu))")
	s.expectAll("-trace and det", s.stability(endemic).Factors[0].Coefficients, "delta*u - 2", "1 - delta*u + delta^2*V")
	delta3 := s.value(s.critical(endemic, NeimarkSacker), "delta")
	s.expect("delta_3", delta3, "(beta + nu)/((c + nu)*(beta - c))")
	expectNear(t, "d", s.atCritical(s.normalForm(endemic, NeimarkSacker, "delta").Coefficient, "delta", delta3), -0.0002401152367, 1e-9)
}

func TestSIConformable(t *testing.T) {
	s := open(t, "si-conformable", "k = h^alpha/alpha", "m = mu - theta", "G = m + gamma", "E = exp(-sigma*gamma*k/m)")
	endemic := s.family(1)
	s.expectAll("E1", endemic.State, "G/beta", "sigma*G/(beta*m)")
	s.expectExists(endemic, nil, "mu > theta")
	s.expectAll("eigenvalues at 0", eigenvalues(s.stability(s.family(0))), "exp(sigma*k)", "exp(-G*k)")
	s.expectAll("J", slices.Concat(s.stability(endemic).Jacobian...), "E", "m^2*(E - 1)/(sigma*gamma)", "sigma*G*k/m", "1")

	ns := s.critical(endemic, NeimarkSacker)
	if !slices.Equal(ns.Absent, []string{"sigma", "beta"}) || ns.Provided != nil {
		t.Errorf("the condition lacks %v and needs %v", ns.Absent, ns.Provided)
	}
	if got, person := ns.Condition.String(), s.read("k*m*G == gamma").String(); 2*len(got) > 3*len(person) {
		t.Errorf("the condition %s is far longer than %s", got, person)
	}
	step := s.value(ns, "h")
	s.expect("h*", step, "(alpha*gamma/(m*G))^(1/alpha)")
	s.expect("gamma*", s.value(ns, "gamma"), "k*m^2/(1 - k*m)")
	expectNear(t, "d", s.atCritical(s.normalForm(endemic, NeimarkSacker, "h").Coefficient, "h", step), -0.04110638213, 1e-9)
	if flips := must(endemic.Criticals(t.Context(), Flip))(t); len(flips) > 0 {
		t.Errorf("a flip where %v, though that Jury condition always holds", flips[0].Condition)
	}
}

func TestSISSaturated(t *testing.T) {
	s := open(t, "sis-saturated", "k = omega + delta2", "W = k*delta1 + beta*delta2", "R = beta*Lambda/(k*delta1*eta)",
		"J = (R - 1)*k*delta1*eta/W", "y = J/(eta + J)", "xi = 2 - h*(delta1 + (beta + k)*y)")
	r0, healthy, endemic := s.r0(), s.family(0), s.family(1)
	s.expect("R0", r0.Formula, "R")
	s.expectAll("eigenvalues at E0", eigenvalues(s.stability(healthy)), "1 - h*delta1", "1 - h*k*(1 - R)")
	s.expectAll("the endemic state", endemic.State, "k*(eta + J)/beta", "J")
	s.expectAll("-trace and det", s.stability(endemic).Factors[0].Coefficients, "-xi", "xi - 1 + h^2*y*W")
	flips := must(healthy.Criticals(t.Context(), Flip))(t)
	s.expectAll("h_a and h_b", mapEach(flips, func(c *Critical) expr.Expr { return s.value(c, "h") }), "2/delta1", "2/((1 - R)*k)")
	expectNear(t, "beta*", s.at(s.value(r0.Strains[0].Criticals[0], "beta")), 0.0525, 1e-12)

	params := s.model.ParamValues()
	params[s.model.ParamIndex("h")] = 2.606060606
	point := must(s.book.Bifurcation(t.Context(), Flip, s.model.ParamIndex("h"), params, []float64{6.02, 1.98}))(t)
	expectNear(t, "the flip", s.at(point.Value), 2.606060606, 1e-9)
	expectNear(t, "c", s.atCritical(s.normalForm(endemic, Flip, "h").Coefficient, "h", point.Value), 0.07311535246, 1e-9)
}

func TestTwoStrain(t *testing.T) {
	s := open(t, "two-strain", "e = 1 - sigma", "k1 = omega + omega1 + m + r1", "k2 = omega + omega2 + r2",
		"X = B*(mu + omega + e*alpha)/(omega*(mu + omega + alpha))", "rho = 1 - sigma*e*alpha*omega/(omega + mu + e*alpha)^2",
		"R2 = beta2*X/k2", "c = m/(k2*(1 - R2))")
	r0 := s.r0()
	s.expect("R01", r0.Strains[0].Formula, "beta1*X/k1")
	s.expect("R02", r0.Strains[1].Formula, "R2")
	s.expectAll("the disease-free state", s.family(0).State,
		"B*(mu + omega)/(omega*(mu + omega + alpha))", "B*alpha/(omega*(mu + omega + alpha))", "0", "0", "0")
	mutant, both := s.family(1), s.family(2)
	if len(mutant.Polynomial) != 3 || len(both.Polynomial) != 3 || mutant.State[2] != expr.Zero {
		t.Fatalf("the endemic states solve %v and %v, want two quadratics", mutant.Equations, both.Equations)
	}
	s.expectExists(mutant, r0, "")
	s.expectExists(both, r0, "R01 > R02")
	s.expect("I2", both.State[3], "m*I1/(k2 - beta2*k1/beta1)")

	for k, want := range []string{
		"2*k1/B*(delta*(r1 + r2*c)/(omega + delta) - rho*(k1 + R2*k2*c))",
		"2*k2/B*(delta*r2/(omega + delta) - rho*k2)",
	} {
		param := r0.Strains[k].Transmission
		centre := must(r0.Centre(t.Context(), k, param))(t)
		critical := map[expr.Expr]expr.Expr{s.model.Params[param].Symbol: s.value(r0.Strains[k].Criticals[0], s.model.Params[param].Name)}
		s.expect("a", centre.A.Substitute(critical), want)
		s.expect("b", centre.B, "X")
	}
	for param, want := range map[string]float64{"B": 1, "omega": -0.996765703, "alpha": -0.5119664733, "sigma": -1.732059949, "r1": -0.8480695036, "r2": 0} {
		expectNear(t, "the index of "+param, s.at(must(s.book.Elasticity(t.Context(), r0.Strains[0].Formula, s.model.ParamIndex(param)))(t)), want, 1e-9)
	}
	population := must(s.book.Populations(t.Context()))(t)[0]
	if population.Change.String() != "B - omega*N - omega1*I1 - omega2*I2" || population.Bound.String() != "B/omega" {
		t.Errorf("N' = %v, bounded by %v", population.Change, population.Bound)
	}
}
