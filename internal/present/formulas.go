package present

import (
	"slices"
	"strings"

	"github.com/epidyn/epidyn"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/report"
)

// FormulaGroups are the closed forms of a model as runs of blocks, without headings. A name such as k1
// is defined in the first group that uses it, so a document shows all the groups, in this order.
type FormulaGroups struct {
	Population, R0, Equilibria, Stability, Thresholds []report.Block
}

// Formulas presents the closed forms, each group under its own heading.
func Formulas(m *epidyn.Model, r *epidyn.FormulasResult) *View {
	groups, view := GroupFormulas(m, r), &View{Result: r}
	add := func(heading string, blocks []report.Block) {
		if len(blocks) > 0 {
			view.Blocks = append(append(view.Blocks, report.H1(heading)), blocks...)
		}
	}
	add("Population", groups.Population)
	add("Reproduction number", groups.R0)
	add("Equilibria", groups.Equilibria)
	add("Stability", groups.Stability)
	add("Thresholds", groups.Thresholds)
	return view
}

// GroupFormulas writes the closed forms for a report to place among its numbers.
func GroupFormulas(m *epidyn.Model, r *epidyn.FormulasResult) FormulaGroups {
	d := m.Describe()
	p := &formulaPage{newPieceNamer(d), d, r}
	p.groups()
	p.counting = false
	return p.groups()
}

// formulaPage writes one result.
type formulaPage struct {
	*pieceNamer
	model  *epidyn.Description
	result *epidyn.FormulasResult
}

func (p *formulaPage) groups() FormulaGroups {
	return FormulaGroups{p.population(), p.r0(), p.equilibria(), p.stability(), p.thresholds()}
}

// typedAsMap tells a map from a discretised model, whose totals and R0 come from its differential equations.
func (p *formulaPage) typedAsMap() bool { return p.model.Discrete && p.model.Scheme == "" }

func formulaNote(text string) []report.Block {
	if text == "" {
		return nil
	}
	return []report.Block{report.Note(text)}
}

// condition prefers the form with reproduction numbers.
func (p *formulaPage) condition(c epidyn.Inequality) expr.Expr {
	if c.Short.Formula != "" {
		return formula(c.Short.Formula)
	}
	return p.read(c.Formula)
}

func (p *formulaPage) conditions(list []epidyn.Inequality) []expr.Expr {
	var tests []expr.Expr
	for _, c := range list {
		if test := p.condition(c); !slices.Contains(tests, test) {
			tests = append(tests, test)
		}
	}
	return tests
}

// maxInlineNodes is the size of the longest condition that stands within a sentence.
const maxInlineNodes = 16

// sentence ends a sentence with conditions, which are displayed if they are long.
func (p *formulaPage) sentence(opening report.Text, tests []expr.Expr) report.Block {
	if len(tests) <= 3 && !slices.ContainsFunc(tests, func(e expr.Expr) bool { return e.TreeSize(maxInlineNodes) == maxInlineNodes }) {
		return report.P(opening, " ", report.And(tests), ".")
	}
	var rows []report.Equation
	for _, test := range tests {
		rows = append(rows, relationRow(test))
	}
	return report.Group{Blocks: []report.Block{report.P(opening), report.Display(rows...)}}
}

func relationRow(test expr.Expr) report.Equation {
	relation, ok := map[expr.Op]string{expr.OpLt: "<", expr.OpLe: "≤", expr.OpGt: ">", expr.OpGe: "≥", expr.OpEq: "="}[test.Op()]
	if !ok || test.Arg(0).TreeSize(2*maxInlineNodes) == 2*maxInlineNodes {
		return report.Lone(test)
	}
	return report.Rel(test.Arg(0), relation, test.Arg(1))
}

// maxMatrixRows is the size of the largest matrix that is displayed. JSON has the larger ones.
const maxMatrixRows = 10

func (p *formulaPage) matrix(name any, rows [][]epidyn.ClosedForm) report.Block {
	if len(rows) > maxMatrixRows {
		return nil
	}
	entries := make([][]expr.Expr, len(rows))
	for i, row := range rows {
		for _, entry := range row {
			entries[i] = append(entries[i], p.entry(entry.Formula))
		}
	}
	if len(entries) == 1 {
		return report.Display(report.Eq(name, entries[0][0]))
	}
	return report.Mat(name, entries)
}

func (p *formulaPage) population() []report.Block {
	blocks := formulaNote(p.result.Notes["populations"])
	var assumed []expr.Expr
	for _, assumption := range p.result.Assumed {
		assumed = append(assumed, formula(assumption.Formula))
	}
	if assumed != nil {
		blocks = append(blocks, report.Note("The formulas assume ", report.And(assumed), ", as at the model's values."))
	}
	changing := slices.DeleteFunc(slices.Clone(p.result.Populations), func(population epidyn.PopulationFormulas) bool {
		return population.Change.Formula == "0" && len(p.result.Conserved) > 0
	})
	if len(changing) > maxTotalsInWords && !p.typedAsMap() {
		blocks, changing = append(blocks, p.define(p.totalsTable(changing))), nil
	}
	for _, population := range changing {
		blocks = append(blocks, p.define(p.total(population)...))
	}
	var totals []expr.Expr
	for _, total := range p.result.Conserved {
		totals = append(totals, formula(total.Formula))
	}
	if totals != nil {
		blocks = append(blocks, p.sentence(report.T("Every orbit keeps the total that it starts with:"), totals))
	}
	return blocks
}

const maxTotalsInWords = 3

