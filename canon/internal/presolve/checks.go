package presolve

import (
	"math"

	"rules_cvx/internal/formula"
	"rules_cvx/internal/program"
)

// addCheck records what remains of count rows from first on. Their scale is
// that of the rows as written, with each variable at its fixed value.
func (r *reduction) addCheck(excess formula.ID, first, count int) {
	if r.constantOr(excess, math.Inf(1)) <= 0 {
		return
	}
	abs := func(id formula.ID) formula.ID { return r.g.Apply(formula.Abs, id) }
	var sizes []formula.ID
	for _, each := range r.rows[first : first+count] {
		sizes = r.termSizes(r.termSizes(sizes, each.expr.Const), each.limit)
		for _, t := range each.expr.Terms {
			sizes = append(sizes, r.g.Mul(abs(t.Coef), r.g.Sum(abs(r.valueOf(t.Var).expr.Const), formula.One)))
		}
	}
	r.out.Checks = append(r.out.Checks, program.Check{Excess: excess, Size: r.bounded(r.g.Sum(sizes...))})
}

// finite makes a formula NaN where it is infinite, so that it cannot pass for an infinite limit.
func (r *reduction) finite(id formula.ID) formula.ID {
	factor, base := r.g.Split(id)
	return r.g.Scale(factor, r.g.Apply(formula.Finite, base))
}

// termSizes appends the magnitude of each term that a formula adds up.
func (r *reduction) termSizes(sizes []formula.ID, id formula.ID) []formula.ID {
	const mostTerms = 64 // sums may share their parts, so unfolding them must stop
	factor, base := r.g.Split(id)
	switch node := r.g.Node(base); {
	case (node.Op == formula.Sum || node.Op == formula.Finite) && len(sizes) < mostTerms:
		for _, arg := range node.Args {
			sizes = r.termSizes(sizes, r.g.Scale(factor, arg))
		}
		return sizes
	default:
		return append(sizes, r.g.Scale(math.Abs(factor), r.g.Apply(formula.Abs, base)))
	}
}

func (r *reduction) bounded(size formula.ID) formula.ID {
	return r.g.Apply(formula.Min, size, r.g.Const(program.Infinite))
}

// snapped shrinks a sum by its rounding error. If a row's coefficients are all
// zero, its bound alone decides whether it holds, and 0.1 + 0.2 - 0.3 must count as zero.
func (r *reduction) snapped(bound formula.ID) formula.ID {
	sizes := r.termSizes(nil, bound)
	if len(sizes) < 2 {
		return bound
	}
	noise := r.g.Mul(r.g.Epsilon(), r.g.Apply(formula.Min, r.g.Sum(sizes...), r.g.Const(program.Infinite/1e8)))
	return r.g.Sub(bound, r.g.Apply(formula.Max, r.g.Neg(noise), r.g.Apply(formula.Min, bound, noise)))
}

func (r *reduction) isParametric(id formula.ID) bool {
	_, constant := r.g.Constant(id)
	return !constant
}
