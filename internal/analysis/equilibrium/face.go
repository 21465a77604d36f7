package equilibrium

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/epidyn/epidyn/internal/model"
)

// face lists, in order, the states that are not zero on a part of the state space.
type face []int

func nonzero(x []float64) face {
	var f face
	for i, v := range x {
		if v != 0 {
			f = append(f, i)
		}
	}
	return f
}

func (f face) has(i int) bool {
	_, found := slices.BinarySearch(f, i)
	return found
}

func (f face) within(other face) bool {
	return !slices.ContainsFunc(f, func(i int) bool { return !other.has(i) })
}

// closure adds to a face the states that its states feed, until the rest stay zero. It looks at a
// point in general position, at both ends of the scale, for a switch may shut a gain off at one.
func (s *search) closure(f face) face {
	levels := []float64{1e-3, 0.7}
	if !s.balances().fickle {
		levels = levels[1:]
	}
	for size := -1; size < len(f) && len(f) < s.n; {
		size = len(f)
		for _, level := range levels {
			x := s.generalPoint(f, level)
			for i, change := range s.changeInLimit(x) {
				if x[i] == 0 && math.Abs(change) > 1e-60 {
					x[i] = s.typical
				}
			}
			f = nonzero(x)
		}
	}
	return f
}

// changeInLimit evaluates the changes. Where an empty population makes them 0/0, it lets the
// uninfected states tend to zero instead.
func (s *search) changeInLimit(x []float64) []float64 {
	changes := s.change.eval(s.params, x)[:s.n]
	if !slices.ContainsFunc(changes, math.IsNaN) {
		return changes
	}
	faint := slices.Clone(x)
	for i, v := range x {
		if v == 0 && !s.infected[i] {
			faint[i] = 1e-140
		}
	}
	return s.change.eval(s.params, faint)[:s.n]
}

// sustained removes from a face, again and again, the states that only lose.
func (s *search) sustained(f face) face {
	for size := -1; size != len(f); {
		size = len(f)
		logs := s.newLogSystem(f)
		logs.evaluate(s.generalPoint(f, 1))
		f = slices.DeleteFunc(slices.Clone(f), func(i int) bool { return logs.gains[i] == 0 && logs.losses[i] > 0 })
	}
	return f
}

// faces lists the invariant faces, the smallest first; with diseaseFree, those without infection.
// Past a limit it keeps the largest faces and some of the smallest, and reports that it did.
func (s *search) faces(diseaseFree bool) (faces []face, partial bool) {
	if s.balances().fickle {
		return s.findFaces(diseaseFree)
	}
	// The faces depend on the parameters only through which terms vanish.
	key := []byte(fmt.Sprint(diseaseFree))
	for _, term := range s.terms.eval(s.params, s.generalPoint(s.everything(), 1))[:len(s.balances().owner)] {
		key = append(key, byte(cmp.Compare(term, 0)))
	}
	list, ok := s.knownFaces[string(key)]
	if !ok {
		list.faces, list.partial = s.findFaces(diseaseFree)
	}
	if !list.partial && len(s.knownFaces) < 64 {
		s.knownFaces[string(key)] = list
	}
	return list.faces, list.partial
}

type faceList struct {
	faces   []face
	partial bool
}

func (s *system) everything() face {
	all := make(face, s.n)
	for i := range all {
		all[i] = i
	}
	return all
}

// generalPoint lies on a face, at about level times the typical size, with no two states equal.
func (s *search) generalPoint(f face, level float64) []float64 {
	x := make([]float64, s.n)
	for _, i := range f {
		x[i] = s.typical * level * (1 + math.Mod(float64(i+1)*math.Phi, 1))
	}
	return x
}

func (s *search) findFaces(diseaseFree bool) (faces []face, partial bool) {
	limit := max(24, min(512, 6000/(s.n+1)))
	seen := map[string]bool{}
	add := func(seed face) {
		f := s.closure(seed)
		if key := fmt.Sprint(f); !seen[key] && (!diseaseFree || !s.holdsInfection(f)) {
			seen[key], faces = true, append(faces, f)
		}
	}
	all := s.everything()
	var uninfected, populous face
	for i := range s.n {
		if s.start[i] > s.typical/100 {
			populous = append(populous, i)
		}
		if !s.infected[i] {
			uninfected = append(uninfected, i)
		}
	}
	for _, seed := range []face{all, uninfected, s.sustained(all), s.sustained(uninfected), populous, nil} {
		add(seed)
	}
	for k := 0; k < len(faces) && !partial; k++ {
		for i := 0; i < s.n && !partial; i++ {
			if !faces[k].has(i) && (!diseaseFree || !s.infected[i]) {
				add(slices.Sorted(slices.Values(append(slices.Clone(faces[k]), i))))
				partial = len(faces) > limit
			}
		}
	}
	slices.SortFunc(faces, func(a, b face) int { return cmp.Or(len(a)-len(b), slices.Compare(a, b)) })
	return faces, partial
}

func (s *search) holdsInfection(f face) bool {
	return slices.ContainsFunc(f, func(i int) bool { return s.infected[i] })
}

// VanishingSets lists the sets of states that stay zero once all are zero, the largest first.
// The infected states of an autonomous model are such a set.
func VanishingSets(m *model.Model) [][]int {
	whole := &model.Reduction{Model: m, Full: m.StateSymbols()}
	for i := range m.States {
		whole.Kept = append(whole.Kept, i)
	}
	faces, _ := newSystem(m, whole).newSearch(m.ParamValues(), 0).faces(false)
	var sets [][]int
	for _, f := range faces {
		if set := slices.DeleteFunc(slices.Clone(whole.Kept), f.has); len(set) > 0 {
			sets = append(sets, set)
		}
	}
	return sets
}
