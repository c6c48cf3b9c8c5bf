package atoms

import (
	"math/rand/v2"
	"slices"
	"testing"

	"rules_cvx/canon/internal/expr"
	"rules_cvx/internal/formula"
)

func TestTheNetworkSortsEveryLength(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 40; n++ {
		b := expr.NewBuilder()
		items, entries := make([]formula.ID, n), make([]float64, n)
		for i := range items {
			items[i] = b.Graph.Entry(0, i)
		}
		descending(b, items)
		for range 20 {
			for i := range entries {
				entries[i] = float64(random.IntN(n))
			}
			values, want := b.Graph.Evaluate([][]float64{entries}), slices.Sorted(slices.Values(entries))
			for i, item := range items {
				if values[item] != want[n-1-i] {
					t.Fatalf("rank %d of %v is %v", i, entries, values[item])
				}
			}
		}
	}
}

// The fractions are those of Python's Fraction.limit_denominator(1024).
func TestExponentsAreRoundedAsInCVXPY(t *testing.T) {
	c := &call{Builder: expr.NewBuilder()}
	for p, want := range map[float64]fraction{
		3: {1, 3}, 1.5: {2, 3}, 0.3: {3, 10}, -2: {2, 3}, -0.5: {1, 3}, 3.14159265: {113, 355}, 0.70710678: {408, 577},
	} {
		if got := c.rational(p).fraction; got != want {
			t.Errorf("%v: got %v, want %v", p, got, want)
		}
	}
}
