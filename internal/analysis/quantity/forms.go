package quantity

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/syntax"
)

var undefined = expr.Num(math.NaN())

// form is how a quantity is written, with from least to most arguments.
type form struct {
	least, most int
	usage       string
}

var forms = map[string]form{
	"R0":    {0, 1, "R0 or R0(I1)"},
	"trace": {1, 1, "trace(endemic)"}, "det": {1, 1, "det(endemic)"}, "radius": {1, 1, "radius(endemic)"},
	"jacobian": {3, 3, "jacobian(endemic, S, I)"}, "re": {2, 2, "re(endemic, 1)"}, "im": {2, 2, "im(endemic, 1)"},
	"peak": {1, 1, "peak(I)"}, "peaktime": {1, 1, "peaktime(I)"},
	"total": {1, 1, "total(gamma*I)"}, "incidence": {0, 0, "incidence"},
	"lyapunov": {0, 0, "lyapunov"}, "period": {0, 0, "period"},
	"threshold": {1, 1, "threshold(beta)"}, "flip": {1, 1, "flip(h)"}, "ns": {1, 1, "ns(h)"},
	"hopf": {1, 1, "hopf(beta)"}, "fold": {1, 1, "fold(beta)"},
	"coefficient": {1, 1, "coefficient(flip(h))"}, "elasticity": {2, 2, "elasticity(R0, beta)"},
	"exists": {1, 1, "exists(endemic)"}, "stable": {1, 1, "stable(dfe)"}, "sink": {1, 1, "sink(dfe)"},
	"saddle": {1, 1, "saddle(dfe)"}, "source": {1, 1, "source(dfe)"},
	"nonhyperbolic": {1, 1, "nonhyperbolic(dfe)"}, "attracts": {1, 1, "attracts(dfe)"},
	"next": {1, 1, "next(I)"}, "rate": {1, 1, "rate(I)"},
}

var predicates = map[string]Kind{
	"exists": Exists, "stable": Sink, "sink": Sink, "saddle": Saddle, "source": Source,
	"nonhyperbolic": NonHyperbolic, "attracts": Attracts,
}

// quantity reads one of the forms.
func (rd *reading) quantity(n *syntax.Node) expr.Expr {
	if f := forms[n.Text]; len(n.Args) < f.least || len(n.Args) > f.most {
		return rd.fail(n, "write it as in "+f.usage, "%s has the wrong number of arguments", n.Text)
	}
	if n.Text != "elasticity" && !rd.hasStates(n) {
		return expr.Expr{}
	}
	switch n.Text {
	case "R0":
		return rd.reproduction(n)
	case "trace", "det", "radius", "jacobian", "re", "im":
		return rd.linearisation(n)
	case "peak":
		return rd.alongOrbit(n, Atom{Kind: Peak, Of: rd.graph(n.Args[0])})
	case "peaktime":
		return rd.alongOrbit(n, Atom{Kind: PeakTime, Of: rd.graph(n.Args[0])})
	case "total", "incidence":
		return rd.total(n)
	case "lyapunov":
		return rd.ofAttractor(n, Lyapunov)
	case "period":
		return rd.ofAttractor(n, Period)
	case "threshold", "flip", "ns", "hopf", "fold":
		return rd.landmark(n, Location)
	case "coefficient":
		return rd.landmark(n.Args[0], Coefficient)
	case "elasticity":
		return rd.elasticity(n)
	case "next", "rate":
		return rd.motion(n)
	}
	return rd.predicate(n)
}

func (rd *reading) reproduction(n *syntax.Node) expr.Expr {
	if !rd.hasEquilibria(n) {
		return expr.Expr{}
	}
	g, err := rd.generation()
	if err != nil {
		return rd.fail(n, "", "%v", err)
	}
	a := Atom{Kind: R0, I: -1}
	if len(n.Args) > 0 {
		if a.I = rd.infected(n.Args[0]); a.I < 0 {
			return expr.Expr{}
		} else if strainOf(g, a.I) < 0 {
			return rd.fail(n.Args[0], "", "%s belongs to no strain, since no infection leads to it", n.Args[0].Text)
		}
	}
	return rd.Symbol(a)
}

