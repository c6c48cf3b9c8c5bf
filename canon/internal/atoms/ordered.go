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

// ordered atoms weigh entries by their rank.
var ordered = []Atom{
	{"sum_largest", "x, k, axis=, keepdims=", func(c *call) *array {
		return c.sumLargest(c.x(), c.number("k", 0), c.axes(c.x()))
	}},
	{"sum_smallest", "x, k, axis=, keepdims=", func(c *call) *array {
		return c.Negate(c.sumLargest(c.mirrored(c.x()), c.number("k", 0), c.axes(c.x())))
	}},
	{"cvar", "x, beta", cvar},
	{"dotsort", "x, W", dotsort},
}

// free lowers a node that is the best choice in a minimisation: the solver makes that choice.
func free(expr.Rows, scalar, []scalar) {}

// rank is the argument that has i others before it, from the largest.
func rank(i int) *expr.Function {
	return &expr.Function{
		Name:  fmt.Sprint("rank ", i),
		Value: func(args []float64) float64 { return slices.Sorted(slices.Values(args))[len(args)-1-i] },
		Fold:  func(b *expr.Builder, args []formula.ID) formula.ID { return descending(b, args)[i] },
		Lower: free,
	}
}

// descending sorts formulas in place, by Batcher's merge exchange unless they are all numbers.
func descending(b *expr.Builder, items []formula.ID) []formula.ID {
	g, n := b.Graph, len(items)
	if !slices.ContainsFunc(items, func(f formula.ID) bool { _, ok := g.Constant(f); return !ok }) {
		slices.SortFunc(items, func(x, y formula.ID) int { return cmp.Compare(g.Node(y).Value, g.Node(x).Value) })
		return items
	}
	top := 1 << bits.Len(uint(n-1)) / 2
	for p := top; p > 0; p /= 2 {
		for q, r, d := top, 0, p; d > 0; q, r, d = q/2, p, q-p {
			for i := range n - d {
				if b.Spend(expr.RowCost); i&p == r {
					items[i], items[i+d] = g.Apply(formula.Max, items[i], items[i+d]), g.Apply(formula.Min, items[i], items[i+d])
				}
			}
		}
	}
	return items
}

func formulasOf(entries []scalar) []formula.ID {
	formulas := make([]formula.ID, len(entries))
	for i, entry := range entries {
		formulas[i] = entry.Const
	}
	return formulas
}

// sumLargest is the least, over q, of k q + sum(pos(x - q)). The best q is the entry of rank ceil(k).
func (c *call) sumLargest(x *array, k float64, over axes) *array {
	t := c.compose(expr.Convex, increasing, x.Sign, x)
	if !(k > 0) {
		expr.Fail("%s needs k above 0, but k is %v", c.name, k)
	}
	k = min(k, float64(over.length(x)))
	last, excesses := int(math.Ceil(k))-1, c.NewBatch(x.Shape)
	threshold := rank(last)
	return c.reduce(x, over, t, func(batch *expr.Batch, entries []scalar) scalar {
		var parts []scalar
		switch {
		case k == float64(len(entries)):
			parts = entries
		case k <= 1:
			return c.Scaled(k, c.Apply(batch, largestEntry, entries...))
		case x.IsData():
			for i, f := range descending(c.Builder, formulasOf(entries))[:last+1] {
				parts = append(parts, c.Scaled(min(1, k-float64(i)), scalar{Const: f}))
			}
		default:
			q := c.Apply(batch, threshold, entries...)
			parts = append(parts, c.Scaled(k, q))
			for _, entry := range entries {
				parts = append(parts, c.Apply(excesses, largestPiece, c.Minus(entry, q), scalar{}))
			}
		}
		return c.Plus(parts...)
	})
}

func cvar(c *call) *array {
	x, beta := c.needAxes(c.x(), 1, 1, "a vector"), c.number("beta", 0)
	if !(0 <= beta && beta < 1) {
		expr.Fail("cvar needs beta from 0 up to, but not at, 1; it is %v", beta)
	}
	k := (1 - beta) * float64(x.Size())
	return c.Divide(c.sumLargest(x, k, along(0)), c.Number(k))
}

// dotsort is the sum over k of (w[k-1] - w[k]) sum_largest(x, k), where w is W
// padded with zeros and sorted from the largest, and w[n] is 0.
func dotsort(c *call) *array {
	x, w := c.Flatten(c.x()), c.data("W")
	t := c.compose(expr.Convex, w.Sign, x.Sign.Times(w.Sign), x)
	if w.Size() > x.Size() {
		expr.Fail("dotsort needs at most as many weights as entries, but has %d and %d", w.Size(), x.Size())
	}
	if w.Sign.Is(expr.Nonpos) { // the same sum, with each part convex on its own
		x, w = c.Negate(x), c.Negate(w)
	}
	c.Reserve(x.Shape)
	weights := make([]formula.ID, x.Size()+1)
	copy(weights, formulasOf(c.Entries(w)))
	if w.Sign.Is(expr.Nonneg) { // the padding is already last
		descending(c.Builder, weights[:w.Size()])
	} else {
		descending(c.Builder, weights[:x.Size()])
	}
	var parts []scalar
	for k := 1; k < len(weights); k++ {
		if step := c.Graph.Sub(weights[k-1], weights[k]); step != formula.Zero && !w.Sign.Is(expr.Nonneg|expr.Nonpos) {
			parts = append(parts, c.Times(step, c.sumLargest(x, float64(k), along(0)).At(0)))
		}
	}
	return c.Fill(nil, t, func(int) scalar { return c.Plus(parts...) })
}
