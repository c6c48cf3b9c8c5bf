package canon

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"rules_cvx/internal/formula"
	"rules_cvx/internal/program"
)

// rows returns every affine function of a program's variables.
func rows(p *program.Program) []program.Affine {
	all := []program.Affine{p.Cost.Linear}
	for _, square := range p.Cost.Squares {
		all = append(all, square.Expr)
	}
	for _, form := range p.Cost.Forms {
		all = append(all, form.Rows...)
	}
	for _, row := range p.Equalities {
		all = append(all, row.Expr)
	}
	for _, row := range p.Inequalities {
		all = append(all, row.Expr)
	}
	for _, cone := range p.Cones {
		all = append(all, cone.Rows...)
	}
	for _, value := range p.Values {
		all = append(all, value.Entries...)
	}
	return all
}

func checkWellFormed(t *testing.T, p *program.Program) {
	t.Helper()
	check := func(rows []program.Affine, unknowns int) {
		for _, row := range rows {
			for i, term := range row.Terms {
				if int(term.Var) >= unknowns || term.Coef == formula.Zero || i > 0 && term.Var <= row.Terms[i-1].Var {
					t.Fatalf("bad terms %v, with %d unknowns", row.Terms, unknowns)
				}
			}
		}
	}
	check(rows(p), len(p.Variables))
	for _, dual := range p.Duals {
		check(dual.Entries, len(p.Equalities)+len(p.Inequalities))
	}
	for _, result := range slices.Concat(p.Values, p.Duals) {
		if len(result.Entries) != result.Shape.Size() {
			t.Fatalf("%s has %d entries, and shape %v", result.Name, len(result.Entries), result.Shape)
		}
	}
}

func TestWhatEachAtomAdds(t *testing.T) {
	type counts struct{ helpers, equalities, inequalities, cones, squares, forms int }
	for statements, want := range map[string]counts{
		"minimize g * (sum_squares(x) + sqrt(g) * square(x[0]))":  {squares: 4},
		"maximize -sum(x ** 2) - quad_over_lin(x, g) - var(x)":    {squares: 9},
		"minimize square(norm(x))":                                {squares: 3},
		"minimize quad_form(x, g * Q) + quad_form(x, D)":          {squares: 3, forms: 1},
		"minimize sum(huber(x, g))":                               {helpers: 6, inequalities: 6, squares: 3},
		"minimize square(norm1(x))":                               {helpers: 3, inequalities: 6, squares: 1},
		"minimize sum(cumsum(square(arange(1, 41) * x[0])))":      {squares: 40},
		"minimize sum(scalene(x, g, 2))":                          {helpers: 3, inequalities: 6},
		"minimize sum(abs(x - g))\nnorm1(x - g) <= 1":             {helpers: 3, inequalities: 7},
		"minimize sum(maximum(x, -inf, g))":                       {helpers: 3, inequalities: 6},
		"minimize norm(x[:1])":                                    {helpers: 1, inequalities: 2},
		"norm(x) <= g":                                            {helpers: 1, inequalities: 1, cones: 1},
		"minimize sum_squares(x)\nsum_squares(x) <= 1":            {helpers: 1, inequalities: 1, cones: 1, squares: 3},
		"maximize geo_mean(x)":                                    {helpers: 3, cones: 3},
		"maximize [1, 0, 0] @ sqrt(x) # each domain still counts": {helpers: 3, cones: 3},
		"let unused = sqrt(x)\ng <= 1\ng == 1":                    {equalities: 1, inequalities: 1},
	} {
		p := load(t, "parameter g pos\nparameter Q(3, 3) psd\nparameter D(3, 3) diag nonneg\nvariable x(3)\n"+statements).Program
		checkWellFormed(t, p)
		got := counts{len(p.Variables) - 3, len(p.Equalities), len(p.Inequalities), len(p.Cones), len(p.Cost.Squares), len(p.Cost.Forms)}
		if got != want {
			t.Errorf("%q: got %+v, want %+v", statements, got, want)
		}
	}
}

func TestTheSideWithoutVariablesIsTheLimit(t *testing.T) {
	p := load(t, "variable x\n-inf <= x + 1 <= 5").Program
	values := p.Graph.Evaluate(nil)
	for i, want := range [][2]float64{{-3, math.Inf(1)}, {3, 5}} {
		row := p.Inequalities[i]
		if got := [2]float64{row.Expr.Value(values, []float64{2}), values[row.Limit]}; got != want {
			t.Errorf("row %d at x = 2: got %v, want %v", i, got, want)
		}
	}
}