// linearisation reads the quantities of the Jacobian at an equilibrium.
func (rd *reading) linearisation(n *syntax.Node) expr.Expr {
	site, ok := rd.site(n.Args[0])
	if !ok {
		return expr.Expr{}
	}
	m := rd.Model
	switch n.Text {
	case "det":
		return rd.Symbol(Atom{Kind: Determinant, Site: site})
	case "radius":
		return rd.Symbol(Atom{Kind: Radius, Site: site})
	case "trace":
		sum := expr.Zero
		for i, state := range m.States {
			sum = expr.Add(sum, m.RHS[i].Derivative(state.Symbol))
		}
		return rd.AtSite(site, sum)
	case "jacobian":
		row, column := rd.state(n.Args[1]), rd.state(n.Args[2])
		if row < 0 || column < 0 {
			return expr.Expr{}
		}
		return rd.AtSite(site, m.RHS[row].Derivative(m.States[column].Symbol))
	}
	count := len(rd.Reduction().Kept)
	k, whole := rd.r.Expr(n.Args[1]).Int()
	if !whole || k < 1 || k > count {
		return rd.fail(n.Args[1], "conserved totals and counters have none", "the eigenvalues are numbered from 1 to %d", count)
	}
	return rd.Symbol(Atom{Kind: map[string]Kind{"re": RealPart, "im": ImagPart}[n.Text], Site: site, I: k - 1})
}

func (rd *reading) alongOrbit(n *syntax.Node, a Atom) expr.Expr {
	for _, inner := range rd.Atoms(a.Of) {
		if kind := rd.root(inner).Kind; kind == Total || kind.onOrbit() || kind.IsPredicate() {
			return rd.fail(n, "", "%s cannot stand inside %s", inner.text(rd.Model), n.Text)
		}
	}
	return rd.Symbol(a)
}

func (rd *reading) ofAttractor(n *syntax.Node, kind Kind) expr.Expr {
	if _, err := rd.Finder(); err != nil {
		return rd.fail(n, "", "%v", err)
	}
	return rd.Symbol(Atom{Kind: kind})
}

func (rd *reading) total(n *syntax.Node) expr.Expr {
	switch {
	case !rd.options.AlongOrbit:
		return rd.fail(n, "add a state that counts it, and ask for that at a time, as in C(100)",
			"%s sums over the time between two rows, so it belongs in simulate and fit", n.Text)
	case n.Text == "incidence":
		sum, err := rd.newInfections()
		if err != nil {
			return rd.fail(n, "", "%v", err)
		}
		return rd.Symbol(Atom{Kind: Total, Of: sum})
	}
	integrand := rd.graph(n.Args[0])
	if slices.ContainsFunc(rd.Atoms(integrand), func(a Atom) bool { return a.Kind == Total }) {
		return rd.fail(n, "incidence is a total already", "a total cannot hold another")
	}
	return rd.Symbol(Atom{Kind: Total, Of: integrand})
}

func (rd *reading) landmark(n *syntax.Node, kind Kind) expr.Expr {
	called := (n.Kind == syntax.Call || n.Kind == syntax.Builtin) && len(n.Args) == 1
	switch {
	case !called || !slices.Contains([]string{"threshold", "flip", "ns", "hopf", "fold"}, n.Text):
		return rd.fail(n, "write threshold(p), flip(p), ns(p), hopf(p) or fold(p)", "%s is not a bifurcation", n.Typed())
	case !rd.hasEquilibria(n), n.Text == "threshold" && !rd.hasInfected(n):
		return expr.Expr{}
	case n.Text == "hopf" && rd.Model.Discrete:
		return rd.fail(n, "its counterpart is ns", "this model is a map, and has no Hopf bifurcation")
	case (n.Text == "flip" || n.Text == "ns") && !rd.Model.Discrete:
		return rd.fail(n, "use hopf, or discretize the model", "%s is a bifurcation of a map, and this model has differential equations", n.Text)
	}
	p := rd.param(n.Args[0])
	if p < 0 {
		return expr.Expr{}
	}
	return rd.Symbol(Atom{Kind: kind, Landmark: n.Text, I: p})
}

