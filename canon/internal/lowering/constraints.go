package lowering

import (
	"slices"

	"rules_cvx/canon/internal/checking"
	"rules_cvx/canon/internal/expr"
	"rules_cvx/internal/formula"
	"rules_cvx/internal/program"
)

// firstInequality numbers the inequalities' multipliers until the equalities have been counted.
const firstInequality = expr.FirstNode

func (l *lowerer) lowerConstraints() {
	for i := range l.problem.Constraints {
		constraint := &l.problem.Constraints[i]
		l.at = constraint.At
		var blocks []int32
		var multipliers []program.Affine
		for _, pass := range constraint.Passes {
			var firsts []int
			for side, relation := range pass.Relations {
				if side == len(blocks) {
					blocks = append(blocks, l.newBlock(program.Block{Name: constraint.Label, Shape: relation.Shape}))
				}
				firsts = append(firsts, l.lowerRelation(relation, constraint.Equality, blocks[side]))
			}
			if constraint.Label != "" {
				multipliers = append(multipliers, l.passDuals(pass, firsts)...)
			}
		}
		if constraint.Label != "" {
			l.out.Duals = append(l.out.Duals, dualResult(constraint, multipliers))
		}
	}
}

// lowerRelation adds a relation's rows, and returns the multiplier of the first.
func (l *lowerer) lowerRelation(r checking.Relation, equality bool, block int32) int {
	l.b.Spend(expr.RowCost * len(r.Left))
	if equality {
		for i, left := range r.Left {
			l.out.Equalities = append(l.out.Equalities, program.Equality{Expr: l.resolve(l.b.Minus(left, r.Right[i])), Block: block})
		}
		return len(l.out.Equalities) - len(r.Left)
	}
	g := l.b.Graph
	for i, left := range r.Left {
		row, right := program.Inequality{Block: block}, r.Right[i]
		switch {
		case r.LeftIsData && r.RightIsData:
			row.Limit = g.Sub(right.Const, left.Const)
		case r.RightIsData:
			row.Expr, row.Limit = left, right.Const
		case r.LeftIsData:
			row.Expr, row.Limit = l.b.Scaled(-1, right), g.Neg(left.Const)
		default:
			row.Expr = l.b.Minus(left, right)
		}
		row.Expr, row.Limit = l.resolve(row.Expr), l.defined(row.Limit)
		l.noteBound(row)
		l.out.Inequalities = append(l.out.Inequalities, row)
	}
	return firstInequality + len(l.out.Inequalities) - len(r.Left)
}

// noteBound remembers a row that holds one helper below a limit with no variables.
func (l *lowerer) noteBound(row program.Inequality) {
	if len(row.Expr.Terms) != 1 || !l.out.Blocks[l.out.Variables[row.Expr.Terms[0].Var]].Helper {
		return
	}
	g, term := l.b.Graph, row.Expr.Terms[0]
	if slope, _ := g.Constant(term.Coef); slope > 0 {
		bound := g.Scale(1/slope, g.Sub(row.Limit, row.Expr.Const))
		if earlier := l.bounds[term.Var]; earlier != formula.Zero {
			bound = g.Apply(formula.Min, earlier, bound)
		}
		l.bounds[term.Var] = bound
	}
}

// passDuals returns a relation's multipliers, or for a chain the upper side's less the lower side's.
func (l *lowerer) passDuals(pass checking.Pass, firsts []int) []program.Affine {
	duals := make([]program.Affine, pass.Shape.Size())
	for i := range duals {
		multiplier := func(side int) program.Affine {
			return program.Unknown(firsts[side] + expr.Origin(pass.Relations[side].Shape, pass.Shape, i))
		}
		if duals[i] = multiplier(0); len(firsts) == 2 {
			duals[i] = l.b.Minus(multiplier(1), duals[i])
		}
	}
	return duals
}

// dualResult gives a looped dual one more axis, or makes it flat if its passes differ in shape.
func dualResult(c *checking.Constraint, entries []program.Affine) program.Result {
	result := program.Result{Name: c.Label, Shape: program.Shape{len(entries)}, Entries: entries}
	differs := func(pass checking.Pass) bool { return !slices.Equal(pass.Shape, c.Passes[0].Shape) }
	switch {
	case !c.Looped:
		result.Shape = c.Passes[0].Shape
	case len(c.Passes) > 0 && !slices.ContainsFunc(c.Passes, differs):
		result.Shape, result.Looped = slices.Concat(program.Shape{len(c.Passes)}, c.Passes[0].Shape), true
	}
	return result
}

func (l *lowerer) numberDuals() {
	for _, dual := range l.out.Duals {
		for _, entry := range dual.Entries {
			for i, t := range entry.Terms {
				if t.Var >= firstInequality {
					entry.Terms[i].Var += int32(len(l.out.Equalities)) - firstInequality
				}
			}
		}
	}
}
