// Package leastsquares minimises a sum of squares, or any cost with a Gauss-Newton curvature, inside
// a box, and traces its profiles.
//
// A cost near x is Cost + 2 Gradient·s + s·Curvature s. For residuals r with Jacobian J that is
// Cost = r·r, Gradient = Jᵀr and Curvature = JᵀJ. Steps are measured in the plain Euclidean norm,
// so choose coordinates in which 1 is a large but sensible change: logarithms, as a rule.
//
// Each search is ordinary sequential code. Together runs many of them so that their points are
// evaluated in batches.
package leastsquares
