// Package sample draws seeded, space-filling points in the open unit cube. Points are rows.
package sample

import (
	"math/rand/v2"

	"github.com/epidyn/epidyn/internal/numeric/linalg"
)

// LatinHypercube returns count points with, along every axis, one in each of count equal strata.
func LatinHypercube(count, dimensions int, seed uint64) [][]float64 {
	points := linalg.NewMatrix(count, dimensions)
	for axis := range dimensions {
		random := rand.New(rand.NewPCG(seed, mix(axis)))
		for i, stratum := range random.Perm(count) {
			points[i][axis] = (float64(stratum) + centre(random.Uint32())) / float64(count)
		}
	}
	return points
}

// centre is the middle of the cell that 32 binary digits stand for, and so neither 0 nor 1.
func centre(digits uint32) float64 { return (float64(digits) + 0.5) * 0x1p-32 }

// mix spreads consecutive axes over unrelated random streams.
func mix(axis int) uint64 { return uint64(axis+1) * 0x9e3779b97f4a7c15 }
