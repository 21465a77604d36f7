package figure

import (
	"cmp"
	"slices"
)

// slot is a node's place in the diagram's grid.
type slot struct {
	column int
	row    float64
}

// arrange sets the nodes in columns along the flows, each near the rows of its sources. A long
// chain turns back on a new band of rows.
func arrange(nodes int, edges []Edge) []slot {
	const mostColumns = 6
	sources := forwardSources(nodes, edges)
	var layers [][]int
	for node, depth := range depths(sources) {
		for len(layers) <= depth {
			layers = append(layers, nil)
		}
		layers[depth] = append(layers[depth], node)
	}
	slots := make([]slot, nodes)
	for _, layer := range layers {
		assignRows(layer, sources, slots)
	}
	top := 0.0
	perBand := max(mostColumns, len(layers)/8)
	for band, layers := range slices.Collect(slices.Chunk(layers, perBand)) {
		rows := emptyExtent()
		for _, node := range slices.Concat(layers...) {
			rows.include(Axis{}, slots[node].row)
		}
		for column, layer := range layers {
			if band%2 == 1 {
				column = perBand - 1 - column
			}
			for _, node := range layer {
				slots[node] = slot{column, top + slots[node].row - rows.lo}
			}
		}
		top += rows.hi - rows.lo + 1
	}
	return slots
}

// forwardSources lists the nodes that flow into each node, without the flows that close a cycle.
func forwardSources(nodes int, edges []Edge) [][]int {
	targets, sources := make([][]int, nodes), make([][]int, nodes)
	for _, e := range edges {
		if e.From != Outside && e.To != Outside {
			targets[e.From] = append(targets[e.From], e.To)
		}
	}
	visited, onPath := make([]bool, nodes), make([]bool, nodes)
	var visit func(node int)
	visit = func(node int) {
		if visited[node] {
			return
		}
		visited[node], onPath[node] = true, true
		for _, target := range targets[node] {
			if !onPath[target] {
				sources[target] = append(sources[target], node)
				visit(target)
			}
		}
		onPath[node] = false
	}
	for node := range nodes {
		visit(node)
	}
	return sources
}

// depths are the lengths of the longest paths into each node.
func depths(sources [][]int) []int {
	depth := make([]int, len(sources))
	for changed := true; changed; {
		changed = false
		for node, from := range sources {
			for _, source := range from {
				if depth[node] <= depth[source] {
					depth[node], changed = depth[source]+1, true
				}
			}
		}
	}
	return depth
}

// assignRows puts each node of a layer at the mean row of its sources, then spreads those that collide.
func assignRows(layer []int, sources [][]int, slots []slot) {
	wanted := map[int]float64{}
	for _, node := range layer {
		for _, source := range sources[node] {
			wanted[node] += slots[source].row / float64(len(sources[node]))
		}
	}
	slices.SortStableFunc(layer, func(a, b int) int { return cmp.Compare(wanted[a], wanted[b]) })
	drift := 0.0
	for i, node := range layer {
		slots[node].row = wanted[node]
		if i > 0 {
			slots[node].row = max(wanted[node], slots[layer[i-1]].row+1)
		}
		drift += (slots[node].row - wanted[node]) / float64(len(layer))
	}
	for _, node := range layer {
		slots[node].row -= drift
	}
}
