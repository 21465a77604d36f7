package expr

import (
	"cmp"
	"hash/fnv"
	"math/bits"
	"strings"
)

// Residue is a number modulo the prime 2^61 - 1.
//
// Evaluating at a pseudo-random residue tests an identity without expanding it: rational functions
// that differ agree there with a chance of about degree/2^61 (Schwartz and Zippel). Other functions
// are opaque: equal arguments give equal values, and nothing more.
type Residue uint64

// Modulus is the prime of a Residue.
const Modulus = 1<<61 - 1

// Add returns a + b.
func (a Residue) Add(b Residue) Residue { return (a + b) % Modulus }

// Sub returns a - b.
func (a Residue) Sub(b Residue) Residue { return (a + Modulus - b) % Modulus }

// Mul returns a b.
func (a Residue) Mul(b Residue) Residue {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	return Residue((hi<<3|lo>>61)+lo&Modulus) % Modulus
}

// Inverse returns 1/a, and 0 for 0.
func (a Residue) Inverse() Residue { return a.pow(Modulus - 2) }

func (a Residue) pow(k uint64) Residue {
	power := Residue(1)
	for ; k > 0; k, a = k/2, a.Mul(a) {
		if k%2 == 1 {
			power = power.Mul(a)
		}
	}
	return power
}

// Fraction returns the p/q of that residue whose parts have at most 24 bits, if there is one.
func (a Residue) Fraction() (p, q int, ok bool) {
	const bound = 1 << 24
	r0, r1, t0, t1 := int64(Modulus), int64(a), int64(0), int64(1)
	for r1 > bound {
		quotient := r0 / r1
		r0, r1, t0, t1 = r1, r0-quotient*r1, t1, t0-quotient*t1
	}
	return int(r1), int(t1), max(t1, -t1) <= bound
}

// Sample is a pseudo-random point, with the residues computed there so far. It is for one goroutine.
type Sample struct {
	seed     uint64
	known    map[Expr]Residue
	inverses map[Residue]Residue
}

// NewSample returns the point of that seed.
func NewSample(seed int) *Sample {
	return &Sample{uint64(seed), map[Expr]Residue{}, map[Residue]Residue{1: 1}}
}

// Fix gives a symbol a value. Call it before Of.
func (s *Sample) Fix(symbol Expr, value Residue) { s.known[symbol] = value }

// Of returns the value of e.
func (s *Sample) Of(e Expr) Residue {
	value, ok := s.known[e]
	if !ok {
		value = s.compute(e)
		s.known[e] = value
	}
	return value
}

func (s *Sample) over(a, b Residue) Residue {
	inverse, ok := s.inverses[b]
	if !ok {
		inverse = b.Inverse()
		s.inverses[b] = inverse
	}
	return a.Mul(inverse)
}

// digitsResidue reads a whole number of any length; the empty text is 1.
func digitsResidue(text string) Residue {
	digits, negative := strings.CutPrefix(cmp.Or(text, "1"), "-")
	var value Residue
	for _, digit := range digits {
		value = value.Mul(10).Add(Residue(digit - '0'))
	}
	if negative {
		return Residue(0).Sub(value)
	}
	return value
}

func (s *Sample) compute(e Expr) Residue {
	n := e.handle.Value()
	if n.op == OpConst && n.text != "" {
		p, q, _ := strings.Cut(n.text, "/")
		return s.over(digitsResidue(p), digitsResidue(q))
	}
	var v [3]Residue
	for i, arg := range e.Args() {
		v[i] = s.Of(arg)
	}
	switch n.op {
	case OpSymbol:
		name := fnv.New64a()
		name.Write([]byte(n.text))
		return scramble(s.seed, name.Sum64(), uint64(n.order))
	case OpNeg:
		return Residue(0).Sub(v[0])
	case OpAdd:
		return v[0].Add(v[1])
	case OpSub:
		return v[0].Sub(v[1])
	case OpMul:
		return v[0].Mul(v[1])
	case OpDiv:
		return s.over(v[0], v[1])
	case OpIf:
		return v[2].Add(v[0].Mul(v[1].Sub(v[2])))
	case OpPow:
		if k, ok := n.b.Int(); ok && k < 0 {
			return v[0].pow(uint64(-k)).Inverse()
		} else if ok {
			return v[0].pow(uint64(k))
		} else if v[0] <= 1 {
			return v[0]
		}
	}
	// Where a function's arguments are 0 or 1, its constructor may know the value, as for exp(0).
	if args := e.Args(); len(args) > 0 && (v[0] <= 1 || n.op == OpPow) && v[1] <= 1 {
		for i := range args {
			if v[i] <= 1 {
				args[i] = Int(int(v[i]))
			}
		}
		if known := e.With(args...); known.Op() == OpConst && known != e {
			return s.Of(known)
		}
	}
	return scramble(uint64(n.op), uint64(n.order), n.bits, uint64(v[0]), uint64(v[1]))
}

func scramble(words ...uint64) Residue {
	var h uint64
	for _, word := range words {
		h = (h ^ word) + 0x9e3779b97f4a7c15
		h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
		h = (h ^ h>>27) * 0x94d049bb133111eb
		h ^= h >> 31
	}
	return Residue(h % Modulus)
}

// Vanishes reports whether e is identically zero by the rules of arithmetic.
func (e Expr) Vanishes() bool { return NewSample(0).Of(e) == 0 }
