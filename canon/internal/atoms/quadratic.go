package atoms

import (
	"math"
	"slices"

	"rules_cvx/canon/internal/expr"
	"rules_cvx/internal/formula"
	"rules_cvx/internal/program"
)

// quadratic atoms stay quadratic in the cost, and become cones anywhere else.
var quadratic = []Atom{
	{"square", "x", func(c *call) *array { return c.square(c.x()) }},
	{"sum_squares", "x, axis=, keepdims=", func(c *call) *array { return c.sumSquares(c.x(), c.axes(c.x())) }},
	{"quad_over_lin", "x, y, axis=, keepdims=", quadOverLin},
	{"quad_form", "x, P", func(c *call) *array { return c.quadForm(c.x(), c.array("P")) }},
	{"huber", "x, M=", huber},
	{"var", "x, axis=, keepdims=, ddof=", func(c *call) *array {
		deviations, over, freedom := c.deviations()
		return c.Divide(c.sumSquares(deviations, over), c.Number(freedom))
	}},
}

var sumOfSquares = &expr.Function{
	Name:  "sum_squares",
	Value: addSquares,
	Fold:  foldSquares,
	Lower: aboveSquares,
	Cost: func(r expr.Rows, weight formula.ID, args []scalar) {
		for _, arg := range args {
			r.Square(weight, arg)
		}
	},
}

func addSquares(args []float64) float64 {
	total := 0.0
	for _, arg := range args {
		total += arg * arg
	}
	return total
}

func foldSquares(b *expr.Builder, args []formula.ID) formula.ID {
	for i, arg := range args {
		args[i] = b.Graph.Mul(arg, arg)
	}
	return b.Graph.Sum(args...)
}

// aboveSquares requires sum((s x)²) <= t s². The cone loses digits as its two factors
// differ in size, so s² follows t's bound. An infinite bound says nothing, and gives 1.
func aboveSquares(r expr.Rows, t scalar, x []scalar) {
	const smallest, largest = 1e-12, 1e12
	b := r.Builder()
	g := b.Graph
	clamp := func(f formula.ID, low, high float64) formula.ID {
		return g.Apply(formula.Min, g.Apply(formula.Max, f, g.Const(low)), g.Const(high))
	}
	isFinite := clamp(g.Sub(g.Const(program.Infinite), r.Bound()), 0, 1)
	square := g.Sum(g.Mul(isFinite, clamp(r.Bound(), smallest, largest)), g.Sub(formula.One, isFinite))
	scaled := make([]scalar, len(x))
	for k, entry := range x {
		scaled[k] = b.Times(g.Apply(formula.Sqrt, square), entry)
	}
	rotatedCone(r, 0, t, scalar{Const: square}, scaled...)
}

// rotatedCone requires sum(x²) <= p q, with p and q nonnegative, as norm(p - q, 2 x) <= p + q.
func rotatedCone(r expr.Rows, role int, p, q scalar, x ...scalar) {
	b := r.Builder()
	rows := []scalar{b.Plus(p, q), b.Minus(p, q)}
	for _, entry := range x {
		rows = append(rows, b.Scaled(2, entry))
	}
	r.Cone(role, rows...)
}

// squares adds the squares of entries. The square of a norm needs no cone.
func (c *call) squares(batch *expr.Batch, entries []scalar) scalar {
	var args []scalar
	for _, entry := range entries {
		node, factor := c.AsNode(entry)
		if node == nil || node.Function != euclidean && (node.Function != absolute || len(node.Args) > 1) {
			args = append(args, entry)
			continue
		}
		for _, arg := range node.Args {
			args = append(args, c.Times(factor, arg))
		}
	}
	return c.Apply(batch, sumOfSquares, args...)
}

func (c *call) square(x *array) *array {
	batch := c.NewBatch(x.Shape)
	return c.Map(x, c.magnitude(x), func(s scalar) scalar { return c.squares(batch, []scalar{s}) })
}

