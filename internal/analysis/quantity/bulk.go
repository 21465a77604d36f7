package quantity

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/kernel"
)

// fewPoints are evaluated faster than closed forms are derived.
const fewPoints = 24

// bulk is one call of many.
type bulk struct {
	scope   *Scope
	graphs  []expr.Expr // as read, at the start of the orbit
	atoms   []Atom      // those left once closed forms are written in
	uses    [][]int     // of those atoms, by each graph
	sites   []Site      // whose existence the program computes
	siteUse [][]int     // of those sites, by each graph
	// program has the graphs for outputs, then whether the closed forms can be trusted, then the sites.
	program *kernel.Program
	columns map[Atom]*column
	params  func(i int, dst []float64)

	mutex sync.Mutex
	table *Table
}

func (s *Set) many(ctx context.Context, count int, params func(i int, dst []float64)) (*Table, error) {
	sc := s.scope
	b := &bulk{scope: sc, graphs: sc.atStart(s.Exprs), columns: map[Atom]*column{}, params: params, table: &Table{}}
	for range s.Exprs {
		b.table.Values = append(b.table.Values, make([]float64, count))
		b.table.Reasons = append(b.table.Reasons, map[string]int{})
		b.table.Cautions = append(b.table.Cautions, map[string]int{})
	}
	if len(s.Exprs) == 0 {
		return b.table, nil
	}
	if err := b.followOrbits(ctx, count); err != nil {
		return nil, err
	}
	b.compile(ctx, count > fewPoints)
	options := sc.options.bulk()
	if len(b.columns) > 0 {
		options.Progress = nil
	}
	chunk := min(kernel.BatchLanes, max(1, count/(4*options.Workers())))
	return b.table, kernel.Parallel(ctx, count, chunk, options, b.newWorker)
}

func (b *bulk) followOrbits(ctx context.Context, count int) error {
	atoms := b.scope.Atoms(b.graphs...)
	for _, j := range b.scope.journeys(atoms) {
		if err := j.many(ctx, count, b.params, b.columns); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(atoms, func(a Atom) bool { return a.Kind.onAttractor() }) {
		return b.scope.reachMany(ctx, count, b.params, b.columns)
	}
	return nil
}

func (b *bulk) compile(ctx context.Context, closed bool) {
	sc, outputs, trusted := b.scope, b.graphs, expr.One
	if closed {
		outputs, trusted = sc.Inline(ctx, b.graphs...), sc.trusted(ctx, b.graphs)
	}
	b.atoms = sc.Atoms(outputs...)
	b.uses, b.siteUse = sc.uses(outputs, b.atoms), make([][]int, len(b.graphs))
	outputs = append(slices.Clone(outputs), trusted)
	for q, e := range b.graphs {
		for _, a := range sc.Atoms(e) {
			site := sc.root(a).Site
			if site == "" || !closed || sc.closedSite(ctx, site) == nil {
				continue
			}
			if !slices.Contains(b.sites, site) {
				b.sites, outputs = append(b.sites, site), append(outputs, sc.closedSite(ctx, site).exists)
			}
			b.siteUse[q] = append(b.siteUse[q], slices.Index(b.sites, site))
		}
	}
	inputs := slices.Concat(sc.Model.ParamSymbols(), sc.symbols(b.atoms))
	b.program = kernel.Compile(kernel.System{Params: inputs, Outputs: outputs}, sc.options.Backend)
}

// worker evaluates chunks of points on one thread.
type worker struct {
	*bulk
	batch  *kernel.Batch
	probe  *Probe
	point  []float64
	atomAt [][]Value // by atom and lane
	// careful takes the numerical route, at the points where a closed form is not trusted.
	careful           *Evaluator
	reasons, cautions []map[string]int
}

func (b *bulk) newWorker() kernel.Worker {
	w := &worker{
		bulk: b, batch: b.program.NewBatch(kernel.BatchLanes), probe: b.scope.Probe(),
		point: make([]float64, len(b.scope.Model.Params)), careful: b.scope.Evaluator(b.graphs...),
	}
	w.probe.Closed = len(b.sites) > 0
	for range b.atoms {
		w.atomAt = append(w.atomAt, make([]Value, kernel.BatchLanes))
	}
	for range b.graphs {
		w.reasons, w.cautions = append(w.reasons, map[string]int{}), append(w.cautions, map[string]int{})
	}
	return w.run
}

func (w *worker) run(ctx context.Context, lo, hi int) error {
	w.batch.SetLanes(hi - lo)
	for i := lo; i < hi; i++ {
		if w.load(ctx, i, i-lo); len(w.atoms) > 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	w.batch.Eval()
	for lane, trusted := range w.batch.Output(len(w.graphs))[:hi-lo] {
		if trusted == 1 {
			w.readLane(lo+lane, lane)
		} else if w.recompute(ctx, lo+lane); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for q := range w.graphs {
		moveCounts(w.table.Reasons[q], w.reasons[q])
		moveCounts(w.table.Cautions[q], w.cautions[q])
	}
	return nil
}

func moveCounts(to, from map[string]int) {
	for reason, count := range from {
		to[reason] += count
	}
	clear(from)
}

// load fills a lane with the parameters of a point, and the atoms that have no closed form.
func (w *worker) load(ctx context.Context, i, lane int) {
	w.params(i, w.point)
	for k, value := range w.point {
		w.batch.Param(k)[lane] = value
	}
	for k, a := range w.atoms {
		if c := w.columns[a]; c != nil {
			w.atomAt[k][lane] = c.get(i)
		} else {
			w.probe.MoveTo(w.point)
			w.atomAt[k][lane] = w.probe.Value(ctx, a)
		}
		w.batch.Param(len(w.point) + k)[lane] = w.atomAt[k][lane].X
	}
}

func (w *worker) readLane(i, lane int) {
	for q := range w.graphs {
		v := explain(w.batch.Output(q)[lane], w.uses[q], func(k int) Value { return w.atomAt[k][lane] })
		for _, k := range w.siteUse[q] {
			if v.Reason == notANumber && w.batch.Output(len(w.graphs) + 1 + k)[lane] == 0 {
				v.Reason = w.sites[k].Absent()
			}
		}
		w.record(q, i, v)
	}
}

func (w *worker) recompute(ctx context.Context, i int) {
	w.params(i, w.point)
	w.careful.MoveTo(w.point)
	for a, c := range w.columns {
		w.careful.slow[a] = c.get(i)
	}
	for q, v := range w.careful.explained(ctx, w.careful.starts.Eval(nil, w.point), 0) {
		w.record(q, i, v)
	}
}

func (w *worker) record(q, i int, v Value) {
	w.table.Values[q][i] = v.X
	switch {
	case math.IsNaN(v.X):
		w.reasons[q][v.Reason]++
	case v.Reason != "":
		w.cautions[q][v.Reason]++
	}
}
