package model

import (
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/syntax"
)

// builder checks a file and fills in its model.
type builder struct {
	*Resolver
	file     *syntax.File
	m        *Model
	declared map[string]*syntax.Node
}

// Parse reads and checks a model. Its error is a syntax.Errors, with all the file's mistakes.
func Parse(name, source string) (*Model, error) {
	file, mistakes := syntax.Parse(name, source)
	if err := checkCounts(file); err != nil {
		return nil, syntax.Errors{err}
	}
	m := &Model{File: name, Source: source, Title: file.Title, Claims: file.Claims}
	m.Discrete = len(file.Equations) > 0 && file.Equations[0].Discrete
	b := &builder{Resolver: m.resolver(nil), file: file, m: m, declared: map[string]*syntax.Node{}}
	b.mistakes, b.broken, b.values = mistakes, file.Broken, map[expr.Expr]expr.Expr{}

	b.declare()
	b.params()
	b.letValues()
	b.starts()
	b.dynamics()
	b.infected()
	b.events()
	b.derivative()
	b.scans()
	b.simulation()
	if len(b.declared) == 0 && len(b.mistakes) == 0 {
		b.mistakes.Add(syntax.Span{Source: file.Source}.Errorf("the file declares nothing").Hintf("`epidyn examples sir` prints a model to start from"))
	}
	if m.Discrete {
		m = m.substitute(map[expr.Expr]expr.Expr{expr.Time: expr.Step})
	}
	if file.Discretize != nil {
		m = b.applyScheme(m, file.Discretize, b.equationOf)
	}
	if err := b.mistakes.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

func checkCounts(f *syntax.File) *syntax.Error {
	const past = "the model is past the limit of %d %s"
	switch {
	case len(f.States) > MaxStates:
		return f.States[MaxStates].Name.Errorf(past, MaxStates, "states")
	case len(f.Params) > MaxStatements:
		return f.Params[MaxStatements].Name.Errorf(past, MaxStatements, "parameters")
	case len(f.Lets) > MaxStatements:
		return f.Lets[MaxStatements].Name.Errorf(past, MaxStatements, "lets")
	case len(f.Flows) > MaxStatements:
		return f.Flows[MaxStatements].Errorf(past, MaxStatements, "flows")
	}
	return nil
}

// declare enters every name, so that statements may come in any order.
func (b *builder) declare() {
	f := b.file
	name := func(d syntax.Declaration) *syntax.Node { return d.Name }
	names := slices.Concat(collect(f.Params, name), collect(f.States, name),
		collect(f.Lets, func(l syntax.Let) *syntax.Node { return l.Name }))
	slices.SortFunc(names, func(a, b *syntax.Node) int { return a.Start - b.Start })
	for _, n := range names {
		if first := b.declared[n.Text]; first == nil {
			b.declared[n.Text] = n
		} else if !b.mistakes.Full() {
			b.Errorf(n, "%s is defined twice", n.Text).Hintf("the first is on line %d; remove or rename one", first.Line())
		}
	}
	repeated := func(d syntax.Declaration) bool { return b.declared[d.Name.Text] != d.Name }
	f.Params, f.States = slices.DeleteFunc(f.Params, repeated), slices.DeleteFunc(f.States, repeated)
	f.Lets = slices.DeleteFunc(f.Lets, func(l syntax.Let) bool { return b.declared[l.Name.Text] != l.Name })
	for _, d := range slices.Concat(f.Params, f.States) {
		b.symbols[d.Name.Text] = expr.Symbol(d.Name.Text)
	}
	for _, d := range f.States {
		b.states[d.Name.Text] = true
	}
	for i, let := range f.Lets {
		b.lets[let.Name.Text] = &letEntry{Let: Let{Name: let.Name.Text}, tree: &f.Lets[i]}
	}
}

func (b *builder) params() {
	for _, d := range b.file.Params {
		p := Param{Name: d.Name.Text, Meaning: d.Meaning, Symbol: b.symbols[d.Name.Text]}
		p.Exact, p.Value = b.constant(d.Value, "the value of a parameter")
		p.Range = b.admissible(d, p.Value, len(expr.Symbols(p.Exact)) == 0)
		p.Range.OpenLo = !p.Range.Declared && p.Value > 0
		b.m.Params = append(b.m.Params, p)
	}
}

// admissible returns a declaration's range, and checks a known value against it.
func (b *builder) admissible(d syntax.Declaration, value float64, known bool) Range {
	r := Range{Hi: math.Inf(1)}
	switch {
	case d.Range != nil:
		r.Lo, r.Hi = b.interval(*d.Range)
		r.Declared = true
	case value < 0:
		r.Lo = math.Inf(-1)
	}
	switch {
	case !known:
	case math.IsNaN(value) || math.IsInf(value, 0):
		b.Errorf(d.Value, "%s is %v, which is no finite number", d.Name.Text, value).Hintf("look for a division by zero, or the root or logarithm of a negative number")
	case r.Lo <= r.Hi && !r.Contains(value):
		b.Errorf(d.Value, "%s = %v is outside its range %s", d.Name.Text, value, d.Range.Typed()).Hintf("change the value, or widen the range")
	}
	return r
}

func (b *builder) interval(r syntax.Range) (lo, hi float64) {
	before := len(b.mistakes)
	_, lo = b.constant(r.Lo, "the end of a range")
	_, hi = b.constant(r.Hi, "the end of a range")
	if !(lo <= hi) && len(b.mistakes) == before {
		b.mistakes.Add(r.Errorf("the range %s is empty", r.Typed()).Hintf("write the lower end first"))
	}
	return lo, hi
}

func (b *builder) letValues() {
	for _, tree := range b.file.Lets {
		let := b.lets[tree.Name.Text]
		b.define(let, tree.Name)
		b.m.Lets = append(b.m.Lets, let.Let)
	}
	b.checkSize(collect(b.m.Lets, func(l Let) expr.Expr { return l.Value }), func(i int) *syntax.Node { return b.file.Lets[i].Name })
}

// checkSize refuses expressions that share so much that they could not be written out.
func (b *builder) checkSize(roots []expr.Expr, place func(int) *syntax.Node) {
	sizes := expr.TreeSizes(roots, MaxOperations+1)
	if i := slices.Index(sizes, MaxOperations+1); i >= 0 {
		b.Errorf(place(i), "written out, this is past the limit of %d operations", MaxOperations).Hintf("nest its lets less deeply")
	}
}

func (b *builder) starts() {
	for _, d := range b.file.States {
		typed := b.inline(b.Expr(d.Value)).Substitute(map[expr.Expr]expr.Expr{expr.Time: expr.Zero, expr.Step: expr.Zero})
		b.m.States = append(b.m.States, State{Name: d.Name.Text, Meaning: d.Meaning, Symbol: b.symbols[d.Name.Text], typedStart: typed})
	}
	for _, i := range inlineStarts(b.m.States) {
		b.Errorf(b.file.States[i].Value, "the start value of %s depends on itself", b.m.States[i].Name).Hintf("give it in parameters, such as N0 - I0")
	}
	values := map[expr.Expr]float64{}
	for _, p := range b.m.Params {
		values[p.Symbol] = p.Value
	}
	for i, d := range b.file.States {
		start := b.m.States[i].Start
		known := !slices.ContainsFunc(expr.Symbols(start), func(s expr.Expr) bool { return s == unknown || math.IsNaN(values[s]) })
		b.m.States[i].Range = b.admissible(d, start.Value(values), known)
	}
}

// inlineStarts sets each Start from typedStart, and returns the states at which it met a circle.
func inlineStarts(states []State) (circular []int) {
	index := map[expr.Expr]int{}
	for i := range states {
		index[states[i].Symbol] = i
		states[i].Start = expr.Expr{}
	}
	open := make([]bool, len(states))
	var resolve func(e expr.Expr) expr.Expr
	resolve = func(e expr.Expr) expr.Expr {
		i, isState := index[e]
		switch {
		case !isState:
			return e
		case states[i].Start.Valid():
		case open[i]:
			circular = append(circular, i)
			return unknown
		default:
			open[i] = true
			states[i].Start = expr.Rewrite([]expr.Expr{states[i].typedStart}, resolve)[0]
		}
		return states[i].Start
	}
	for _, s := range states {
		resolve(s.Symbol)
	}
	return circular
}

func (b *builder) scans() {
	for _, scan := range b.file.Scans {
		lo, hi := b.interval(scan.Range)
		name := scan.Name.Text
		b.requireSymbol(scan.Name, "scanned")
		admissible, _ := b.m.RangeOf(name)
		switch {
		case lo == hi || math.IsInf(hi-lo, 0):
			b.mistakes.Add(scan.Range.Errorf("a scan needs two different, finite ends").Hintf("write scan %s in LO..HI", name))
		case admissible.Declared && (lo < admissible.Lo || hi > admissible.Hi):
			b.mistakes.Add(scan.Range.Errorf("this scan leaves the range of %s, %v..%v", name, admissible.Lo, admissible.Hi).Hintf("narrow the scan, or widen the range"))
		}
		b.m.Scans = append(b.m.Scans, Scan{name, lo, hi})
	}
}

// requireSymbol resolves the name of a parameter or state.
func (b *builder) requireSymbol(n *syntax.Node, use string) expr.Expr {
	e := b.Name(n)
	if e != unknown && !b.symbols[n.Text].Valid() {
		b.Errorf(n, "%s is no parameter or state, so it cannot be %s", n.Text, use).Hintf("declare it with param or state")
	}
	return e
}

func (b *builder) simulation() {
	positive := func(n *syntax.Node) float64 {
		if n == nil {
			return 0
		}
		_, value := b.constant(n, "a time")
		if !(value > 0) || math.IsInf(value, 0) {
			b.Errorf(n, "this time must be positive and finite").Hintf("write simulate to 100 every 0.5")
		}
		return value
	}
	if s := b.file.Simulate; s != nil {
		b.m.Horizon, b.m.Every = positive(s.To), positive(s.Every)
	}
}
