package expr

// Nodes lists every node under the roots once, each after its arguments.
func Nodes(roots ...Expr) []Expr {
	var order []Expr
	seen := map[Expr]bool{}
	var visit func(Expr)
	visit = func(e Expr) {
		if seen[e] {
			return
		}
		seen[e] = true
		for _, arg := range e.Args() {
			visit(arg)
		}
		order = append(order, e)
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}

// Symbols lists the symbols under the roots in order of first appearance.
func Symbols(roots ...Expr) []Expr {
	var symbols []Expr
	for _, e := range Nodes(roots...) {
		if e.Op() == OpSymbol {
			symbols = append(symbols, e)
		}
	}
	return symbols
}

// Holds returns a memoised test of whether an expression contains any of the given nodes.
// The test is for one goroutine.
func Holds(targets ...Expr) func(Expr) bool {
	known := make(map[Expr]bool, len(targets))
	for _, target := range targets {
		known[target] = true
	}
	var holds func(Expr) bool
	holds = func(e Expr) bool {
		found, ok := known[e]
		if !ok {
			for _, arg := range e.Args() {
				found = found || holds(arg)
			}
			known[e] = found
		}
		return found
	}
	return holds
}

// DependsOn reports whether e contains any of the given nodes.
func (e Expr) DependsOn(targets ...Expr) bool { return Holds(targets...)(e) }

// Rewrite rebuilds the roots from the leaves up. The rule gets each node once, with its arguments
// already rewritten, and returns what stands in its place.
func Rewrite(roots []Expr, rule func(Expr) Expr) []Expr {
	return rebuild(roots, map[Expr]Expr{}, rule)
}

// SubstituteAll replaces the given nodes, all at once, in each root.
func SubstituteAll(roots []Expr, replacements map[Expr]Expr) []Expr {
	done := make(map[Expr]Expr, 2*len(replacements))
	for from, to := range replacements {
		done[from] = to
	}
	return rebuild(roots, done, func(e Expr) Expr { return e })
}

// Substitute replaces the given nodes, all at once.
func (e Expr) Substitute(replacements map[Expr]Expr) Expr {
	return SubstituteAll([]Expr{e}, replacements)[0]
}

// Bind pairs each node with its replacement, for Substitute.
func Bind(from, to []Expr) map[Expr]Expr {
	replacements := make(map[Expr]Expr, len(from))
	for i, e := range from {
		replacements[e] = to[i]
	}
	return replacements
}

func rebuild(roots []Expr, done map[Expr]Expr, rule func(Expr) Expr) []Expr {
	var visit func(Expr) Expr
	visit = func(e Expr) Expr {
		if result, ok := done[e]; ok {
			return result
		}
		args, result := e.Args(), e
		changed := false
		for i, arg := range args {
			args[i] = visit(arg)
			changed = changed || args[i] != arg
		}
		if changed {
			result = e.With(args...)
		}
		result = rule(result)
		done[e] = result
		return result
	}
	results := make([]Expr, len(roots))
	for i, root := range roots {
		results[i] = visit(root)
	}
	return results
}

// TreeSize counts the nodes of e written out without sharing, and stops counting at limit.
// Check it before printing a derived expression, whose text can be exponential in its graph.
func (e Expr) TreeSize(limit int) int { return TreeSizes([]Expr{e}, limit)[0] }

// TreeSizes is TreeSize for several roots at once.
func TreeSizes(roots []Expr, limit int) []int {
	sizes := map[Expr]int{}
	for _, n := range Nodes(roots...) {
		size := 1
		for _, arg := range n.Args() {
			size += sizes[arg]
		}
		sizes[n] = min(size, limit)
	}
	out := make([]int, len(roots))
	for i, root := range roots {
		out[i] = sizes[root]
	}
	return out
}
