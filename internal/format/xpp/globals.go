package xpp

import (
	"math"
	"slices"
	"strings"

	"github.com/epidyn/epidyn/internal/expr"
	"github.com/epidyn/epidyn/internal/fault"
	"github.com/epidyn/epidyn/internal/model"
)

// events writes each as a global. Their formulas name no fixed quantity, which would be stale there.
func (w *writer) events() error {
	if len(w.Events) > 0 && w.Discrete {
		return fault.Input("XPPAUT cannot hold events (when) in a map, since it interpolates between steps")
	}
	w.paragraph()
	for i, event := range w.Events {
		if slices.ContainsFunc(event.Values, expr.Holds(event.Targets...)) {
			event = w.latched(event)
		}
		order, ok := w.assignmentOrder(event)
		if !ok {
			return fault.Input("XPPAUT cannot hold the event at %s, whose assignments each need the other's old value", event.Condition)
		}
		if event.AtStart {
			w.global("0", expr.Time, event, order, event.Condition)
		}
		if err := w.crossings(event, order); err != nil {
			return err
		}
		for _, earlier := range w.Events[:i] {
			if earlier.Condition == event.Condition && slices.ContainsFunc(event.Values, expr.Holds(earlier.Targets...)) {
				return fault.Input("XPPAUT cannot hold two events at %s of which one reads what the other sets", event.Condition)
			}
		}
	}
	return nil
}

// latched keeps an event such as S = S/2 from acting twice. XPPAUT may place it just short of its
// crossing, and then finds the same crossing again.
func (w *writer) latched(event model.Event) model.Event {
	last := w.Fresh("last")
	w.comment("When the next global last acted, so that one crossing does not count twice.")
	w.line("par %s=-1e9", w.Name(last))
	dt, _ := w.fixedStep()
	ready := expr.Lt(expr.Add(last, expr.Num(dt)), expr.Time)
	values := make([]expr.Expr, len(event.Values))
	for i, value := range event.Values {
		values[i] = expr.If(ready, value, event.Targets[i])
	}
	event.Targets, event.Values = append(slices.Clone(event.Targets), last), append(values, expr.Time)
	return event
}

func (w *writer) crossings(event model.Event, order []int) error {
	if c := event.Condition; c.Op() == expr.OpEq {
		difference := expr.Sub(c.Arg(0), c.Arg(1))
		if slices.ContainsFunc(expr.Nodes(difference), isStepwise) || !difference.DependsOn(append(w.StateSymbols(), expr.Time)...) {
			return fault.Input("XPPAUT cannot hold the event at %s: write it with < or >", c)
		}
		w.global("1", w.margin(expr.Apply(expr.OpGe, c.Arg(0), c.Arg(1)), true), event, order, expr.One)
		if c.Arg(0) != expr.Time || c.Arg(1).DependsOn(append(w.StateSymbols(), expr.Time)...) {
			w.global("1", w.margin(expr.Le(c.Arg(0), c.Arg(1)), true), event, order, expr.One)
		}
		return nil
	}
	margin := w.margin(event.Condition, true)
	if !margin.Valid() {
		return fault.Input("XPPAUT cannot hold the event at %s: write it with < and > alone", event.Condition)
	}
	w.global("1", margin, event, order, expr.One)
	return nil
}

func isStepwise(e expr.Expr) bool {
	return e.Op() == expr.OpMod || e.Op() == expr.OpFloor || e.Op() == expr.OpIf || e.Op().IsLogical()
}

// margin returns a formula that is positive just where the condition has the wanted truth, or no
// expression if there is none.
func (w *writer) margin(condition expr.Expr, wanted bool) expr.Expr {
	switch op := condition.Op(); op {
	case expr.OpNot:
		return w.margin(condition.Arg(0), !wanted)
	case expr.OpAnd, expr.OpOr:
		a, b := w.margin(condition.Arg(0), wanted), w.margin(condition.Arg(1), wanted)
		switch {
		case !a.Valid() || !b.Valid():
			return expr.Expr{}
		case (op == expr.OpAnd) == wanted:
			return expr.Min(a, b)
		}
		return expr.Max(a, b)
	case expr.OpLt, expr.OpLe, expr.OpGt, expr.OpGe:
		return w.comparisonMargin(condition, wanted)
	}
	if condition.DependsOn(append(w.StateSymbols(), expr.Time)...) {
		return expr.Expr{}
	}
	return stepMargin(condition, wanted)
}