func (c *call) sumSquares(x *array, over axes) *array {
	return c.reduceNonzeros(x, over, c.magnitude(x), c.squares)
}

// deviations reads the arguments of var and std.
func (c *call) deviations() (deviations *array, over axes, freedom float64) {
	x := c.x()
	expr.Compose(c.name, expr.Convex, expr.AnySign, x)
	over = c.axes(x)
	if freedom = float64(over.length(x)) - c.number("ddof", 0); !(freedom > 0) {
		expr.Fail("%s needs more entries than ddof, but has %d", c.name, over.length(x))
	}
	return c.Subtract(x, c.mean(x, axes{over.of, true})), over, freedom
}

// quotient is the sum of squares of the later arguments, over the first.
var quotient = &expr.Function{
	Name: "quad_over_lin",
	Value: func(args []float64) float64 {
		return addSquares(args[1:]) / max(math.Abs(args[0]), math.SmallestNonzeroFloat64)
	},
	Fold: func(b *expr.Builder, args []formula.ID) formula.ID {
		return b.Graph.Div(foldSquares(b, args[1:]), b.IfNonneg(args[0]))
	},
	Lower:  func(r expr.Rows, t scalar, args []scalar) { rotatedCone(r, 0, t, args[0], args[1:]...) },
	Domain: func(args []scalar) []scalar { return args[:1] },
}

func quadOverLin(c *call) *array {
	x, y := c.x(), c.Scalar(c.given["y"], "the divisor of quad_over_lin")
	t, divisor := c.magnitude(x), y.At(0)
	if !y.IsData() {
		t.Curvature &= expr.Compose(c.name, expr.Convex, decreasing, y)
		return c.reduceNonzeros(x, c.axes(x), t, func(batch *expr.Batch, entries []scalar) scalar {
			return c.Apply(batch, quotient, slices.Concat([]scalar{divisor}, entries)...)
		})
	}
	if y.Numeric && !(c.Value(divisor) > 0) {
		expr.Fail("the divisor of quad_over_lin must be above 0, but %s is %v", y, c.Value(divisor))
	}
	if y.Sign != expr.Nonneg {
		divisor.Const = c.IfNonneg(divisor.Const)
	}
	weight := c.Graph.Div(formula.One, divisor.Const)
	return c.Map(c.sumSquares(x, c.axes(x)), t, func(s scalar) scalar { return c.Times(weight, s) })
}

// clamped is its first argument, held within plus or minus its second.
var clamped = &expr.Function{
	Name:  "clamp",
	Value: func(args []float64) float64 { return min(max(args[0], -args[1]), args[1]) },
	Fold: func(b *expr.Builder, args []formula.ID) formula.ID {
		return b.Graph.Apply(formula.Min, b.Graph.Apply(formula.Max, args[0], b.Graph.Neg(args[1])), args[1])
	},
	Lower: free,
}

// huber is the least, over n, of n² + 2 M |x - n|. The best n is x clamped to M.
func huber(c *call) *array {
	x, m := c.x(), c.Number(1)
	if c.has("M") {
		m = c.Scalar(c.data("M"), c.role("M"))
	}
	if !m.Sign.Is(expr.Nonneg) {
		expr.Fail("the threshold M of huber must be nonneg, but %s is not known to be", m)
	}
	inner, squared, outer := c.NewBatch(x.Shape), c.NewBatch(x.Shape), c.NewBatch(x.Shape)
	slope := c.Graph.Scale(2, m.At(0).Const)
	return c.Map(x, c.magnitude(x), func(s scalar) scalar {
		if expr.IsZero(s) {
			return s
		}
		n := c.Apply(inner, clamped, s, m.At(0))
		return c.Plus(c.Apply(squared, sumOfSquares, n), c.Times(slope, c.Apply(outer, absolute, c.Minus(s, n))))
	})
}
