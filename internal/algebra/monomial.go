package algebra

import "strings"

// monomial holds one exponent a byte, by variable index, without trailing zeros. So the order of
// strings is the lexicographic order of monomials.
type monomial string

const maxDegree = 255

// single is one variable to a power.
func single(v, degree int) monomial { return monomial("").with(v, degree) }

func trimmed(exponents []byte) monomial {
	return monomial(strings.TrimRight(string(exponents), "\x00"))
}

func (m monomial) degree(v int) int {
	if v < len(m) {
		return int(m[v])
	}
	return 0
}

// with sets the exponent of v.
func (m monomial) with(v, degree int) monomial {
	if m.degree(v) == degree {
		return m
	}
	if degree > maxDegree {
		panic(abort{ErrBudget})
	}
	exponents := make([]byte, max(len(m), v+1))
	copy(exponents, m)
	exponents[v] = byte(degree)
	return trimmed(exponents)
}

func (m monomial) times(n monomial) monomial {
	if len(m) < len(n) {
		m, n = n, m
	}
	if n == "" {
		return m
	}
	exponents := []byte(m)
	for v := range len(n) {
		if exponents[v] += n[v]; exponents[v] < n[v] {
			panic(abort{ErrBudget})
		}
	}
	return monomial(exponents)
}

func (m monomial) divides(n monomial) bool {
	if len(m) > len(n) {
		return false
	}
	for v := range len(m) {
		if m[v] > n[v] {
			return false
		}
	}
	return true
}

// over divides m by one of its divisors.
func (m monomial) over(n monomial) monomial {
	if n == "" {
		return m
	}
	exponents := []byte(m)
	for v := range len(n) {
		exponents[v] -= n[v]
	}
	return trimmed(exponents)
}

func (m monomial) gcd(n monomial) monomial {
	exponents := make([]byte, min(len(m), len(n)))
	for v := range exponents {
		exponents[v] = min(m[v], n[v])
	}
	return trimmed(exponents)
}

// powers yields each variable in m with its exponent.
func (m monomial) powers(yield func(v, degree int) bool) {
	for v := range len(m) {
		if m[v] > 0 && !yield(v, int(m[v])) {
			return
		}
	}
}
