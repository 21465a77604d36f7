// Package syntax turns the text of the model language into a tree with positions. It knows nothing
// of what the names mean.
package syntax

// The limits on input. Past one, the text is refused at once.
const (
	MaxBytes     = 4 << 20
	MaxNesting   = 200
	MaxStatement = 100_000 // names, numbers and operators in one statement
)

// Kind tells what a Node is.
type Kind int

// The kinds of node.
const (
	Number  Kind = iota // Text is the digits as typed, in ASCII
	Name                // Text
	Builtin             // @Text, or @Text(Args...)
	Unary               // Text is "-" or "not"
	Binary              // Text is one of + - * / ^ and or
	Compare             // Args[0] Ops[0] Args[1] Ops[1] ..., with < <= > >= == != ~
	Call                // Text(Args...)
	Member              // Args[0].Text
	Current             // Text[n]
	Next                // Text[n+1]
)

// Node is an expression. Names are canonical: β₁ is beta1.
type Node struct {
	Span
	Kind Kind
	Text string
	Args []*Node
	Ops  []string
}

// File is a model or a list of claims. Each list is in the order of the text.
type File struct {
	Source     *Source
	Title      string
	Params     []Declaration
	States     []Declaration
	Lets       []Let
	Equations  []Equation
	Flows      []Flow
	Infected   []*Node
	Infections []Assignment
	Events     []Event
	Discretize *Method
	Derivative *Method
	Scans      []Scan
	Simulate   *Simulate
	Claims     []Claim

	// Broken holds the names that statements with a syntax error seem to declare or govern, so
	// that one mistake is reported once.
	Broken map[string]bool
}

// Declaration is a param or state statement.
type Declaration struct {
	Name, Value *Node
	Range       *Range
	Meaning     string
}

// Range is LO..HI.
type Range struct {
	Span
	Lo, Hi *Node
}

// Let is a named expression, or a function.
type Let struct {
	Name     *Node
	Function bool
	Args     []*Node
	Value    *Node
}

// Assignment is NAME = VALUE.
type Assignment struct{ Name, Value *Node }

// Equation is a differential equation or one line of a map.
type Equation struct {
	Assignment
	Discrete bool
}

// Flow is FROM -> TO : RATE. One end may be nil.
type Flow struct {
	Span
	From, To, Rate *Node
}

// Event is a when statement.
type Event struct {
	Condition   *Node
	AtStart     bool
	Assignments []Assignment
}

// Method is a scheme or a kind of derivative with its settings: euler(h = 0.5).
type Method struct {
	Name     *Node
	Settings []Assignment
}

// Scan is a scan statement.
type Scan struct {
	Name  *Node
	Range Range
}

// Simulate holds the defaults of a simulation. Every may be nil.
type Simulate struct{ To, Every *Node }

// Claim is a claim statement. Premise may be nil; Span covers what follows the colon.
type Claim struct {
	Span
	Name                string
	At                  []Assignment
	Premise, Conclusion *Node
}

// Reserved reports whether a word cannot be a name.
func Reserved(word string) bool {
	switch word {
	case "if", "then", "and", "or", "not", "in", "at":
		return true
	}
	return false
}
