package atoms

import (
	"fmt"
	"math"
	"strings"

	"rules_cvx/canon/internal/expr"
	"rules_cvx/internal/formula"
)

var norms = []Atom{
	{"norm", "x, p=, axis=, keepdims=", func(c *call) *array { return c.norm(c.x(), c.order("p", 2)) }},
	{"norm2", "x, axis=", func(c *call) *array { return c.norm(c.x(), 2) }},
	{"norm1", "x, axis=, keepdims=", func(c *call) *array { return c.pnorm(c.x(), 1, c.axes(c.x())) }},
	{"norm_inf", "x, axis=, keepdims=", func(c *call) *array { return c.pnorm(c.x(), math.Inf(1), c.axes(c.x())) }},
	{"pnorm", "x, p=, axis=, keepdims=, max_denom=, approx=", func(c *call) *array {
		return c.pnorm(c.x(), c.order("p", 2), c.axes(c.x()))
	}},
	{"mixed_norm", "x, p=, q=", func(c *call) *array {
		x := c.needAxes(c.x(), 2, 2, "a matrix")
		return c.pnorm(c.pnorm(x, c.order("p", 2), along(1)), c.order("q", 1), along(0))
	}},
	{"harmonic_mean", "x", func(c *call) *array {
		x := c.x()
		return c.Multiply(c.Number(float64(x.Size())), c.pnorm(x, -1, allAxes(x)))
	}},
	{"std", "x, axis=, keepdims=, ddof=", func(c *call) *array {
		deviations, over, freedom := c.deviations()
		over.keep = over.keep && c.has("axis")
		return c.Divide(c.pnorm(deviations, 2, over), c.Number(math.Sqrt(freedom)))
	}},
	{"tv", "x, *", totalVariation},
}

// order reads the p of a norm. Both "fro" and "nuc" read as 2; norm tells them apart.
func (c *call) order(name string, otherwise float64) float64 {
	word, ok := c.given[name].(string)
	switch {
	case !ok:
		return c.number(name, otherwise)
	case strings.EqualFold(word, "inf"):
		return math.Inf(1)
	case word != "fro" && (word != "nuc" || c.name != "norm" || len(c.x().Shape) != 2) || c.has("axis"):
		expr.Fail(`%s must be a number, inf or, with no axis, "fro", but is %q`, c.role(name), word)
	}
	return 2
}

// norm is a matrix norm for a matrix with no axis, and otherwise a vector norm.
func (c *call) norm(x *array, p float64) *array {
	if len(x.Shape) != 2 || c.has("axis") {
		if x.Size() == 1 {
			p = 1
		}
		return c.pnorm(x, p, c.axes(x))
	}
	switch {
	case p == 1:
		return c.largest(c.pnorm(x, 1, along(0)), along(0))
	case math.IsInf(p, 1):
		return c.largest(c.pnorm(x, 1, along(1)), along(0))
	case p != 2:
		expr.Fail(`the norm of a matrix takes p = 1, inf or "fro", but p is %v; pnorm takes any p, over all entries`, p)
	case c.given["p"] != "fro" && min(x.Shape[0], x.Shape[1]) > 1:
		return c.singularValueNorm(x, c.given["p"] == "nuc")
	}
	return c.pnorm(x, 2, allAxes(x))
}

func (c *call) pnorm(x *array, p float64, over axes) *array {
	switch {
	case p == 0:
		expr.Fail("%s cannot have p = 0, which counts nonzeros and is not convex; p = 1 is its usual stand-in", c.name)
	case p == 1:
		return c.sum(c.abs(x), over)
	case p == 2 || math.IsInf(p, 1):
		return c.reduceNonzeros(x, over, c.magnitude(x), func(batch *expr.Batch, entries []scalar) scalar {
			switch {
			case len(entries) == 0:
				return scalar{}
			case len(entries) == 1 || p != 2:
				return c.Apply(batch, absolute, entries...)
			}
			return c.Apply(batch, euclidean, entries...)
		})
	case p < 1:
		return c.reduce(x, over, c.compose(expr.Concave, increasing, expr.Nonneg, x), c.applying(generalNorm(c.rational(p))))
	}
	e, t := c.rational(p), c.magnitude(x)
	if !e.isDyadic() {
		x = c.abs(x)
	}
	return c.reduceNonzeros(x, over, t, c.applying(generalNorm(e)))
}

var euclidean = &expr.Function{
	Name:  "norm2",
	Value: func(args []float64) float64 { return math.Sqrt(addSquares(args)) },
	Fold: func(b *expr.Builder, args []formula.ID) formula.ID {
		return b.Graph.Apply(formula.Sqrt, foldSquares(b, args))
	},
	Lower: func(r expr.Rows, t scalar, args []scalar) { r.Cone(0, append([]scalar{t}, args...)...) },
}

// generalNorm is sum(|x| ** p) ** (1 / p). Its lowering splits t into shares
// r, each of which bounds, or is bounded by, x ** p / t ** (p - 1).
func generalNorm(e exponent) *expr.Function {
	f := &expr.Function{
		Name: fmt.Sprint("pnorm ", e.p),
		Value: func(args []float64) float64 {
			total := 0.0
			for _, arg := range args {
				if e.p < 1 {
					arg = max(arg, 0)
				}
				total += math.Pow(math.Abs(arg), e.p)
			}
			return math.Pow(total, 1/e.p)
		},
		Fold: func(b *expr.Builder, args []formula.ID) formula.ID {
			g := b.Graph
			for i, arg := range args {
				if e.p > 1 {
					arg = g.Apply(formula.Abs, arg)
				} else {
					arg = b.IfNonneg(arg)
				}
				args[i] = raised(g, arg, g.Const(e.p))
			}
			return raised(g, g.Sum(args...), g.Const(1/e.p))
		},
		Lower: func(r expr.Rows, t scalar, args []scalar) {
			shares := make([]scalar, len(args))
			for i := range shares {
				shares[i] = r.Helper(0)
			}
			for i, x := range args {
				switch {
				case e.p < 0:
					belowMean(r, t, e.split(x, shares[i])...)
				case e.p < 1:
					belowMean(r, shares[i], e.split(x, t)...)
				default:
					belowMean(r, x, e.split(shares[i], t)...)
				}
			}
			r.Zero(0, r.Builder().Minus(r.Builder().Plus(shares...), t))
		},
	}
	if e.p < 1 {
		f.Domain = allArguments
	}
	return f
}

// totalVariation is the 1-norm of a vector's steps. For matrices it adds up the
// 2-norms of the steps right and down from each entry, in all the matrices together.
func totalVariation(c *call) *array {
	images := c.arrays("x")
	if x := c.needAxes(images[0], 1, 2, "a vector, or matrices"); len(x.Shape) == 1 && len(images) == 1 {
		return c.pnorm(c.difference(x, 0), 1, along(0))
	}
	var steps []*array
	for _, image := range images {
		if c.needAxes(image, 2, 2, "one vector, or matrices"); !image.Fits(images[0].Shape) || image.Size() != images[0].Size() {
			expr.Fail("the matrices of tv must have one shape, but %s and %s differ", images[0], image)
		}
		steps = append(steps, c.trim(c.difference(image, 1), 0, 0, -1), c.trim(c.difference(image, 0), 1, 0, -1))
	}
	lengths := c.pnorm(c.Stack(steps), 2, along(0))
	return c.sum(lengths, allAxes(lengths))
}
