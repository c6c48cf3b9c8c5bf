package formula

import (
	"math"
	"testing"
)

func TestEqualFormulasAreOneNode(t *testing.T) {
	g := NewGraph()
	a, b := g.Entry(0, 0), g.Entry(0, 1)
	for name, pair := range map[string][2]ID{
		"factors move outward": {g.Mul(g.Scale(2, a), g.Scale(3, b)), g.Scale(6, g.Mul(a, b))},
		"like terms cancel":    {g.Sum(b, a, g.Neg(a)), b},
		"constants fold":       {g.Apply(Max, g.Const(2), g.Div(g.Const(9), g.Const(3))), g.Const(3)},
		"zero is structural":   {g.Mul(Zero, g.Div(a, b)), Zero},
		"a constant divides":   {g.Div(a, g.Const(4)), g.Scale(0.25, a)},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s: %+v is not %+v", name, g.Node(pair[0]), g.Node(pair[1]))
		}
	}
}

func TestEvaluationPassesOnWhatIsUndefined(t *testing.T) {
	g := NewGraph()
	a, b := g.Entry(0, 0), g.Entry(0, 1)
	sum, hidden, endless := g.Sum(g.Mul(a, a), g.Div(a, g.Const(2)), One), g.Apply(Max, g.Apply(Sqrt, a), One), g.Apply(Finite, g.Div(a, b))
	values := g.Evaluate([][]float64{{-4, 0}})
	if values[sum] != 15 || !math.IsNaN(values[hidden]) || !math.IsNaN(values[endless]) {
		t.Errorf("got %v, %v and %v", values[sum], values[hidden], values[endless])
	}
}
