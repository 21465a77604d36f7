// Package format holds the tests that span its subpackages: conformance with the SBML Test Suite and
// XPPAUT, and exports run in the programs they are written for.
package format
