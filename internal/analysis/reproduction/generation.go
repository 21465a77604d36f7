// Package reproduction computes the basic reproduction number by the next-generation matrix (van den
// Driessche and Watmough 2002): R0 is the spectral radius of F V⁻¹ at the disease-free state. For a
// typed map V is I - T. A discretised model has the R0 of its differential equations.
package reproduction

import (
	"cmp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
)

// Generation holds a model's matrices. It is safe for concurrent use.
type Generation struct {
	*Split
	// F and V are square over the model's Infected, in the parameters and all uninfected states.
	F, V    [][]expr.Expr
	Strains []Strain

	model   *model.Model
	entries *expr.Function // F, then V
}

// Strain is a set of infected states that infect one another.
type Strain struct {
	// Block indexes F and V. The strain's number is the spectral radius of F V⁻¹ on it.
	Block []int
	// States indexes the model's states: those of Block, then those that they feed and that infect nobody.
	States []int
}

// New builds the matrices. Without infected states, its error suggests some.
func New(m *model.Model) (*Generation, error) {
	if err := m.RequireAutonomous("R0"); err != nil {
		return nil, err
	}
	if len(m.States) == 0 {
		return nil, fault.Input("the model has no states, so it has no infection")
	}
	if len(m.Infected) == 0 {
		return nil, missingInfected(m)
	}
	g := build(m)
	if !slices.ContainsFunc(g.New, func(e expr.Expr) bool { return e != expr.Zero }) {
		example := m.States[m.Infected[0]].Name + " = EXPR"
		if len(g.Doubtful) > 0 {
			example = m.States[g.Doubtful[0].State].Name + " = " + g.Doubtful[0].Size.String()
		}
		return nil, fault.Input("no term reads as a new infection, since none involves both an infected and an uninfected state; "+
			"say which do with lines such as `infections %s`", example)
	}
	g.entries = expr.Compile(slices.Concat(slices.Concat(g.F...), slices.Concat(g.V...)), m.ParamSymbols(), m.StateSymbols())
	return g, nil
}

func build(m *model.Model) *Generation {
	g := &Generation{Split: NewInfections(m), model: m}
	n := len(m.Infected)
	rows := expr.Jacobian(slices.Concat(g.New, g.Transitions), m.InfectedSymbols())
	entries, sample := m.WithoutInfection(slices.Concat(rows...)...), expr.NewSample(0)
	for i, entry := range entries {
		if sample.Of(entry) == 0 && !hasPower(entry) {
			entry = expr.Zero
		}
		rows[i/n][i%n] = entry
	}
	g.F, g.V = rows[:n], rows[n:]
	g.findStrains()
	return g
}

// hasPower finds a 0^(p - 1), which is 0, 1 or infinite as p has it.
func hasPower(e expr.Expr) bool {
	return slices.ContainsFunc(expr.Nodes(e), func(n expr.Expr) bool { return n.Op() == expr.OpPow && n.Arg(0) == expr.Zero })
}

// findStrains takes the strongly connected parts of the linearised infection that hold new infections.
func (g *Generation) findStrains() {
	feeds := simple.NewDirectedGraph()
	for i := range g.F {
		feeds.AddNode(simple.Node(i))
	}
	for i := range g.F {
		for j := range g.F {
			if i != j && (g.F[i][j] != expr.Zero || g.V[i][j] != expr.Zero) {
				feeds.SetEdge(simple.Edge{F: simple.Node(j), T: simple.Node(i)})
			}
		}
	}
	taken := make([]bool, len(g.F))
	for _, part := range topo.TarjanSCC(feeds) {
		if block := indices(part); g.infects(block) {
			g.Strains = append(g.Strains, Strain{Block: block})
			for _, k := range block {
				taken[k] = true
			}
		}
	}
	slices.SortFunc(g.Strains, func(a, b Strain) int { return cmp.Compare(a.Block[0], b.Block[0]) })
	for s := range g.Strains {
		members := slices.Clone(g.Strains[s].Block)
		for at := 0; at < len(members); at++ {
			g.Strains[s].States = append(g.Strains[s].States, g.model.Infected[members[at]])
			for _, k := range indices(graph.NodesOf(feeds.From(int64(members[at])))) {
				if !taken[k] {
					taken[k], members = true, append(members, k)
				}
			}
		}
	}
}

func indices(nodes []graph.Node) []int {
	ids := make([]int, len(nodes))
	for i, node := range nodes {
		ids[i] = int(node.ID())
	}
	slices.Sort(ids)
	return ids
}

func (g *Generation) infects(block []int) bool {
	return slices.ContainsFunc(block, func(i int) bool {
		return slices.ContainsFunc(block, func(j int) bool { return g.F[i][j] != expr.Zero })
	})
}

func missingInfected(m *model.Model) error {
	const problem = "R0 needs to know which states are infected"
	var sets []string
	for _, candidate := range Candidates(m) {
		sets = append(sets, strings.Join(candidate, ","))
	}
	if sets == nil {
		return fault.Input("%s: add `infected NAME, ...` to the model, or pass --infected; no set of states looks like an infection here", problem)
	}
	return fault.Input("%s: add an `infected` line to the model, or try --infected %s", problem, strings.Join(sets, " or --infected "))
}
