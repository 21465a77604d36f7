package bifurcation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/epidyn/epidyn/internal/expr"
)

// face is a set of states that are zero and stay so, such as the infected ones of a disease-free
// state. A branch keeps them at exactly zero, and so passes a branch point on the face as a
// regular point.
type face struct{ free, zero []int }

// faceOf returns the face on which u lies to within a scaled tolerance, and u moved onto it.
func (s *space) faceOf(u []float64, tolerance float64) (face, []float64) {
	scale := s.scaleAt(u)
	zero := make([]bool, s.n)
	for i := range zero {
		zero[i] = math.Abs(u[i]) <= tolerance*scale[i]
	}
	for shrunk := true; shrunk; {
		shrunk = false
		for i, value := range s.value.Eval(nil, s.values, genericPoint(u, scale, zero)) {
			if zero[i] && value != 0 {
				zero[i], shrunk = false, true
			}
		}
	}
	var on face
	u = slices.Clone(u)
	for i := range zero {
		if zero[i] {
			on.zero, u[i] = append(on.zero, i), 0
		} else {
			on.free = append(on.free, i)
		}
	}
	return on, u
}

// genericPoint is a point near u, with no special relation among the unknowns that are not zero.
func genericPoint(u, scale []float64, zero []bool) []float64 {
	point := make([]float64, len(scale))
	for i := range point {
		if i >= len(zero) || !zero[i] {
			point[i] = u[i] + 1e-4*scale[i]*scatter(i)
		}
	}
	return point
}

// scatter is a fixed sequence of unrelated numbers between 0.1 and 1.1.
func scatter(i int) float64 { return 0.1 + math.Mod(float64(i+1)*math.Phi, 1) }

// write puts the equations of an equilibrium on the face into a problem's first rows.
func (on face) write(f field, u, residual, jacobian []float64) {
	width := len(u)
	value, derivative := f.residual(u)
	clear(jacobian)
	for _, i := range on.free {
		residual[i] = value[i]
		copy(jacobian[i*width:], derivative[i])
		for _, j := range on.zero {
			jacobian[i*width+j] = 0
		}
	}
	for _, i := range on.zero {
		residual[i], jacobian[i*width+i] = u[i], 1
	}
}

// blocks splits the states into the diagonal blocks of the Jacobian's triangular form on the face,
// such as one for each absent strain. The eigenvalues of different blocks pass through each other
// freely, so they are best watched apart.
func (on face) blocks(f field) [][]int {
	absent := map[expr.Expr]expr.Expr{}
	for _, i := range on.zero {
		absent[f.unknowns[i]] = expr.Zero
	}
	links := simple.NewDirectedGraph()
	for i := range f.n {
		links.AddNode(simple.Node(i))
	}
	for k, slope := range expr.SubstituteAll(slices.Concat(square(f.slopes)...), absent) {
		i, j := k/f.n, k%f.n
		if i != j && slope != expr.Zero && (!on.holds(i) || on.holds(j)) {
			links.SetEdge(simple.Edge{F: simple.Node(j), T: simple.Node(i)})
		}
	}
	blocks := convert(topo.TarjanSCC(links), func(nodes []graph.Node) []int {
		return slices.Sorted(slices.Values(convert(nodes, func(node graph.Node) int { return int(node.ID()) })))
	})
	slices.SortFunc(blocks, slices.Compare)
	return blocks
}

// holds reports whether a state is zero on the face.
func (on face) holds(state int) bool { return slices.Contains(on.zero, state) }