func TestPassesOfALoopShareBlocks(t *testing.T) {
	p := load(t, "variable X(2, 3)\nbox: -1 <= X[:, k] <= 1 for k in range(3)\nminimize sum(norm1(X[:, k]) for k in range(3))").Program
	var blocks []int32
	for _, row := range p.Inequalities {
		blocks = append(blocks, row.Block)
	}
	want := slices.Concat(slices.Repeat([]int32{2, 2, 3, 3}, 3), slices.Repeat([]int32{4, 5}, 6))
	if !slices.Equal(blocks, want) {
		t.Errorf("got blocks %v, want %v", blocks, want)
	}
	for _, block := range p.Blocks[1:] {
		if !slices.Equal(block.Shape, program.Shape{2}) || block.Helper != (block.Name == "norm1") {
			t.Errorf("got the block %+v", block)
		}
	}
}

func TestSizeGrowsLinearly(t *testing.T) {
	const n = 5000
	for _, statements := range []string{
		"minimize norm1(diff(x, 2)) + sum_squares(eye(n) @ x - y)",
		"minimize sum(square(x[k] - y[k]) for k in range(n))",
		"minimize quad_form(x, D) + var(x)\ncumsum(x) <= y",
		"let E = diff(eye(n))\nE[k] @ x <= 1 for k in range(n - 1)\nquad_form(x, E.T @ E) <= 1",
		"minimize sum_squares(F @ (F.T @ x))",
	} {
		p := load(t, "dim n = 5000\nparameter y(n)\nparameter F(n, 3)\nparameter D(n, n) diag pos\nvariable x(n)\n"+statements).Program
		checkWellFormed(t, p)
		size := p.Graph.Len()
		for _, row := range rows(p) {
			size += len(row.Terms)
		}
		if size > 25*n {
			t.Errorf("%q: %d terms and formulas", statements, size)
		}
	}
}

// The cone of x'Px <= 1 holds 2 R x, where R'R must be P even if that is singular, or indefinite by rounding.
func TestRootOfAParameter(t *testing.T) {
	p := load(t, "parameter P(3, 3) psd\nvariable x(3)\nquad_form(x, P) <= 1").Program
	for name, test := range map[string]struct {
		entries   []float64
		tolerance float64
	}{
		"definite":            {[]float64{4, 2, 1, 2, 3, 0, 1, 0, 2}, 1e-14},
		"zero":                {make([]float64, 9), 1e-29},
		"zero row":            {[]float64{0, 0, 0, 0, 2, 1, 0, 1, 2}, 1e-14},
		"rank one":            {[]float64{0.01, 0.03, -0.07, 0.03, 0.09, -0.21, -0.07, -0.21, 0.49}, 1e-14},
		"tiny":                {[]float64{1e-20, 1e-20, 0, 1e-20, 1e-20, 0, 0, 0, 1e-20}, 1e-29},
		"rounded":             {[]float64{1, 1, 1, 1, 1 - 1e-10, 1 + 1e-10, 1, 1 + 1e-10, 1}, 1e-7},
		"noise beside a zero": {[]float64{1, 0, 0, 0, 0, 1e-9, 0, 1e-9, 0}, 1e-7},
	} {
		values := p.Graph.Evaluate([][]float64{test.entries})
		for position, want := range test.entries {
			left, right := make([]float64, 4), make([]float64, 4)
			left[position%3], right[position/3] = 0.5, 0.5
			got := 0.0
			for _, row := range p.Cones[0].Rows[2:] {
				got += row.Value(values, left) * row.Value(values, right)
			}
			if !(math.Abs(got-want) <= test.tolerance) {
				t.Errorf("%s: entry %d of R'R is %v, want %v", name, position, got, want)
			}
		}
	}
}

func TestASignThatParametersBelieMakesTheWeightUndefined(t *testing.T) {
	for _, cost := range []string{"inv_pos(p) * square(x)", "p ** 3 * square(x)", "quad_over_lin(x, p)", "quad_form(x, diag(inv_pos(p)))"} {
		p := load(t, "parameter p\nvariable x\nminimize "+cost).Program
		weight := func(value float64) float64 { return p.Graph.Evaluate([][]float64{{value}})[p.Cost.Squares[0].Weight] }
		if weight(1) != 1 || !math.IsNaN(weight(-1)) {
			t.Errorf("%s: the weights at 1 and -1 are %v and %v", cost, weight(1), weight(-1))
		}
	}
}

func TestABoundedSumOfSquaresHasABalancedCone(t *testing.T) {
	for _, radius := range []float64{1e-5, 1, 1e6} {
		for _, limit := range []string{fmt.Sprint(3 * radius * radius), "r"} {
			p := load(t, "parameter r\nvariable x\n3 * square(x) <= "+limit).Program
			formulas, edge := p.Graph.Evaluate([][]float64{{3 * radius * radius}}), []float64{radius, radius * radius}
			// On the edge, the two factors are equal when the row of their difference vanishes.
			sum, difference := p.Cones[0].Rows[0].Value(formulas, edge), p.Cones[0].Rows[1].Value(formulas, edge)
			if math.Abs(difference) > sum/2 {
				t.Errorf("at radius %v, below %s, the factors add up to %v and differ by %v", radius, limit, sum, difference)
			}
		}
	}
}