func (p *formulaPage) totalsTable(populations []epidyn.PopulationFormulas) report.Block {
	table := report.NewTable("Total", "Derivative", "Bound")
	for _, population := range populations {
		name, sum := p.nameTotal(population)
		table.Row(report.T(name, " = ", sum), p.read(population.Change.Formula), p.read(population.Bound.Formula))
	}
	return table
}

// nameTotal lets later formulas write a total by its name.
func (p *formulaPage) nameTotal(population epidyn.PopulationFormulas) (name, sum expr.Expr) {
	name, sum = expr.Symbol(population.Total), expr.Zero
	for _, state := range population.States {
		sum = expr.Add(sum, expr.Symbol(state))
	}
	p.names[p.sample.Of(sum)], p.taken[population.Total] = name, true
	return name, sum
}

func (p *formulaPage) total(population epidyn.PopulationFormulas) []report.Block {
	name, sum := p.nameTotal(population)
	left, of := report.Rate(population.Total), "The"
	if p.typedAsMap() {
		left = report.T(report.Next(population.Total), " − ", name)
	} else if p.model.Derivative != "" {
		_, order, _ := strings.Cut(strings.TrimSuffix(p.model.Derivative, ")"), "=")
		left = report.T(report.Sup("D", formula(order)), " ", name)
	} else if p.model.Discrete {
		of = "In the differential equations, the"
	}
	blocks := []report.Block{
		report.P(of, " total ", name, " = ", sum, " obeys"),
		report.Display(report.Eq(left, p.read(population.Change.Formula))),
	}
	if population.Bound.Formula == "" {
		return blocks
	}
	bound, provided := p.read(population.Bound.Formula), report.T()
	if len(population.Provided) > 0 {
		provided = report.T(" and ", report.And(p.conditions(population.Provided)))
	}
	fate := report.T("and every orbit approaches that region.")
	if population.Attained {
		fate = report.T("and ", name, " tends to that bound.")
	}
	return append(blocks, report.P("So while no state is negative", provided, ", no orbit leaves the region ", expr.Le(name, bound), ", ", fate))
}

func (p *formulaPage) r0() []report.Block {
	r0, blocks := p.result.R0, formulaNote(p.result.Notes["r0"])
	if r0 == nil {
		return blocks
	}
	v, product := report.Sym("V"), report.T(report.Sym("F"), " ", expr.Pow(expr.Symbol("V"), expr.Int(-1)))
	meaning := report.T("the transitions ", v)
	if p.typedAsMap() {
		meaning = report.T(v, ", the identity less the transitions of one step,")
	}
	if len(r0.Infected) <= maxMatrixRows {
		blocks = append(blocks, p.define(
			report.P("At the disease-free state, on ", report.And(report.Syms(r0.Infected)), ", the new infections ", report.Sym("F"), " and ", meaning, " are"),
			p.matrix(report.Sym("F"), r0.F), p.matrix(v, r0.V)))
	}
	if len(r0.Entered) > 1 && len(r0.Entered) <= maxMatrixRows {
		blocks = append(blocks, p.define(
			report.P("The next-generation matrix ", product, ", on the states ", report.And(report.Syms(r0.Entered)), " that new infections enter, is"),
			p.matrix(report.Sym("K"), r0.Matrix)))
	}
	blocks = append(blocks, p.define(p.numbers(r0, product)...))
	for _, strain := range r0.Strains {
		table := report.NewTable("Parameter", report.T("Sensitivity index of ", report.Sym(strain.Name)))
		for _, index := range strain.Indices {
			table.Row(report.Sym(index.Name), p.read(index.Formula))
		}
		blocks = append(blocks, p.define(table))
	}
	return blocks
}

func (p *formulaPage) numbers(r0 *epidyn.R0Formulas, product report.Text) []report.Block {
	var rows []report.Equation
	var implicit []report.Block
	largest := expr.Expr{}
	for _, strain := range r0.Strains {
		name := expr.Symbol(strain.Name)
		if largest.Valid() {
			largest = expr.Max(largest, name)
		} else {
			largest = name
		}
		if strain.Formula != "" {
			if rows = append(rows, report.Eq(name, p.read(strain.Formula))); len(r0.Strains) > 1 {
				rows[len(rows)-1] = rows[len(rows)-1].With("for ", report.And(report.Syms(strain.States)))
			}
		} else if strain.Polynomial != nil && !slices.Contains(strain.Polynomial, epidyn.ClosedForm{}) {
			implicit = append(implicit, report.P(name, " has no short form in radicals. It is the largest root of"), p.polynomial(strain.Polynomial, p.free("x")))
		}
	}
	if len(r0.Strains) > 1 {
		rows = append(rows, report.Eq(report.Sym(r0.Name), largest))
	}
	if rows == nil {
		return implicit
	}
	return append([]report.Block{report.P("The spectral radius of ", product, " is"), report.Display(rows...)}, implicit...)
}

// polynomial displays an equation with the coefficients c0, c1 and so on, and then those.
func (p *formulaPage) polynomial(coefs []epidyn.ClosedForm, unknown string) report.Block {
	sum, rows := expr.Zero, []report.Equation{}
	for k, coef := range slices.Backward(coefs) {
		value := p.read(coef.Formula)
		if value.Op().Arity() > 0 {
			name := p.coefficientName("c", k)
			value, rows = name, append(rows, report.Eq(name, value))
		}
		sum = expr.Add(sum, expr.Mul(value, expr.Pow(expr.Symbol(unknown), expr.Int(k))))
	}
	return report.Group{Blocks: []report.Block{report.Display(report.Eq(sum, 0)), report.Display(rows...)}}
}
