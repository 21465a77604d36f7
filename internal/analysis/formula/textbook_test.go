package formula

import (
	"slices"
	"testing"

	"github.com/epidyn/epidyn/internal/expr"
)

// The expected formulas of this file were worked out from the equations, not taken from the program.

func TestSEIRWithDeaths(t *testing.T) {
	s := open(t, "seir-deaths", "k1 = sigma + mu", "k2 = gamma + delta + mu", "R = beta*sigma/(k1*k2)", "J = Lambda*(R - 1)/(beta - delta)")
	s.expect("R0", s.r0().Formula, "R")
	s.expectAll("the endemic state", s.family(1).State, "Lambda*(beta - delta*R)/(mu*R*(beta - delta))", "k2*J/sigma", "J", "gamma*J/mu")
	s.expectExists(s.family(1), s.r0(), "R0 > 1")
}

func TestVectorHost(t *testing.T) {
	s := open(t, "vector-host", "kh = (nu_h + mu_h)*(gamma + mu_h)", "kv = nu_v + mu_v",
		"Q = b^2*beta_h*beta_v*nu_h*nu_v*Lambda_v*mu_h/(Lambda_h*mu_v^2*kh*kv)",
		"Ih = Lambda_h*mu_v*nu_h*(Q - 1)/(mu_v*kh*Q + b*beta_v*nu_h*mu_h)",
		"Iv = Lambda_h*Lambda_v*nu_v*(Q - 1)/(Lambda_h*mu_v*kv*Q + b*beta_h*nu_v*Lambda_v)")
	s.expect("R0", s.r0().Formula, "sqrt(Q)")
	s.expectAll("the endemic state", s.family(1).State,
		"(Lambda_h - kh*Ih/nu_h)/mu_h", "(gamma + mu_h)*Ih/nu_h", "Ih", "gamma*Ih/mu_h", "Lambda_v/mu_v - kv*Iv/nu_v", "mu_v*Iv/nu_v", "Iv")
	s.expectExists(s.family(1), s.r0(), "R0 > 1")
	populations := must(s.book.Populations(t.Context()))(t)
	s.expectAll("the bounds", mapEach(populations, func(p Population) expr.Expr { return p.Bound }), "Lambda_h/mu_h", "Lambda_v/mu_v")
}

func TestAsymptomaticAndHospitalClasses(t *testing.T) {
	s := open(t, "asymptomatic-hospital", "kE = sigma + mu", "kA = gamma_A + mu", "kI = tau + gamma_I + mu", "kH = gamma_H + mu + delta",
		"R = beta*Lambda*sigma*(p/kI + eta_A*(1 - p)/kA + eta_H*p*tau/(kI*kH))/(mu*kE)", "X = Lambda*(1 - 1/R)/kE")
	s.expect("R0", s.r0().Formula, "R")
	s.expectAll("the endemic state", s.family(1).State, "Lambda/(mu*R)", "X", "(1 - p)*sigma*X/kA", "p*sigma*X/kI", "tau*p*sigma*X/(kI*kH)",
		"sigma*X*(gamma_A*(1 - p)/kA + gamma_I*p/kI + gamma_H*p*tau/(kI*kH))/mu")
	s.expectExists(s.family(1), s.r0(), "R0 > 1")
}