func (w *writer) comparisonMargin(c expr.Expr, wanted bool) expr.Expr {
	above, below := c.Arg(0), c.Arg(1)
	if (c.Op() == expr.OpLt || c.Op() == expr.OpLe) == wanted {
		above, below = below, above
	}
	if !c.DependsOn(append(w.StateSymbols(), expr.Time)...) {
		return stepMargin(c, wanted)
	}
	if strict := (c.Op() == expr.OpLt || c.Op() == expr.OpGt) == wanted; strict {
		return expr.Sub(expr.Sub(above, below), w.nudge(c))
	}
	return expr.Add(expr.Sub(above, below), w.nudge(c))
}

// nudge moves a crossing off XPPAUT's grid, since it misses one that lands exactly on a step. It is
// a billionth of the comparison's threshold, or so.
func (w *writer) nudge(comparison expr.Expr) expr.Expr {
	sides := comparison.Args()
	if expr.Holds(append(w.StateSymbols(), expr.Time)...)(sides[0]) {
		slices.Reverse(sides)
	}
	size := 1.0
	for _, side := range slices.Backward(w.AtStart(sides...)) {
		if side != 0 && !math.IsInf(side, 0) && !math.IsNaN(side) {
			size = math.Abs(side)
		}
	}
	return expr.Num(math.Pow10(int(math.Floor(math.Log10(size))) - 9))
}

// stepMargin serves a condition on parameters, which only other events change.
func stepMargin(condition expr.Expr, wanted bool) expr.Expr {
	far := expr.Num(1e9)
	if !wanted {
		far = expr.Neg(far)
	}
	return expr.If(condition, far, expr.Neg(far))
}

// assignmentOrder puts each assignment before those of the states that it reads, since XPPAUT sets
// states one by one.
func (w *writer) assignmentOrder(event model.Event) (order []int, ok bool) {
	var waiting []int
	for i := range event.Targets {
		waiting = append(waiting, i)
	}
	for len(waiting) > 0 {
		next := slices.IndexFunc(waiting, func(i int) bool {
			target := event.Targets[i]
			return w.StateIndex(target.Name()) < 0 || !slices.ContainsFunc(waiting, func(j int) bool {
				return j != i && (event.Values[j].DependsOn(target) || (event.AtStart && event.Condition.DependsOn(target)))
			})
		})
		if next < 0 {
			return nil, false
		}
		order = append(order, waiting[next])
		waiting = slices.Delete(waiting, next, next+1)
	}
	return order, true
}

// global writes one statement, whose assignments take effect only where guard holds.
func (w *writer) global(sign string, crossing expr.Expr, event model.Event, order []int, guard expr.Expr) {
	var jumps []string
	for _, i := range order {
		target := event.Targets[i]
		jumps = append(jumps, w.Name(target)+"="+w.inline(withoutEquals(expr.If(guard, event.Values[i], target))))
	}
	w.line("global %s %s {%s}", sign, w.inline(crossing), strings.Join(jumps, ";"))
}

// withoutEquals rewrites the comparisons that hold the sign =, at which XPPAUT would split an assignment.
func withoutEquals(e expr.Expr) expr.Expr {
	return expr.Rewrite([]expr.Expr{e}, func(e expr.Expr) expr.Expr {
		if !e.Op().IsComparison() {
			return e
		}
		less, greater := expr.Lt(e.Arg(0), e.Arg(1)), expr.Lt(e.Arg(1), e.Arg(0))
		switch e.Op() {
		case expr.OpLe:
			return expr.Apply(expr.OpNot, greater)
		case expr.OpGe:
			return expr.Apply(expr.OpNot, less)
		case expr.OpNe:
			return expr.Apply(expr.OpOr, less, greater)
		case expr.OpEq:
			return expr.Apply(expr.OpNot, expr.Apply(expr.OpOr, less, greater))
		}
		return e
	})[0]
}
