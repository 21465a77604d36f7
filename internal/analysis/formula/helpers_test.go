package formula

import (
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/examples"
	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// load reads an example, a model of testdata, or a model from its text.
func load(t testing.TB, name string) *model.Model {
	t.Helper()
	source, err := fs.ReadFile(examples.Files, name+".epi")
	if strings.Contains(name, "\n") {
		source = []byte(name)
	} else if err != nil {
		source = must(os.ReadFile("testdata/" + name + ".epi"))(t)
	}
	return must(model.Parse("test.epi", string(source)))(t)
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// study is a model with its formulas.
type study struct {
	t     *testing.T
	model *model.Model
	book  *Book
	// short holds the abbreviations that an expected formula may use.
	short map[expr.Expr]expr.Expr
}

// open takes abbreviations such as "a = d + r", each of which may use those before it.
func open(t *testing.T, name string, abbreviations ...string) study {
	m := load(t, name)
	s := study{t, m, For(m), map[expr.Expr]expr.Expr{}}
	for _, abbreviation := range abbreviations {
		name, text, _ := strings.Cut(abbreviation, " = ")
		s.short[expr.Symbol(name)] = s.read(text)
	}
	return s
}

func (s study) read(text string) expr.Expr {
	s.t.Helper()
	return must(model.ReadFormula(text))(s.t).Substitute(s.short)
}

func (s study) r0() *Reproduction {
	s.t.Helper()
	return must(s.book.Reproduction(s.t.Context(), s.model.ParamValues()))(s.t)
}

// family returns one of all the families, counted from the end if k is negative.
func (s study) family(k int) *Family {
	s.t.Helper()
	all := must(s.book.Equilibria(s.t.Context()))(s.t)
	if all.Missing != nil {
		s.t.Fatal(all.Missing)
	}
	return all.Families[(k+len(all.Families))%len(all.Families)]
}

func (s study) critical(f *Family, kind Kind) *Critical {
	s.t.Helper()
	found := must(f.Criticals(s.t.Context(), kind))(s.t)
	if len(found) != 1 {
		s.t.Fatalf("%d surfaces of kind %s, want 1", len(found), kind)
	}
	return found[0]
}

func (s study) value(c *Critical, param string) expr.Expr {
	s.t.Helper()
	values := must(c.Values(s.t.Context(), s.model.ParamIndex(param)))(s.t)
	if len(values) != 1 {
		s.t.Fatalf("the critical values of %s are %v, want one", param, values)
	}
	return values[0]
}

// equal checks that a formula, printed and read back, has the values of the expected one.
func (s study) equal(what string, got, want expr.Expr) {
	s.t.Helper()
	if !got.Valid() {
		s.t.Fatalf("%s has no formula", what)
	}
	got = must(model.ReadFormula(got.String()))(s.t)
	random := rand.New(rand.NewPCG(5, 6))
	for range 5 {
		at := map[expr.Expr]float64{}
		for _, p := range s.model.Params {
			at[p.Symbol] = p.Value * (0.9 + 0.1*random.Float64())
		}
		for _, state := range s.model.States {
			at[state.Symbol] = 1 + random.Float64()
		}
		if a, b := got.Value(at), want.Value(at); !(math.Abs(a-b) <= 1e-9*math.Abs(b)) {
			s.t.Errorf("%s = %v, which differs from %v: %v against %v", what, got, want, a, b)
			return
		}
	}
}

// expect checks that a formula equals what a person writes, and is at most 1.5 times as long.
func (s study) expect(what string, got expr.Expr, text string) {
	s.t.Helper()
	want := s.read(text)
	s.equal(what, got, want)
	if 2*len(got.String()) > 3*len(want.String()) {
		s.t.Errorf("%s = %v, far longer than %v", what, got, want)
	}
}

func (s study) expectAll(what string, got []expr.Expr, texts ...string) {
	s.t.Helper()
	if len(got) != len(texts) {
		s.t.Fatalf("%s has %d entries, want %d", what, len(got), len(texts))
	}
	for i, text := range texts {
		s.expect(what, got[i], text)
	}
}

// expectPolynomial checks the coefficients, the constant first, up to a common factor.
func (s study) expectPolynomial(f *Family, texts ...string) {
	s.t.Helper()
	if len(f.Polynomial) != len(texts) {
		s.t.Fatalf("the polynomial is %v, want degree %d", f.Polynomial, len(texts)-1)
	}
	want, last := mapEach(texts, s.read), len(texts)-1
	for k := range last {
		s.equal("a ratio of coefficients", expr.Div(f.Polynomial[k], f.Polynomial[last]), expr.Div(want[k], want[last]))
	}
	if got, want := f.Equations[0].String(), Polynomial(want, f.Unknowns[0]).String(); 2*len(got) > 3*len(want) {
		s.t.Errorf("the polynomial %s is far longer than %s", got, want)
	}
}

// expectExists checks the conditions of existence in their shortest form.
func (s study) expectExists(f *Family, r0 *Reproduction, want string) {
	s.t.Helper()
	if got := shortest(must(f.Existence(s.t.Context(), r0))(s.t).Conditions); got != want {
		s.t.Errorf("it exists when %q, want %q", got, want)
	}
}

func shortest(conditions []Condition) string {
	var texts []string
	for _, c := range conditions {
		switch {
		case c.Verdict == Never:
			texts = append(texts, "never")
		case c.Verdict == Always:
		case c.Short.Valid():
			texts = append(texts, c.Short.String())
		default:
			texts = append(texts, c.Test.String())
		}
	}
	return strings.Join(texts, " and ")
}

func (s study) at(e expr.Expr) float64 { return s.model.Evaluate(e) }

func expectNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}
