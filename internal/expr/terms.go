package expr

// Terms splits a sum into terms that add up to it, a subtracted one negated. It does not multiply out.
func (e Expr) Terms() []Expr { return appendTerms(nil, e, false) }

func appendTerms(terms []Expr, e Expr, negate bool) []Expr {
	switch e.Op() {
	case OpAdd, OpSub:
		terms = appendTerms(terms, e.Arg(0), negate)
		return appendTerms(terms, e.Arg(1), negate != (e.Op() == OpSub))
	case OpNeg:
		return appendTerms(terms, e.Arg(0), !negate)
	}
	if negate {
		e = Neg(e)
	}
	return append(terms, e)
}

// Factors splits a product or quotient into what stands above and below the line.
func (e Expr) Factors() (above, below []Expr) {
	var split func(e Expr, up, down *[]Expr)
	split = func(e Expr, up, down *[]Expr) {
		switch e.Op() {
		case OpMul:
			split(e.Arg(0), up, down)
			split(e.Arg(1), up, down)
		case OpDiv:
			split(e.Arg(0), up, down)
			split(e.Arg(1), down, up)
		default:
			*up = append(*up, e)
		}
	}
	split(e, &above, &below)
	return above, below
}