// elasticity is (p/Q) dQ/dp, by the chain rule through the atoms of Q.
func (rd *reading) elasticity(n *syntax.Node) expr.Expr {
	q, p := rd.graph(n.Args[0]), rd.param(n.Args[1])
	if p < 0 {
		return expr.Expr{}
	}
	atoms := rd.Atoms(q)
	if rd.moving(q) != "" || slices.ContainsFunc(atoms, func(a Atom) bool { return a.Kind == Total }) {
		return rd.fail(n.Args[0], "name a time, as in I(50)", "an elasticity needs one number, and this changes along the orbit")
	}
	symbol := rd.Model.Params[p].Symbol
	inputs, slopes := []expr.Expr{symbol}, []expr.Expr{expr.One}
	for _, a := range atoms {
		if a.Kind != Exists && !a.Kind.IsPredicate() {
			inputs = append(inputs, rd.Symbol(a))
			slopes = append(slopes, rd.Symbol(Atom{Kind: Slope, Of: rd.Symbol(a), I: p}))
		}
	}
	return expr.Div(expr.Mul(symbol, expr.Directional([]expr.Expr{q}, inputs, slopes)[0]), q)
}

// predicate is false where the equilibrium does not exist.
func (rd *reading) predicate(n *syntax.Node) expr.Expr {
	kind := predicates[n.Text]
	if kind == Attracts && !rd.options.Claims {
		return rd.fail(n, "", "attracts belongs in a claim")
	}
	site, ok := rd.site(n.Args[0])
	if !ok {
		return expr.Expr{}
	}
	return rd.Holds(kind, site)
}

// Holds is the condition that Exists or a predicate is true of a site.
func (sc *Scope) Holds(kind Kind, site Site) expr.Expr {
	exists := sc.Symbol(Atom{Kind: Exists, Site: site})
	if kind == Exists {
		return exists
	}
	return expr.All(exists, expr.Lt(expr.Zero, sc.Symbol(Atom{Kind: kind, Site: site})))
}

// motion reads next and rate. A discretised model has both: rate is that of its differential equations.
func (rd *reading) motion(n *syntax.Node) expr.Expr {
	m, flow := rd.Model, rd.Model.Base()
	switch {
	case !rd.options.Claims && !rd.options.AlongOrbit:
		return rd.fail(n, "", "%s belongs in a claim, or in simulate", n.Text)
	case n.Text == "next" && !m.Discrete:
		return rd.fail(n, "use rate, or discretize the model", "differential equations have no next step")
	case n.Text == "rate" && flow.Discrete:
		return rd.fail(n, "write next(X) - X", "a map has no time derivative")
	case n.Text == "next":
		after := expr.Bind(m.StateSymbols(), m.RHS)
		after[expr.Step] = expr.Add(expr.Step, expr.One)
		return rd.graph(n.Args[0]).Substitute(after)
	}
	return expr.Directional([]expr.Expr{rd.r.Expr(n.Args[0])},
		append(m.StateSymbols(), expr.Time), append(slices.Clone(flow.RHS), expr.One))[0]
}

// printed reads x ~ 1.24, which holds from 1.235 (rounded) to just below 1.25 (cut off).
func (rd *reading) printed(n *syntax.Node) expr.Expr {
	if len(n.Args) > 2 {
		return rd.fail(n, "join the comparisons with and", "~ cannot stand in a chain")
	}
	value, number := n.Args[0], n.Args[1]
	if _, ok := Literal(number); !ok {
		value, number = number, value
	}
	text, ok := Literal(number)
	if !ok {
		return rd.fail(n, "write == to compare two formulas", "one side of ~ must be a number as it was printed")
	}
	x := rd.r.Expr(value)
	digits, negative := strings.CutPrefix(text, "-")
	if negative {
		x = expr.Neg(x)
	}
	size, _ := new(big.Rat).SetString(digits)
	printed, unit := expr.Rat(size), lastDigit(digits)
	if size.Sign() == 0 {
		return expr.Lt(expr.Abs(x), unit)
	}
	return expr.All(expr.Le(expr.Sub(printed, expr.Div(unit, expr.Int(2))), x), expr.Lt(x, expr.Add(printed, unit)))
}

// Literal returns the text of a number, which may have a minus sign.
func Literal(n *syntax.Node) (string, bool) {
	if n.Kind == syntax.Unary && n.Text == "-" {
		return "-" + n.Args[0].Text, n.Args[0].Kind == syntax.Number
	}
	return n.Text, n.Kind == syntax.Number
}

// lastDigit is the place value of the last digit of a number as typed.
func lastDigit(text string) expr.Expr {
	mantissa, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent)
	return expr.Pow(expr.Int(10), expr.Int(power-len(decimals)))
}
