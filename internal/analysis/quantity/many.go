package quantity

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/model"
)

// Table holds quantities at many points.
type Table struct {
	// Values[q][i] is quantity q at point i, or NaN.
	Values [][]float64
	// Reasons[q] counts the points without a value by their reason, and Cautions[q] the doubtful ones.
	Reasons, Cautions []map[string]int
}

// Many evaluates the quantities at count points. It calls point, concurrently and more than once for
// an index, with the model's parameter values and NaN starts to overwrite.
func (s *Set) Many(ctx context.Context, count int, point func(i int, pt Point)) (*Table, error) {
	source := newPointSource(s.scope.Model, point)
	if count > 0 {
		source.params(0, make([]float64, len(s.scope.Model.Params)))
	}
	if !source.overrides.Load() {
		if table, err := s.many(ctx, count, source.params); err != nil || !source.overrides.Load() {
			return table, err
		}
	}
	return s.lifted().many(ctx, count, source.params)
}

// pointSource adapts the callback of Many.
type pointSource struct {
	point    func(i int, pt Point)
	defaults []float64 // the parameters, then NaN for each start
	first    int       // the index of the first start
	buffers  sync.Pool
	// overrides is set once any point has given a start value.
	overrides atomic.Bool
}

type pointBuffer struct {
	values []float64
	starts *expr.Function
}

func newPointSource(m *model.Model, point func(i int, pt Point)) *pointSource {
	s := &pointSource{point: point, defaults: slices.Concat(m.ParamValues(), notNumbers(len(m.States))), first: len(m.Params)}
	starts := expr.Compile(m.Starts(), m.ParamSymbols())
	s.buffers.New = func() any { return &pointBuffer{slices.Clone(s.defaults), starts.Clone()} }
	return s
}

// params writes the parameters of the i-th point, followed by its starts if dst has room for them.
func (s *pointSource) params(i int, dst []float64) {
	buffer := s.buffers.Get().(*pointBuffer)
	copy(buffer.values, s.defaults)
	pt := Point{buffer.values[:s.first], buffer.values[s.first:]}
	s.point(i, pt)
	if copy(dst, pt.Params); len(dst) > s.first {
		buffer.starts.Eval(dst[s.first:], pt.Params)
		fillStarts(dst, pt)
	} else if pt.overrides() {
		s.overrides.Store(true)
	}
	s.buffers.Put(buffer)
}

// column is one atom at every point. Reasons are few, and kept by their number.
type column struct {
	values  []float64
	codes   []uint8
	mutex   sync.Mutex
	reasons []string
}

func newColumn(count int) *column {
	return &column{values: make([]float64, count), codes: make([]uint8, count), reasons: []string{""}}
}

func (c *column) set(i int, v Value) {
	if c.values[i] = v.X; v.Reason == "" {
		return
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if !slices.Contains(c.reasons, v.Reason) && len(c.reasons) <= math.MaxUint8 {
		c.reasons = append(c.reasons, v.Reason)
	}
	c.codes[i] = uint8(slices.Index(c.reasons, v.Reason))
}

func (c *column) get(i int) Value { return Value{c.values[i], c.reasons[c.codes[i]]} }
