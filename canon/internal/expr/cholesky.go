package expr

import (
	"cmp"
	"math"
	"slices"

	"rules_cvx/internal/formula"
	"rules_cvx/internal/program"
)

// roundingAllowed is how far, relative to the diagonal, a constant matrix may fall short of semidefinite.
const roundingAllowed = 1e-8

// column is one column of a lower triangle: the diagonal, then increasing rows.
type column[T any] struct {
	rows   []int32
	values []T
}

// reach is an entry of an earlier column, which updates the column of that entry's row.
type reach struct{ column, entry int32 }

// pattern is a matrix laid out for a Cholesky factor L: reordered, and with room for fill.
type pattern struct {
	original []int32 // the matrix's index of each pivot
	columns  []column[formula.ID]
	updates  [][]reach
}

// analyse takes pivots in order of their degree, which keeps arrows and bands sparse.
func (s *Symmetric) analyse() pattern {
	s.b.Spend(nodeCost*s.Order + scatterCost*len(s.Upper))
	p := pattern{make([]int32, s.Order), make([]column[formula.ID], s.Order), make([][]reach, s.Order)}
	degree, rank := make([]int, s.Order), make([]int32, s.Order)
	for _, e := range s.Upper {
		degree[e.Row]++
		degree[e.Col]++
	}
	for i := range p.original {
		p.original[i] = int32(i)
	}
	slices.SortStableFunc(p.original, func(i, j int32) int { return cmp.Compare(degree[i], degree[j]) })
	for k, i := range p.original {
		rank[i] = int32(k)
	}
	given := make([][]program.Term, s.Order)
	for _, e := range s.Upper {
		j := min(rank[e.Row], rank[e.Col])
		given[j] = append(given[j], program.Term{Var: max(rank[e.Row], rank[e.Col]), Coef: e.Value})
	}
	for j := range p.columns {
		p.fill(int32(j), given[j])
		s.b.Spend(entryCost * len(p.columns[j].rows))
	}
	return p
}

// fill gives column j its own rows, and those of its children in the elimination tree.
func (p *pattern) fill(j int32, given []program.Term) {
	rows := []int32{j}
	for _, t := range given {
		rows = append(rows, t.Var)
	}
	for _, u := range p.updates[j] {
		if u.entry == 1 {
			rows = append(rows, p.columns[u.column].rows[2:]...)
		}
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)
	values := make([]formula.ID, len(rows))
	for _, t := range given {
		at, _ := slices.BinarySearch(rows, t.Var)
		values[at] = t.Coef
	}
	for at := 1; at < len(rows); at++ {
		p.updates[rows[at]] = append(p.updates[rows[at]], reach{j, int32(at)})
	}
	p.columns[j] = column[formula.ID]{rows, values}
}

// factorNumbers returns the columns of L, with the matrix's own indices, after
// raising the diagonal by a relative shift. It returns nil if that is not definite.
func (s *Symmetric) factorNumbers(shift float64) []column[float64] {
	p, largest := s.analyse(), 0.0
	for _, e := range s.Upper {
		largest = max(largest, math.Abs(s.number(e.Value)))
	}
	factor, work := make([]column[float64], s.Order), make([]float64, s.Order)
	for j, c := range p.columns {
		for at, row := range c.rows {
			work[row] = s.number(c.values[at])
		}
		work[j] += float64(shift*math.Abs(work[j])) + float64(shift*shift*1e6*largest)
		for _, u := range p.updates[j] {
			rows, values := p.columns[u.column].rows[u.entry:], factor[u.column].values[u.entry:]
			s.b.Spend(len(rows)/3 + 1)
			for at, row := range rows {
				work[row] -= float64(values[0] * values[at])
			}
		}
		if !(work[j] > 0) {
			return nil
		}
		pivot := math.Sqrt(work[j])
		for _, row := range c.rows {
			factor[j].rows = append(factor[j].rows, p.original[row])
			factor[j].values = append(factor[j].values, work[row]/pivot)
		}
	}
	return factor
}

// rootOfNumbers uses the least shift that works, and drops the columns that are only that shift.
func (s *Symmetric) rootOfNumbers() [][]program.Term {
	diagonal := make([]float64, s.Order)
	for _, e := range s.Upper {
		if e.Row == e.Col {
			diagonal[e.Row] = s.number(e.Value)
		}
	}
	for _, shift := range []float64{0, 1e-14, 1e-12, 1e-10, roundingAllowed, 1e-6} {
		factor := s.factorNumbers(shift)
		if factor == nil {
			continue
		}
		root := [][]program.Term{}
		for _, c := range factor {
			terms, matters := make([]program.Term, len(c.rows)), false
			for at, row := range c.rows {
				terms[at] = program.Term{Var: row, Coef: s.b.Graph.Const(c.values[at])}
				matters = matters || diagonal[row] > 0 && c.values[at]*c.values[at] > 10*max(shift, 1e-15)*diagonal[row]
			}
			if matters {
				root = append(root, terms)
			}
		}
		return root
	}
	Fail("the matrix of this quad_form is not positive semidefinite")
	return nil
}

// rootOfFormulas is Cholesky's method without branches, for a matrix that may be
// singular, or indefinite by rounding. The diagonal is raised by a few units of
// rounding. Each pivot is then raised, if need be, to what a semidefinite remainder
// S would guarantee, S[j,j] >= S[i,j]² / S[i,i], so that no entry of L blows up.
func (s *Symmetric) rootOfFormulas() [][]program.Term {
	const tiny = 1e-30 // positive in float too, so that a zero matrix divides safely
	g, p := s.b.Graph, s.analyse()
	raise := g.Sum(g.Scale(float64(s.Order), g.Epsilon()), formula.One)
	remainder := make([]formula.ID, s.Order)
	for j, c := range p.columns {
		remainder[j] = g.Mul(raise, c.values[0])
	}
	largest := g.Apply(formula.Max, append(slices.Clone(remainder), g.Const(tiny))...)
	noise := g.Mul(g.Apply(formula.Sqrt, g.Epsilon()), largest)
	root, parts := make([][]program.Term, s.Order), make([][]formula.ID, s.Order)
	for j, c := range p.columns {
		for at, row := range c.rows {
			parts[row] = append(parts[row][:0], c.values[at])
		}
		for _, u := range p.updates[j] {
			earlier := p.columns[u.column]
			s.b.Spend(scatterCost * (len(earlier.rows) - int(u.entry)))
			for at := int(u.entry) + 1; at < len(earlier.rows); at++ {
				row := earlier.rows[at]
				parts[row] = append(parts[row], g.Neg(g.Mul(earlier.values[at], earlier.values[u.entry])))
			}
		}
		floors := []formula.ID{g.Apply(formula.Abs, remainder[j]), g.Const(tiny)}
		for at := 1; at < len(c.rows); at++ {
			entry := g.Sum(parts[c.rows[at]]...)
			c.values[at] = entry
			floors = append(floors, g.Mul(entry, g.Div(entry, g.Apply(formula.Max, remainder[c.rows[at]], noise))))
		}
		pivot := g.Apply(formula.Sqrt, g.Apply(formula.Max, floors...))
		root[j] = []program.Term{{Var: p.original[j], Coef: pivot}}
		for at := 1; at < len(c.rows); at++ {
			row, entry := c.rows[at], g.Mul(c.values[at], g.Div(formula.One, pivot))
			c.values[at], remainder[row] = entry, g.Sub(remainder[row], g.Mul(entry, entry))
			root[j] = append(root[j], program.Term{Var: p.original[row], Coef: entry})
		}
	}
	return root
}
