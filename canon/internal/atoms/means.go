package atoms

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"rules_cvx/canon/internal/expr"
	"rules_cvx/internal/formula"
)

func geoMean(c *call) *array {
	x := c.x()
	over := c.axes(x)
	weights := c.meanWeights(over.length(x))
	kept := slices.DeleteFunc(slices.Clone(weights), func(w int) bool { return w == 0 })
	curvature, mean := expr.Concave, geometricMean(kept)
	if len(kept) == 1 {
		curvature = expr.Affine
	}
	t := c.compose(curvature, increasing, expr.Nonneg, x)
	if len(kept) == 1 {
		t.Sign = x.Sign
	}
	return c.reduce(x, over, t, func(batch *expr.Batch, entries []scalar) scalar {
		var args []scalar
		for i, entry := range entries {
			if weights[i] > 0 {
				args = append(args, entry)
			}
		}
		if len(args) == 1 {
			return args[0]
		}
		return c.Apply(batch, mean, args...)
	})
}

func geometricMean(weights []int) *expr.Function {
	total := 0.0
	for _, w := range weights {
		total += float64(w)
	}
	return &expr.Function{
		Name: fmt.Sprint("geo_mean ", weights),
		Value: func(args []float64) float64 {
			mean := 1.0
			for i, arg := range args {
				mean *= math.Pow(max(arg, 0), float64(weights[i])/total)
			}
			return mean
		},
		Fold: func(b *expr.Builder, args []formula.ID) formula.ID {
			g, mean := b.Graph, formula.One
			for i, arg := range args {
				mean = g.Mul(mean, raised(g, arg, g.Const(float64(weights[i])/total)))
			}
			return mean
		},
		Lower: func(r expr.Rows, t scalar, args []scalar) {
			factors := make([]factor, len(args))
			for i, arg := range args {
				factors[i] = factor{arg, weights[i]}
			}
			belowMean(r, t, factors...)
		},
		Domain: allArguments,
	}
}

// meanWeights returns n whole numbers, with no common divisor, in the proportions of the argument p.
func (c *call) meanWeights(n int) []int {
	if c.Reserve(shape{n}); !c.has("p") {
		return slices.Repeat([]int{1}, n)
	}
	shares, total, whole := c.Numbers(c.array("p"), c.role("p")), 0.0, true
	for _, share := range shares {
		total, whole = total+share, whole && share == math.Trunc(share)
	}
	if len(shares) != n || !(total > 0) || math.IsInf(total, 0) || slices.Min(shares) < 0 {
		expr.Fail("geo_mean needs %d weights that are finite, nonnegative and not all zero", n)
	}
	denominator := int(total)
	if !whole || total > maxDenominator {
		denominator = c.commonDenominator(shares, total)
	}
	weights, divisor := apportion(shares, total, denominator), 0
	for _, w := range weights {
		divisor = gcd(divisor, w)
	}
	for i := range weights {
		weights[i] /= divisor
	}
	return weights
}

// commonDenominator is that of the fractions nearest the shares if those add up to 1, and else a power of two.
func (c *call) commonDenominator(shares []float64, total float64) int {
	limit := 1 << bits.Len(uint(c.denominator()-1))
	common, sum := 1, 0
	for _, share := range shares {
		f := c.nearest(share/total, limit)
		growth := f.below / gcd(common, f.below)
		if common *= growth; common > maxDenominator {
			return limit
		}
		sum = sum*growth + f.above*(common/f.below)
	}
	if sum != common {
		return limit
	}
	return common
}

// apportion divides seats in proportion to shares, by largest remainders.
func apportion(shares []float64, total float64, seats int) []int {
	weights, order, remainders := make([]int, len(shares)), make([]int, len(shares)), make([]float64, len(shares))
	left := seats
	for i, share := range shares {
		quota := share / total * float64(seats)
		weights[i], order[i], remainders[i] = int(quota), i, quota-math.Floor(quota)
		left -= weights[i]
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(remainders[j], remainders[i]) })
	for _, i := range order[:left] {
		weights[i]++
	}
	return weights
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
