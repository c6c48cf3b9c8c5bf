package atoms

import (
	"math"
	"math/bits"

	"rules_cvx/canon/internal/expr"
)

// factor is a base and its share of a geometric mean.
type factor struct {
	base   scalar
	weight int
}

// belowMean requires |t| to be at most the weighted geometric mean of two or more
// factors, and the factors to be nonnegative.
//
// The weights are padded to a power of two with t itself, which is then nonnegative
// too. Factors of odd weight are paired, each pair giving way to a helper u with
// u² <= p q. That makes all weights even, so they are halved, until only t is left.
func belowMean(r expr.Rows, t scalar, factors ...factor) {
	total := 0
	for _, f := range factors {
		total += f.weight
	}
	levels := bits.Len(uint(total - 1))
	factors = append(factors, factor{t, 1<<levels - total})
	for level := 1; level <= levels; level++ {
		var halved []factor
		var unpaired *factor
		for _, f := range factors {
			if f.weight > 1 {
				halved = append(halved, factor{f.base, f.weight / 2})
			}
			switch {
			case f.weight%2 == 0:
			case unpaired == nil:
				unpaired = &f
			default:
				mean := t
				if level < levels {
					mean = r.Helper(level)
				}
				rotatedCone(r, level, unpaired.base, f.base, mean)
				halved, unpaired = append(halved, factor{mean, 1}), nil
			}
		}
		factors = halved
	}
}

// fraction is a ratio in its lowest terms.
type fraction struct{ above, below int }

func (f fraction) value() float64 { return float64(f.above) / float64(f.below) }

// split weighs p by the fraction, and q by the rest.
func (f fraction) split(p, q scalar) []factor {
	return []factor{{p, f.above}, {q, f.below - f.above}}
}

// isDyadic tells whether belowMean needs no padding, and so lets t be negative.
func (f fraction) isDyadic() bool { return f.below&(f.below-1) == 0 }

// The largest denominators: CVXPY's default, and the most that max_denom or approx=False can ask for.
const (
	usualDenominator = 1024
	maxDenominator   = 1 << 16
)

func (c *call) denominator() int {
	if !c.flag("approx", true) {
		return maxDenominator
	}
	return max(2, min(c.integer("max_denom", usualDenominator), maxDenominator))
}

// nearest returns the fraction closest to x, from 0 to 1, whose denominator is at most limit.
func (c *call) nearest(x float64, limit int) fraction {
	best := fraction{int(math.Round(x)), 1}
	for below := 2; below <= limit && best.value() != x; below++ {
		c.Spend(1)
		if f := (fraction{int(math.Round(x * float64(below))), below}); math.Abs(f.value()-x) < math.Abs(best.value()-x) {
			best = f
		}
	}
	return best
}

// exponent is a power, and the weight in the geometric mean that expresses it.
type exponent struct {
	p float64
	fraction
}

// rational rounds p, which is neither 0 nor 1, as CVXPY does.
func (c *call) rational(p float64) exponent {
	var e exponent
	switch {
	case math.IsNaN(p) || math.IsInf(p, 0):
	case p > 1:
		e.fraction = c.nearest(1/p, c.denominator())
		e.p = float64(e.below) / float64(e.above)
	case p > 0:
		e.fraction = c.nearest(p, c.denominator())
		e.p = e.value()
	default:
		e.fraction = c.nearest(p/(p-1), c.denominator())
		e.p = float64(e.above) / float64(e.above-e.below)
	}
	if e.above == 0 || e.above == e.below {
		expr.Fail("the exponent %v has no close fraction with a denominator up to the limit of %d; round it, or raise max_denom",
			p, c.denominator())
	}
	return e
}
