package atoms

import (
	"fmt"
	"math"

	"rules_cvx/canon/internal/expr"
	"rules_cvx/internal/formula"
)

// powers are products of rational powers, which lower to towers of cones.
var powers = []Atom{
	{"power", "x, p, max_denom=, approx=", func(c *call) *array { return c.raise(c.x(), c.array("p")) }},
	{"sqrt", "x", func(c *call) *array { return c.power(c.x(), 0.5) }},
	{"inv_pos", "x", func(c *call) *array { return c.power(c.x(), -1) }},
	{"geo_mean", "x, p=, max_denom=, approx=, axis=, keepdims=", geoMean},
	{"inv_prod", "x, approx=", func(c *call) *array {
		x := c.x()
		return c.reduce(x, allAxes(x), c.compose(expr.Convex, decreasing, inverseSign(x), x), c.applying(inverseProduct))
	}},
}

// Power is the operator **.
func Power(b *expr.Builder, x, p *expr.Array) *expr.Array {
	return (&call{Builder: b, name: "power"}).raise(x, p)
}

func (c *call) raise(x, p *array) *array {
	switch {
	case !p.IsData():
		expr.Fail("the exponent %s has a variable, which needs an exponential cone; that is not supported", p)
	case !x.IsData() || p.Numeric && len(p.Shape) == 0:
		const what = "the exponent of a variable"
		return c.power(x, c.Numbers(c.Scalar(p, what), what)[0])
	}
	result := c.BroadcastShape(x, p)
	base, power := c.Spread(x, result), c.Spread(p, result)
	return c.Fill(result, traits{Curvature: expr.Constant, Sign: inverseSign(x)}, func(i int) scalar {
		return scalar{Const: raised(c.Graph, base(i).Const, power(i).Const)}
	})
}

// inverseSign is the sign of a power that is nonnegative only if its base is.
func inverseSign(x *array) expr.Sign {
	if x.IsData() && x.Sign&(expr.Nonneg|expr.Presumed) != expr.Nonneg {
		return expr.Nonneg | expr.Presumed
	}
	return expr.Nonneg
}

// raised is a formula for base ** power. Only a power that is no multiple of 1/8 needs exp and log.
func raised(g *formula.Graph, base, power formula.ID) formula.ID {
	p, known := g.Constant(power)
	if x, ok := g.Constant(base); ok && known {
		return g.Const(math.Pow(x, p))
	}
	switch {
	case !known || 8*p != math.Trunc(8*p) || math.Abs(p) > 1<<30:
		return g.Apply(formula.Exp, g.Mul(power, g.Apply(formula.Log, base)))
	case p == 0:
		return formula.One
	case p == 1:
		return base
	case p < 0:
		return g.Div(formula.One, raised(g, base, g.Const(-p)))
	case p != math.Trunc(p):
		return raised(g, g.Apply(formula.Sqrt, base), g.Const(2*p))
	}
	half := raised(g, base, g.Const(math.Floor(p/2)))
	return g.Mul(g.Mul(half, half), raised(g, base, g.Const(math.Mod(p, 2))))
}

func (c *call) power(x *array, p float64) *array {
	switch {
	case p == 0:
		return c.Fill(x.Shape, expr.Data, func(int) scalar { return c.Const(1) })
	case p == 1:
		return x
	case p == 2:
		return c.square(x)
	case x.IsData():
		t := traits{Curvature: expr.Constant, Sign: expr.Nonneg}
		if math.Abs(math.Mod(p, 2)) == 1 {
			t.Sign = inverseSign(x)
		}
		return c.Map(x, t, func(s scalar) scalar { return scalar{Const: raised(c.Graph, s.Const, c.Graph.Const(p))} })
	}
	e := c.rational(p)
	switch {
	case p < 0:
		return c.each(x, c.compose(expr.Convex, decreasing, expr.Nonneg, x), powerFunction(e))
	case p < 1:
		return c.each(x, c.compose(expr.Concave, increasing, expr.Nonneg, x), powerFunction(e))
	case e.isEven():
		return c.each(x, c.magnitude(x), powerFunction(e))
	}
	t := c.compose(expr.Convex, increasing, expr.Nonneg, x)
	if !x.Curvature.Is(expr.Affine) && !x.Sign.Is(expr.Nonneg) { // the domain binds x's helper, not x
		x = c.pos(x)
	}
	return c.each(x, t, powerFunction(e))
}

// isEven tells whether a power is one of 2, 4, 8, ..., which CVXPY defines for negative bases.
func (e exponent) isEven() bool { return e.p > 1 && e.above == 1 && e.isDyadic() }

func allArguments(args []scalar) []scalar { return args }

func powerFunction(e exponent) *expr.Function {
	f := &expr.Function{
		Name:  fmt.Sprint("power ", e.p),
		Value: func(args []float64) float64 { return math.Pow(args[0], e.p) },
		Fold: func(b *expr.Builder, args []formula.ID) formula.ID {
			return raised(b.Graph, args[0], b.Graph.Const(e.p))
		},
		Lower: func(r expr.Rows, t scalar, args []scalar) {
			x, one := args[0], r.Builder().Const(1)
			switch {
			case e.p < 0:
				belowMean(r, one, e.split(x, t)...)
			case e.p < 1:
				belowMean(r, t, e.split(x, one)...)
			default:
				if belowMean(r, x, e.split(t, one)...); e.isDyadic() && !e.isEven() {
					r.Nonpos(0, r.Builder().Scaled(-1, x))
				}
			}
		},
	}
	if !e.isEven() {
		f.Domain = allArguments
		f.Value = func(args []float64) float64 { return math.Pow(max(args[0], 0), e.p) }
	}
	return f
}

var inverseProduct = &expr.Function{
	Name: "inv_prod",
	Value: func(args []float64) float64 {
		inverse := 1.0
		for _, arg := range args {
			inverse /= max(arg, 0)
		}
		return inverse
	},
	Fold: func(b *expr.Builder, args []formula.ID) formula.ID {
		product := formula.One
		for _, arg := range args {
			product = b.Graph.Mul(product, arg)
		}
		return b.Graph.Div(formula.One, product)
	},
	Lower: func(r expr.Rows, t scalar, args []scalar) {
		factors := []factor{{t, 1}}
		for _, arg := range args {
			factors = append(factors, factor{arg, 1})
		}
		belowMean(r, r.Builder().Const(1), factors...)
	},
	Domain: allArguments,
}
