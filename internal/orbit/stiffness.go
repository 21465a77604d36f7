package orbit

// The implicit method takes over where the explicit one's steps are held back by a fast decay and
// many remain. It hands back when its own steps are no longer worth their cost.
const (
	stiffLevel   = 0.8 // of dormandPrince.stiffness; accuracy alone keeps it near 0.2
	stiffVotes   = 8
	implicitGain = 3 // how many explicit steps an implicit one must replace
	probation    = 25
	// The implicit method is tried only if the explicit one has at least this many steps to go.
	stepsWorthImplicit     = 500
	laneStepsWorthImplicit = 20_000
)

type stiffness struct {
	implicit     bool
	inBulk       bool // the explicit steps run in lanes, and so are cheap
	votes        int  // for the other method, in a row
	explicitStep float64
	paid         bool // the implicit method has taken far longer steps
	// After handing back at that step, it waits for a pause that doubles while it does not pay.
	handedBack, pause int
}

// judgeStiffness picks the method for the next step, after an accepted one.
func (w *worker) judgeStiffness(r *track) {
	if r.implicit {
		r.orbit.Stiff = true
		r.paid = r.paid || r.h > 2*implicitGain*r.explicitStep
		if r.vote(r.h < implicitGain*r.explicitStep || r.h*w.implicit.norm < 1) >= probation {
			r.implicit, r.votes, r.handedBack = false, 0, r.orbit.Steps
			if r.pause = max(2*r.pause, 200); r.paid {
				r.pause = 0
			}
		}
		return
	}
	worth := float64(stepsWorthImplicit)
	if r.inBulk {
		worth = laneStepsWorthImplicit
	}
	far := r.orbit.Steps >= r.handedBack+r.pause && r.end-r.t > worth*r.h
	if r.vote(far && w.explicit.stiffness(w, r) > stiffLevel) >= stiffVotes {
		r.implicit, r.votes, r.paid, r.explicitStep = true, 0, false, w.trial.h
	}
}

func (s *stiffness) vote(yes bool) int {
	if s.votes++; !yes {
		s.votes = 0
	}
	return s.votes
}
