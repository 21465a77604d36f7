package format_test

import (
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/epidyn/epidyn/internal/model"
	"github.com/epidyn/epidyn/internal/testenv"
)

var whole = flag.Bool("whole", false, "compare with XPPAUT over each example's whole time, and not only its first 10 units")

// notPlain matches what takes an example beyond ODEs and maps. The last is a slip in one example that XPPAUT rejects too.
var notPlain = regexp.MustCompile(`(?im)^[^#\n]*(\b(delay|ran|normal)\(|\bint[{\[])|^ *(0 *=|tab|wiener|markov|special|export|mksol)|\[j$`)

func TestXPPAUTExamples(t *testing.T) {
	xppaut := testenv.Program(t, "xppaut")
	files, _ := filepath.Glob("/usr/share/doc/xppaut/examples/ode/*.ode")
	if len(files) == 0 {
		testenv.Missing(t, "the examples of Debian's xppaut package")
	}
	counts := map[string]int{}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			text := read(t, file)
			m, err := load(t, file, text)
			switch {
			case err == nil:
				counts[compareExample(t, xppaut, m, text)]++
			case !notPlain.MatchString(text):
				t.Error(err)
			default:
				counts["refused"]++
			}
		})
	}
	t.Log(counts)
}

var (
	doneLine   = regexp.MustCompile(`(?ims)^d(one)?\s*$.*`)
	outputLine = regexp.MustCompile(`(?im)^(only .*|set [^}]*}.*)$`)
)

func compareExample(t *testing.T, xppaut string, m *model.Model, text string) (verdict string) {
	to, rows := m.Horizon, 4000
	if !*whole {
		to, rows = min(to, 10), 125
	}
	options := fmt.Sprintf("meth=cvode,tol=1e-12,atol=1e-12,dt=%v", to/float64(rows))
	switch {
	case m.Discrete:
		to = min(to, 1000)
		rows, options = int(to), "nout=1"
	case len(m.Events) > 0: // XPPAUT places an event by a straight line across one step
		stride := int(max(to, 400))
		options = fmt.Sprintf("meth=rungekutta,dt=%v,nout=%d", to/float64(rows*stride), stride)
	}
	text = outputLine.ReplaceAllString(doneLine.ReplaceAllString(text, ""), "")
	theirs := runXPPAUT(t, xppaut, fmt.Sprintf("%s\n@ %s\n@ total=%v,transient=0,bound=1e30,maxstor=5000\ndone\n", text, options, to))
	times := grid(to, rows)
	ours, err := follow(t, m, tight, m.StateSymbols(), times, nil)
	steady := steadyRows(t, m, times, ours)
	if steady < 2 || len(theirs) < steady {
		t.Fatalf("%d rows are comparable, and XPPAUT gave %d (%v)", steady, len(theirs), err)
	}
	for i := range theirs {
		theirs[i] = theirs[i][1 : 1+len(m.States)]
	}
	if d := distance(ours, theirs[:steady]); !(d < 1e-4) {
		t.Errorf("the orbits differ by %.2g over %d rows: %v, want %v", d, steady, ours[steady-1], theirs[steady-1])
		return "differs"
	}
	if steady < len(times) {
		t.Logf("sensitive after %v of %v", times[steady-1], to)
		return "agrees until sensitive"
	}
	return "agrees"
}

// steadyRows counts the rows before the orbit magnifies a small change of its start 10,000 times, as
// a chaotic one does, or ends. Past them no two solvers agree.
func steadyRows(t *testing.T, m *model.Model, times []float64, rows [][]float64) int {
	starts := m.StartValues(m.ParamValues())
	for i := range starts {
		starts[i] *= 1 + 1e-8*math.Sin(float64(i+1))
	}
	moved, _ := follow(t, m, tight, m.StateSymbols(), times, starts)
	for count := 3; count <= len(rows); count += 1 + count/20 {
		if !(distance(moved, rows[:count]) < 1e-4) {
			return count * 9 / 10
		}
	}
	return len(rows)
}

