// Package epidyn analyses epidemic models: equilibria, R0, stability, bifurcations, orbits,
// sensitivity, fits and claims, in closed form where one exists.
//
// [Load] or [Parse] a [Model], then call the method of the command that you want. Each takes a
// context and an options struct, whose zero value asks for the defaults, and returns a result that
// marshals to the command's JSON. A number that is missing or undefined is NaN in Go and null in JSON.
//
// A Model is immutable and safe for concurrent use; [Model.With] derives another. An error that a
// change of input would mend matches [ErrInput].
package epidyn
