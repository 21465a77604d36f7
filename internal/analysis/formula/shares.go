package formula

// Shares indexes the parameters that formulas take to be at most 1, although no range says so.
func (b *Book) Shares() []int { return b.shares }

// NeedsShares reports whether the family was found by taking the Shares to be below 1, so that there
// may be other equilibria above it.
func (f *Family) NeedsShares() bool { return f.usual }
