package atoms

import (
	"math"
	"slices"

	"rules_cvx/canon/internal/expr"
	"rules_cvx/internal/formula"
)

// piecewise atoms are the largest or smallest of some linear pieces. Each entry
// lowers to one helper t, and a row `piece - t <= 0` for each piece.
var piecewise = []Atom{
	{"abs", "x", func(c *call) *array { return c.abs(c.x()) }},
	{"pos", "x", func(c *call) *array { return c.pos(c.x()) }},
	{"neg", "x", func(c *call) *array { return c.neg(c.x()) }},
	{"scalene", "x, alpha, beta", scalene},
	{"maximum", "arg1, arg2, *", func(c *call) *array { return c.maximum(c.arrays("arg1", "arg2")...) }},
	{"minimum", "arg1, arg2, *", minimum},
	{"max", "x, axis=, keepdims=", func(c *call) *array { return c.largest(c.x(), c.axes(c.x())) }},
	{"min", "x, axis=, keepdims=", func(c *call) *array { return c.smallest(c.x(), c.axes(c.x())) }},
	{"ptp", "x, axis=, keepdims=", func(c *call) *array {
		x, over := c.x(), c.axes(c.x())
		expr.Compose(c.name, expr.Convex, expr.AnySign, x)
		return c.Subtract(c.largest(x, over), c.smallest(x, over)).WithSign(expr.Nonneg)
	}},
}

// absolute is the largest |argument|.
var absolute = &expr.Function{
	Name:  "abs",
	Value: func(args []float64) float64 { return max(slices.Max(args), -slices.Min(args)) },
	Fold: func(b *expr.Builder, args []formula.ID) formula.ID {
		for i, arg := range args {
			args[i] = b.Graph.Apply(formula.Abs, arg)
		}
		return b.Graph.Apply(formula.Max, args...)
	},
	Lower: func(r expr.Rows, t scalar, args []scalar) {
		b := r.Builder()
		for _, arg := range args {
			r.Nonpos(0, b.Minus(arg, t))
			r.Nonpos(1, b.Minus(b.Scaled(-1, arg), t))
		}
	},
}

// The largest argument. Pieces that come from different arrays play different roles.
var (
	largestPiece = largestOf("maximum", func(piece int) int { return piece })
	largestEntry = largestOf("max", func(int) int { return 0 })
)

func largestOf(name string, role func(piece int) int) *expr.Function {
	return &expr.Function{
		Name:  name,
		Value: slices.Max[[]float64],
		Fold:  func(b *expr.Builder, args []formula.ID) formula.ID { return b.Graph.Apply(formula.Max, args...) },
		Lower: func(r expr.Rows, t scalar, args []scalar) {
			b := r.Builder()
			for piece, arg := range args {
				if len(arg.Terms) > 0 || !math.IsInf(b.Value(arg), -1) {
					r.Nonpos(role(piece), b.Minus(arg, t))
				}
			}
		},
	}
}

func (c *call) abs(x *array) *array { return c.each(x, c.magnitude(x), absolute) }

func (c *call) pos(x *array) *array { return c.maximum(x, c.Number(0)) }

func (c *call) neg(x *array) *array {
	expr.Compose(c.name, expr.Convex, decreasing, x)
	return c.pos(c.Negate(x))
}

func (c *call) maximum(pieces ...*array) *array {
	result := c.BroadcastShape(pieces...)
	t := traits{Curvature: expr.Constant, Sign: expr.Nonpos}
	entries, args := make([]func(int) scalar, len(pieces)), make([]scalar, len(pieces))
	surelyNonneg := false
	for i, piece := range pieces {
		t.Curvature &= expr.Compose(c.name, expr.Convex, increasing, piece)
		t.Sign = t.Sign.Plus(piece.Sign) | (t.Sign|piece.Sign)&expr.Nonneg
		surelyNonneg = surelyNonneg || piece.Sign&(expr.Nonneg|expr.Presumed) == expr.Nonneg
		entries[i] = c.Spread(piece, result)
	}
	if surelyNonneg {
		t.Sign &^= expr.Presumed
	}
	batch := c.NewBatch(result)
	return c.Fill(result, t, func(position int) scalar {
		for i, entry := range entries {
			args[i] = entry(position)
		}
		return c.Apply(batch, largestPiece, args...)
	})
}

func minimum(c *call) *array {
	pieces := c.arrays("arg1", "arg2")
	c.BroadcastShape(pieces...)
	for i, piece := range pieces {
		expr.Compose(c.name, expr.Concave, increasing, piece)
		pieces[i] = c.Negate(piece)
	}
	return c.Negate(c.maximum(pieces...))
}

// scalene is alpha * pos(x) + beta * neg(x), which for nonnegative slopes has just two pieces.
func scalene(c *call) *array {
	x, alpha, beta := c.x(), c.data("alpha"), c.data("beta")
	sure := alpha.Sign.Plus(beta.Sign)&(expr.Nonneg|expr.Presumed) == expr.Nonneg
	if sure && x.Curvature.Is(expr.Affine) {
		return c.maximum(c.Multiply(alpha, x), c.Negate(c.Multiply(beta, x))).WithSign(expr.Nonneg)
	}
	return c.Add(c.Multiply(alpha, c.pos(x)), c.Multiply(beta, c.neg(x)))
}

func (c *call) largest(x *array, over axes) *array {
	return c.reduce(x, over, c.compose(expr.Convex, increasing, x.Sign, x), func(batch *expr.Batch, entries []scalar) scalar {
		if len(entries) == 1 {
			return entries[0]
		}
		return c.Apply(batch, largestEntry, entries...)
	})
}

func (c *call) smallest(x *array, over axes) *array {
	return c.Negate(c.largest(c.mirrored(x), over))
}

// mirrored checks the argument of an increasing concave atom f, and negates it for -f(-x), which is convex.
func (c *call) mirrored(x *array) *array {
	expr.Compose(c.name, expr.Concave, increasing, x)
	negated := c.Negate(x)
	negated.Source = x.Source
	return negated
}
