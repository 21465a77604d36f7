package quantity

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/syntax"
)

// Scope reads quantities against one model, and holds what their evaluation shares. Define must come
// before all else, which is safe for concurrent use.
type Scope struct {
	Model *model.Model
	// Reduction is the model without conserved totals and counters, whose Jacobian has the eigenvalues.
	Reduction func() *model.Reduction

	options Options
	lets    map[string]*syntax.Let
	table   *atomTable
	built   sync.Map // of func() any, by a key that says what is built
}

// atomTable pairs atoms with their symbols.
type atomTable struct {
	sync.Mutex
	symbols map[Atom]expr.Expr
	atoms   map[expr.Expr]Atom
}

// NewScope returns a Scope that knows the model's names.
func NewScope(m *model.Model, options Options) *Scope {
	options.Label = cmp.Or(options.Label, "--of")
	return &Scope{
		Model: m, Reduction: sync.OnceValue(m.Reduce), options: options, lets: map[string]*syntax.Let{},
		table: &atomTable{symbols: map[Atom]expr.Expr{}, atoms: map[expr.Expr]Atom{}},
	}
}

// Symbol is the symbol that stands for an atom.
func (sc *Scope) Symbol(a Atom) expr.Expr {
	sc.table.Lock()
	defer sc.table.Unlock()
	if !sc.table.symbols[a].Valid() {
		symbol := expr.Fresh(a.text(sc.Model))
		sc.table.symbols[a], sc.table.atoms[symbol] = symbol, a
	}
	return sc.table.symbols[a]
}

// Atoms lists the atoms whose symbols stand in the graphs, in order of appearance.
func (sc *Scope) Atoms(graphs ...expr.Expr) []Atom {
	symbols := expr.Symbols(slices.DeleteFunc(slices.Clone(graphs), func(e expr.Expr) bool { return !e.Valid() })...)
	sc.table.Lock()
	defer sc.table.Unlock()
	var atoms []Atom
	for _, symbol := range symbols {
		if a, ok := sc.table.atoms[symbol]; ok {
			atoms = append(atoms, a)
		}
	}
	return atoms
}

func (sc *Scope) symbols(atoms []Atom) []expr.Expr {
	symbols := make([]expr.Expr, len(atoms))
	for i, a := range atoms {
		symbols[i] = sc.Symbol(a)
	}
	return symbols
}

// root is the atom of which a is a derivative, or a itself.
func (sc *Scope) root(a Atom) Atom {
	for a.Kind == Slope {
		a = sc.Atoms(a.Of)[0]
	}
	return a
}

// shared returns what build makes, calling it once for each key.
func shared[T any](sc *Scope, key any, build func() T) T {
	once, ok := sc.built.Load(key)
	if !ok {
		once, _ = sc.built.LoadOrStore(key, sync.OnceValue(build))
	}
	return once.(func() T)()
}

// WithOptions returns a Scope with the same names and atoms that computes with other options.
func (sc *Scope) WithOptions(change func(*Options)) *Scope {
	other := sc.On(sc.Model)
	change(&other.options)
	return other
}

// On returns a Scope with the same atoms for a model with the same states and leading parameters.
func (sc *Scope) On(m *model.Model) *Scope {
	other := NewScope(m, sc.options)
	other.lets, other.table = sc.lets, sc.table
	return other
}

// withStartsAsParams makes each start value a further parameter. Conserved totals, and so the
// equilibria of a closed population, then follow it.
func (sc *Scope) withStartsAsParams() *Scope {
	m := *sc.Model
	m.Params, m.States = slices.Clone(m.Params), slices.Clone(m.States)
	for i, value := range sc.Model.StartValues(sc.Model.ParamValues()) {
		state := &m.States[i]
		state.Start = expr.Fresh(state.Name + "(0)")
		m.Params = append(m.Params, model.Param{
			Name: state.Start.Name(), Symbol: state.Start, Value: value, Exact: expr.Num(value), Range: state.Range,
		})
	}
	if m.Scheme != nil {
		scheme, flow := *m.Scheme, *m.Scheme.Continuous
		flow.Params, flow.States = m.Params, m.States
		scheme.Continuous, m.Scheme = &flow, &scheme
	}
	return sc.On(&m)
}

// liftedParams is a point as the parameters of withStartsAsParams.
func (sc *Scope) liftedParams(pt Point) []float64 {
	return fillStarts(slices.Concat(pt.Params, sc.Model.StartValues(pt.Params)), pt)
}

// fillStarts writes the starts that a point overrides into lifted parameters.
func fillStarts(lifted []float64, pt Point) []float64 {
	for i, start := range pt.Starts {
		if !math.IsNaN(start) {
			lifted[len(pt.Params)+i] = start
		}
	}
	return lifted
}

// sharedOrError is shared for what may fail to be built.
func sharedOrError[T any](sc *Scope, key any, build func() (T, error)) (T, error) {
	return shared(sc, key, func() func() (T, error) { return sync.OnceValues(build) })()
}
