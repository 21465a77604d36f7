package orbit

import (
	"fmt"
	"math"

	"github.com/epidyn/epidyn/internal/model"
)

// Status tells how a run ended.
type Status uint8

// The ways to end. After the first two, all that was asked for is there.
const (
	Finished   Status = iota
	Unsettled         // Run.Settle was set, and the orbit still moved at End
	Diverged          // a state grew without bound
	Undefined         // an equation gave NaN
	Stalled           // the step size collapsed
	Exhausted         // Options.MaxSteps was reached
	Chattering        // switches or events pile up without end
)

// Failed reports whether the run ended before its time.
func (s Status) Failed() bool { return s > Unsettled }

// String completes "the orbit ...".
func (s Status) String() string {
	return [...]string{
		"finished", "did not settle", "diverged", "became undefined", "stalled",
		"needed too many steps", "switched without end",
	}[s]
}

// Orbit is what was recorded of a run.
type Orbit struct {
	Status Status
	// End is the time reached, and State the model's states there.
	End   float64
	State []float64
	// Culprit is the index of the state at fault in a failed run, or -1.
	Culprit int

	// Values[k][i] is Query.Values[i] at Run.Times[k]. Rows from Reached on are NaN.
	Values  [][]float64
	Reached int
	// Derivatives[k][i*len(By)+j] is the derivative of Values[k][i] by Query.By[j].
	Derivatives [][]float64
	// Peaks has one entry for each of Query.Peaks, over the part of the orbit that was followed.
	Peaks []Peak
	// Extrema has one list for each of Query.Extrema, in order of time.
	Extrema [][]Extremum

	// Negative is the first sighting of a negative value in a state whose range excludes it.
	Negative Sighting
	// Underflow is the first sighting of a state below 1e-290, from where it counts as 0.
	Underflow Sighting
	// Firings lists the first thousand events of a differential equation.
	Firings []Firing
	Steps   int
	// Work is what the run used of MaxSteps.
	Work int
	// Stiff tells that the implicit method took steps, and Slid that the orbit moved along a switch.
	Stiff, Slid bool
	// Error estimates the relative error of an orbit with a Caputo derivative.
	Error float64
}

// Peak is the greatest value of an expression, at the first time that it is taken.
type Peak struct {
	Time, Value float64
	// AtEnd tells that the value was still rising, or level, where the orbit ended.
	AtEnd bool
	// DTime and DValue are the derivatives by each of Query.By.
	DTime, DValue []float64
}

// Extremum is a local maximum or minimum.
type Extremum struct {
	Time, Value float64
	Maximum     bool
}

// Sighting is a state's value at a time, if Seen.
type Sighting struct {
	Seen        bool
	State       int
	Time, Value float64
}

// Firing is an event, by its index in the model, at a time.
type Firing struct {
	Event int
	Time  float64
}

// Err describes a failed run in the model's names, and is nil for any other.
func (o *Orbit) Err(m *model.Model) error {
	if !o.Status.Failed() {
		return nil
	}
	text := fmt.Sprintf("the orbit %v at %s", o.Status, Moment(m, o.End))
	if o.Culprit >= 0 {
		name, value := m.States[o.Culprit].Name, o.State[o.Culprit]
		if o.Status == Undefined && !math.IsNaN(value) {
			return fmt.Errorf("%s: the equation of %s has no value there (%s = %.6g)", text, name, name, value)
		}
		text += fmt.Sprintf(": %s = %.6g", name, value)
	}
	return fmt.Errorf("%s", text)
}

// Moment words a time on the model's clock: "step 12" or "t = 3.5".
func Moment(m *model.Model, clock float64) string {
	if m.Discrete {
		return fmt.Sprintf("step %.0f", clock)
	}
	return fmt.Sprintf("t = %.6g", clock)
}
