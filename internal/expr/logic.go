package expr

// All is the truth of all the conditions. Unlike Apply, it drops those that are constant.
func All(conditions ...Expr) Expr { return junction(OpAnd, One, Zero, conditions) }

// Any is the truth of at least one of the conditions.
func Any(conditions ...Expr) Expr { return junction(OpOr, Zero, One, conditions) }

func junction(op Op, neutral, decisive Expr, conditions []Expr) Expr {
	result := neutral
	for _, condition := range conditions {
		switch {
		case condition == decisive:
			return decisive
		case result == neutral:
			result = condition
		case condition != neutral && condition != result:
			result = binary(op, result, condition)
		}
	}
	return result
}