func TestVaccinationWithABackwardBifurcation(t *testing.T) {
	s := open(t, "vaccination-backward", "k = mu + gamma", "q = mu + theta + sigma*phi", "w = mu + theta + phi")
	s.expect("R0", s.r0().Formula, "beta*q/(k*w)")
	s.expectPolynomial(s.family(1), "N^2*(k*w - beta*q)", "beta*N*(q + sigma*(k - beta))", "sigma*beta^2")
	s.expectExists(s.family(1), s.r0(), "")
	// The turning point solves (q + sigma*(k - beta))^2 = 4*sigma*(k*w - beta*q).
	folds := must(s.critical(s.family(1), Fold).Values(t.Context(), s.model.ParamIndex("beta")))(t)
	s.expect("the fold", folds[0], "k - q/sigma + 2*sqrt(k*phi*(1 - sigma)/sigma)")
	// With the total constant the model is planar, and its trace is negative at every admissible state.
	for _, hopf := range must(s.family(1).Criticals(t.Context(), Hopf))(t) {
		if hopf.Witnessed {
			t.Errorf("a Hopf point is witnessed where %v", hopf.Condition)
		}
	}
	if !s.critical(s.family(1), Fold).Witnessed {
		t.Error("the fold is not witnessed")
	}
	s.expect("the eigenvalue of the total", s.stability(s.family(1)).Factors[0].Eigenvalue, "-mu")
	if a := s.at(must(s.r0().Centre(t.Context(), 0, s.model.ParamIndex("beta")))(t).A); a <= 0 {
		t.Errorf("a = %v, though the bifurcation is backward", a)
	}
}

func TestSaturatedTreatment(t *testing.T) {
	s := open(t, "saturated-treatment", "m = d + gamma + eps")
	s.expect("R0", s.r0().Formula, "beta*Lambda/(d*(m + r))")
	s.expectAll("the endemic state", s.family(1).State, "(1 + k*I)*(m + r/(1 + a*I))/beta", "I", "(gamma + r/(1 + a*I))*I/d")
	s.expectPolynomial(s.family(1), "d*(m + r) - beta*Lambda", "(beta + d*k)*(m + r) + a*(d*m - beta*Lambda)", "a*m*(beta + d*k)")
}

func TestStagedProgression(t *testing.T) {
	s := open(t, "staged-progression", "k1 = nu1 + mu", "k2 = nu2 + mu", "k3 = nu3 + mu",
		"R = beta1/k1 + beta2*nu1/(k1*k2) + beta3*nu1*nu2/(k1*k2*k3)", "D = 1/k1 + nu1/(k1*k2) + nu1*nu2/(k1*k2*k3)",
		"J = Lambda*(R - 1)/(k1*(R - 1 + mu*D))")
	s.expect("R0", s.r0().Formula, "R")
	s.expectAll("the endemic state", s.family(1).State, "Lambda*D/(R - 1 + mu*D)", "J", "nu1*J/k2", "nu1*nu2*J/(k2*k3)")
	s.expectExists(s.family(1), s.r0(), "R0 > 1")
}

func TestR0OfOtherModels(t *testing.T) {
	for name, want := range map[string]string{
		"closed-sir":         "beta/gamma",
		"closed-sirs":        "beta/gamma",
		"equal-births":       "beta/(gamma + mu)",
		"closed-vector-host": "a*b*sqrt(Nv/(Nh*mv*(g + mh)))",
		"relapse":            "b*nu/((d + nu + r1)*(d + r2) - nu*p*r2)",
		"ross":               "sqrt(m*a^2*b*c*exp(-mu*tau)/(r*mu))",
		"cholera":            "Lambda*(beta_h + beta_e*xi/(kappa*delta))/(mu*(gamma + mu))",
		"capacity":           "A*beta/(d*(d + gamma + r))",
		"exponential-map":    "(1 - d)*beta*Lambda/(d*(1 - (1 - d)*(1 - gamma)))",
		"sveir":              "beta*k*(mu + w + (1 - e)*phi)/((mu + k)*(mu + g + d)*(mu + w + phi))",
		"two-routes":         "(bs/(g + mh + d) + sqrt((bs/(g + mh + d))^2 + 4*bh*bv*Lv*mh/(Lh*mv^2*(g + mh + d))))/2",
	} {
		t.Run(name, func(t *testing.T) {
			s := open(t, name)
			s.expect("R0", s.r0().Formula, want)
		})
	}
}

