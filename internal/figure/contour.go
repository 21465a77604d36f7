package figure

import "slices"

func (d *plotter) drawContours(l Layer) {
	if len(l.Z) == 0 || len(l.Z) != len(l.X)*len(l.Y) {
		return
	}
	for _, level := range l.contourLevels() {
		var lines [][]point
		for _, curve := range levelCurves(l.X, l.Y, l.Z, level) {
			for i, at := range curve {
				curve[i] = point{d.x.position(at.x), d.y.position(at.y)}
			}
			lines = append(lines, d.visible().clipLine(curve)...)
		}
		d.strokeLines(lines, l)
		if l.Label == "" || len(l.Levels) != 1 { // else the legend names the curve
			d.labelCurve(lines, Number(level))
		}
	}
}

// contourLevels are the layer's own, or round values across its range.
func (l Layer) contourLevels() []float64 {
	if len(l.Levels) > 0 {
		return l.Levels
	}
	data := emptyExtent()
	data.include(l.Scale, l.Z...)
	s := newScale(l.Scale, data, data)
	var levels []float64
	for _, t := range s.ticks(7) {
		if t.label != "" && data.lo < t.value && t.value < data.hi {
			levels = append(levels, t.value)
		}
	}
	return levels
}

// labelCurve writes on the longest of the lines, near its middle, unless it is too short to bear it.
func (d *plotter) labelCurve(lines [][]point, text string) {
	var longest []point
	most := 2 * textWidth(text, smallSize)
	for _, line := range lines {
		if length := lengthOf(line); length > most {
			longest, most = line, length
		}
	}
	if longest == nil {
		return
	}
	var boxes []rect
	for _, fraction := range []float64{0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8} {
		boxes = append(boxes, labelBox(text, pointAlong(longest, fraction)))
	}
	d.labels.among(text, boxes)
}

func lengthOf(line []point) float64 {
	length := 0.0
	for i := 1; i < len(line); i++ {
		length += line[i].minus(line[i-1]).length()
	}
	return length
}

// pointAlong is the point at a fraction of a polyline's length.
func pointAlong(line []point, fraction float64) point {
	left := fraction * lengthOf(line)
	for i := 1; i < len(line); i++ {
		step := line[i].minus(line[i-1]).length()
		if left < step {
			return between(line[i-1], line[i], left/step)
		}
		left -= step
	}
	return line[len(line)-1]
}

// gridEdge joins two neighbouring grid points, given by their indices in z, lower first.
type gridEdge [2]int

// levelCurves traces z = level by marching squares. Cells with a missing corner are left out.
func levelCurves(x, y, z []float64, level float64) [][]point {
	links, edges := crossings(len(x), z, level)
	locate := func(e gridEdge) point {
		corner := func(i int) point { return point{x[i%len(x)], y[i/len(x)]} }
		return between(corner(e[0]), corner(e[1]), (level-z[e[0]])/(z[e[1]]-z[e[0]]))
	}
	var curves [][]point
	for _, openOnly := range []bool{true, false} { // open curves must be walked from an end
		for _, at := range edges {
			if len(links[at]) == 0 || openOnly && len(links[at]) != 1 {
				continue
			}
			curve := []point{locate(at)}
			for len(links[at]) > 0 {
				from, next := at, links[at][0]
				links[from] = links[from][1:]
				links[next] = slices.DeleteFunc(links[next], func(e gridEdge) bool { return e == from })
				curve, at = append(curve, locate(next)), next
			}
			curves = append(curves, curve)
		}
	}
	return curves
}

// crossings links the grid edges between which the level passes through a cell.
func crossings(columns int, z []float64, level float64) (links map[gridEdge][]gridEdge, edges []gridEdge) {
	links = map[gridEdge][]gridEdge{}
	link := func(a, b gridEdge) {
		links[a], links[b] = append(links[a], b), append(links[b], a)
		edges = append(edges, a, b)
	}
	for i := 0; i+columns+1 < len(z); i++ {
		above := z[i] > level
		uniform := above == (z[i+1] > level) && above == (z[i+columns] > level) && above == (z[i+columns+1] > level)
		if uniform || (i+1)%columns == 0 {
			continue
		}
		corners := [4]int{i, i + 1, i + columns + 1, i + columns}
		mean := 0.0
		var crossed []gridEdge
		for k, a := range corners {
			mean += z[a] / 4
			if b := corners[(k+1)%4]; (z[a] > level) != (z[b] > level) {
				crossed = append(crossed, gridEdge{min(a, b), max(a, b)})
			}
		}
		switch {
		case !finite(mean):
		case len(crossed) == 2:
			link(crossed[0], crossed[1])
		case above == (mean > level): // a saddle, whose middle goes with the first corner
			link(crossed[0], crossed[1])
			link(crossed[2], crossed[3])
		default:
			link(crossed[3], crossed[0])
			link(crossed[1], crossed[2])
		}
	}
	return links, edges
}
