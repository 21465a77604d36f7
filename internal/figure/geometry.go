package figure

import "math"

type point struct{ x, y float64 }

func (p point) plus(q point) point        { return point{p.x + q.x, p.y + q.y} }
func (p point) minus(q point) point       { return point{p.x - q.x, p.y - q.y} }
func (p point) times(k float64) point     { return point{k * p.x, k * p.y} }
func (p point) length() float64           { return math.Hypot(p.x, p.y) }
func (p point) unit() point               { return p.times(1 / p.length()) }
func (p point) turned() point             { return point{p.y, -p.x} }
func (p point) finite() bool              { return finite(p.x) && finite(p.y) }
func between(p, q point, t float64) point { return p.plus(q.minus(p).times(t)) }

type rect struct{ left, top, right, bottom float64 }

func boxAround(centre point, width, height float64) rect {
	return rect{centre.x - width/2, centre.y - height/2, centre.x + width/2, centre.y + height/2}
}

func (r rect) width() float64  { return r.right - r.left }
func (r rect) height() float64 { return r.bottom - r.top }
func (r rect) centre() point   { return point{(r.left + r.right) / 2, (r.top + r.bottom) / 2} }

func (r rect) corners() []point {
	return []point{{r.left, r.top}, {r.right, r.top}, {r.right, r.bottom}, {r.left, r.bottom}}
}

func (r rect) grown(by float64) rect {
	return rect{r.left - by, r.top - by, r.right + by, r.bottom + by}
}

func (r rect) contains(p point) bool {
	return r.left <= p.x && p.x <= r.right && r.top <= p.y && p.y <= r.bottom
}

func (r rect) union(s rect) rect {
	return rect{min(r.left, s.left), min(r.top, s.top), max(r.right, s.right), max(r.bottom, s.bottom)}
}

// insides are how far p lies inside each of the four edges.
func (r rect) insides(p point) [4]float64 {
	return [4]float64{p.x - r.left, r.right - p.x, p.y - r.top, r.bottom - p.y}
}

// clipSegment is Liang and Barsky's method.
func (r rect) clipSegment(a, b point) (from, to point, visible bool) {
	if r.contains(a) && r.contains(b) {
		return a, b, true
	}
	if !a.finite() || !b.finite() {
		return a, b, false
	}
	enter, leave := 0.0, 1.0
	insideB := r.insides(b)
	for edge, insideA := range r.insides(a) {
		switch crossing := insideA / (insideA - insideB[edge]); {
		case insideA < 0 && insideB[edge] < 0:
			return a, b, false
		case insideA < 0:
			enter = max(enter, crossing)
		case insideB[edge] < 0:
			leave = min(leave, crossing)
		}
	}
	from, to = a, b
	if enter > 0 {
		from = between(a, b, enter)
	}
	if leave < 1 {
		to = between(a, b, leave)
	}
	return from, to, enter <= leave
}

// clipLine returns the visible pieces of a polyline, each thinned.
func (r rect) clipLine(line []point) [][]point {
	var pieces [][]point
	joined := false
	for i := 1; i < len(line); i++ {
		from, to, visible := r.clipSegment(line[i-1], line[i])
		if visible && !joined {
			pieces = append(pieces, []point{from})
		}
		if visible {
			pieces[len(pieces)-1] = append(pieces[len(pieces)-1], to)
		}
		joined = visible && to == line[i]
	}
	for i, piece := range pieces {
		pieces[i] = straighten(mergeColumns(piece))
	}
	return pieces
}

// clipPolygon is Sutherland and Hodgman's method.
func (r rect) clipPolygon(corners []point) []point {
	for edge := range 4 {
		var kept []point
		for i, b := range corners {
			a := corners[(i+len(corners)-1)%len(corners)]
			insideA, insideB := r.insides(a)[edge], r.insides(b)[edge]
			if (insideA < 0) != (insideB < 0) {
				kept = append(kept, between(a, b, insideA/(insideA-insideB)))
			}
			if insideB >= 0 {
				kept = append(kept, b)
			}
		}
		corners = kept
	}
	return straighten(mergeColumns(corners))
}

// mergeColumns keeps, of the successive points within one hair's width, the ends and the extremes.
func mergeColumns(line []point) []point {
	const columnWidth = 0.25
	var kept []point
	for first := 0; first < len(line); {
		low, high, last := first, first, first
		for last+1 < len(line) && math.Abs(line[last+1].x-line[first].x) < columnWidth {
			last++
			if line[last].y < line[low].y {
				low = last
			} else if line[last].y > line[high].y {
				high = last
			}
		}
		previous := -1
		for _, i := range [...]int{first, min(low, high), max(low, high), last} {
			if i != previous {
				kept = append(kept, line[i])
			}
			previous = i
		}
		first = last + 1
	}
	return kept
}

// straighten drops the points that lie within a tolerance of the chord across them.
func straighten(line []point) []point {
	const tolerance, longestChord = 0.04, 32
	if len(line) < 3 {
		return line
	}
	kept, start := []point{line[0]}, 0
	for end := 2; end < len(line); end++ {
		straight := end-start <= longestChord
		for i := start + 1; straight && i < end; i++ {
			straight = squaredDistance(line[i], line[start], line[end]) < tolerance*tolerance
		}
		if !straight {
			start = end - 1
			kept = append(kept, line[start])
		}
	}
	return append(kept, line[len(line)-1])
}

// squaredDistance is that from p to the segment ab.
func squaredDistance(p, a, b point) float64 {
	along, offset := b.minus(a), p.minus(a)
	if squared := along.x*along.x + along.y*along.y; squared > 0 {
		t := (offset.x*along.x + offset.y*along.y) / squared
		offset = offset.minus(along.times(min(max(t, 0), 1)))
	}
	return offset.x*offset.x + offset.y*offset.y
}

func (r rect) overlaps(s rect) bool {
	return r.left <= s.right && s.left <= r.right && r.top <= s.bottom && s.top <= r.bottom
}