// The expected values are what XPPAUT printed, where it accepts the formula.
func TestXPPFormulas(t *testing.T) {
	for formula, want := range map[string]float64{
		"2^3^2": 64, "-2^2": -4, "2**3": 8, "1+2<2": 1, "2*3<4": 2, "3<2^2": 0, "-1<0": 0, "1<2<2": 1,
		"1|0&0": 1, "1|0+5": 6, "5+0|0": 1, "1&2*3": 3, "3*2&1": 1, "not(0)+1": 2, "not(2)<1": 1, "not(0)*3": 3,
		"mod(-1,3)": 2, "heav(0)": 1, "heav(1-2)": 0, "flr(-1.2)": -2, "sign(-3)": -1, "LN(exp(2))": 2, "lgamma(3)": math.Ln2,
		"sum(1,3)of(i')*2": 12, "if(0)then(2)else(3)^2": 9, "atan2(1,-1)": 3 * math.Pi / 4, "8/2/2": 2, "8-2-2": 4, "8/(2*2)": 2,
		"2^-1": 0.5, "2*-3": -6, "2--3": 5, "1!=2": 1, "ceil(1.2)": 2, ".5e1": 5, "(-2)^2": 4, "-(1-3)": 2,
	} {
		m := mustLoad(t, "a.ode", "x'=0\naux y="+formula)
		if got := named(t, m, "y").Value(nil); math.Abs(got-want) > 1e-14 {
			t.Errorf("%s = %v, want %v", formula, got, want)
		}
	}
}

func TestXPPStatements(t *testing.T) {
	for _, c := range []struct {
		name, text string
		want       []float64 // the states at time 2
	}{
		{"case and abbreviations", "P A=2 b = 3\nI X=1\nNUM c=4\ndX/dT=a+B+C # why\nD\nrubbish", []float64{19}},
		{"continued line", "x'=1+\\\n 2", []float64{6}},
		{"the last start value counts", "x'=0\ninit x=2\nx(0)=3", []float64{3}},
		{"derived and reserved names", "par in=2\n!at=2*in\nfloor(or)=or+1\nx'=floor(at)+flr(.5)", []float64{10}},
		{"arguments hide names", "par a=5\nf(A,t)=a*t\nx'=f(2,3)", []float64{12}},
		{"arrays", "x[1..3]'=[j]*[j-2]\ninit x[2..3]=1\nx1(0)=7", []float64{5, 1, 7}},
		{"blocks", "%[0..1]\nu[j]'=[j+1]\nv[j]'=0\n%", []float64{2, 0, 4, 0}},
		{"shift", "u[0..2]'=0\ninit u0=1,u1=2,u2=4\ns'=sum(0,2)of(shift(u0,i'))", []float64{1, 2, 4, 14}},
		{"map by method", "x'=2*x+t\ninit x=1\n@ meth=discrete", []float64{5}},
		{"map with its own n", "par n=3\nx(t+1)=x+n+t", []float64{7}},
		{"t0", "x'=t\n@ t0=2", []float64{6}},
		{"global sets states in turn", "x'=1\ny'=0\nglobal 1 t-.5 {x=5;y=x}", []float64{6.5, 5}},
		{"global sets parameters last", "y'=0\nz'=a\npar a=0\nglobal 1 {t-.5} {a=2;y=a}", []float64{0, 3}},
		{"global at the start", "x'=0\ny'=0\nglobal 0 t {x=3}\nglobal 1 t {y=3}", []float64{3, 0}},
		{"falling global", "x'=-1\ninit x=1.5\nglobal -1 x {x=1}", []float64{0.5}},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := mustLoad(t, "a.ode", c.text)
			got, err := follow(t, m, tight, m.StateSymbols(), []float64{2}, nil)
			if err != nil || !(distance(got, [][]float64{c.want}) < 1e-9) {
				t.Errorf("got %v, %v; want %v\n%s", got, err, c.want, m.Source)
			}
		})
	}
}

func TestXPPHorizon(t *testing.T) {
	for options, want := range map[string][2]float64{
		"": {20, 0.05}, "@ TOTAL=50, dt=.1, njmp=3, dtmin=7": {50, 0.3}, "@ meth=cvode,dt=.5,nout=4": {20, 0.5}, "@ meth=disc,dt=.1": {20, 1},
	} {
		if m := mustLoad(t, "a.ode", "x'=1\n"+options); m.Horizon != want[0] || m.Every != want[1] {
			t.Errorf("%q gives %v every %v, want %v", options, m.Horizon, m.Every, want)
		}
	}
}

func TestXPPNotes(t *testing.T) {
	for text, want := range map[string]string{
		"x'=if(x+1<2)then(1)else(0)": "a.ode:1:8: XPPAUT compares before it adds",
		"x'=x^2^3":                   "a.ode:1:7: XPPAUT reads powers",
		"x'=a\npar a=1/4":            "a.ode:2:7: epidyn takes the value of 1/4",
		"x'=a\na=b\nb=t":             "a.ode:2:1: a uses b, which is defined below it",
		"x'=1\n@ meth=euler":         "euler(h=0.05)",
		"x'=(x<1)*2+(x>2&x<3)":       "",
	} {
		_, notes, err := translate("a.ode", text)
		found := slices.ContainsFunc(notes, func(note string) bool { return strings.Contains(note, want) })
		if err != nil || found != (want != "") {
			t.Errorf("%q gives %q, %v; want %q", text, notes, err, want)
		}
	}
}