func TestR0WithoutARadicalHasItsPolynomial(t *testing.T) {
	s := open(t, "three-groups")
	s.expectAll("the coefficients", s.r0().Strains[0].Polynomial,
		"(b1*c23*c32 + b3*c12*c21 - b1*b2*b3)/gamma^3", "(b1*b2 + b1*b3 + b2*b3 - c12*c21 - c23*c32)/gamma^2", "-(b1 + b2 + b3)/gamma", "1")
}

func TestExistenceOfOtherEndemicStates(t *testing.T) {
	for name, want := range map[string]string{
		"closed-sirs": "R0 > 1", "quarantine": "R0 > 1", "fast-slow": "R0 > 1", "logistic-hosts": "R0 > 1", "ross": "R0 > 1",
		"coinfection": "R01 > 1 and R02 > 1", "sveir": "", "reinfection": "",
	} {
		t.Run(name, func(t *testing.T) {
			s := open(t, name)
			s.expectExists(s.family(-1), s.r0(), want)
		})
	}
}

func TestClassicalBifurcations(t *testing.T) {
	s := open(t, "lorenz")
	s.expect("Lorenz's Hopf point", s.value(s.critical(s.family(1), Hopf), "rho"), "s*(s + b + 3)/(s - b - 1)")

	s = open(t, "logistic-hosts")
	s.expect("the paradox of enrichment", s.value(s.critical(s.family(-1), Hopf), "K"), "(beta + a*mu)/(a*(beta - a*mu))")

	s = open(t, "ricker")
	s.expect("Ricker's flip", s.value(s.critical(s.family(1), Flip), "a"), "exp(2)")
	s.expect("its coefficient", s.normalForm(s.family(1), Flip, "a").Coefficient, "1/6")

	s = open(t, "delayed-logistic")
	s.expect("the delayed logistic map's Neimark-Sacker point", s.value(s.critical(s.family(1), NeimarkSacker), "r"), "2")
	s.expect("its coefficient", s.normalForm(s.family(1), NeimarkSacker, "r").Coefficient, "-1")
}

func TestStabilityConditionsAreDecided(t *testing.T) {
	for _, c := range []struct {
		model  string
		family int
		want   string
	}{
		{"seir", 0, "R0 < 1"}, {"vector-host", 0, "R0 < 1"}, {"cholera", 0, "R0 < 1"}, {"two-strain", 0, "R01 < 1 and R02 < 1"},
		{"seir", 1, ""}, {"closed-sirs", 1, ""}, {"ross", 1, ""}, {"logistic-hosts", 0, "never"},
	} {
		s := open(t, c.model)
		conditions := mapEach(s.stability(s.family(c.family)).Factors, func(factor Factor) []Condition { return factor.Conditions })
		if got := shortest(slices.Concat(conditions...)); got != c.want {
			t.Errorf("equilibrium %d of %s is stable when %q, want %q", c.family, c.model, got, c.want)
		}
	}
}

func TestBoundedRegions(t *testing.T) {
	const seir = "param L = 1\nparam mu = 0.1\nparam beta = 0.3\nparam g = 0.2\nparam K = 50\nstate S = 9\nstate I = 1\nI' = beta*S*I - (g + mu)*I\n"
	for text, want := range map[string]string{
		"S' = L - beta*S*I - mu*S + g*I\n":                     "L/mu",
		"S' = L - beta*S*I - K*S + g*I\n":                      "L/min(K, mu)",
		"S' = L*(S + I)*(1 - (S + I)/K) - beta*S*I\n":          "K",
		"S' = L*S - beta*S*I\n":                                "",
		"S' = L*(2 + sin(t)) - beta*S*I - mu*S\n":              "",
		"S' = L - beta*S*I - mu*S\nwhen t > 5: S = S + 1000\n": "",
	} {
		s := open(t, seir+text)
		if bound := must(s.book.Populations(t.Context()))(t)[0].Bound; want != "" {
			s.expect("the bound", bound, want)
		} else if bound.Valid() {
			t.Errorf("with %q the total is said to stay below %v", text, bound)
		}
	}
}
