package program

import (
	"cmp"
	"slices"

	"rules_cvx/internal/formula"
)

// Term is a coefficient times an unknown.
type Term struct {
	Var  int32
	Coef formula.ID
}

// Affine is a sum of terms and a constant. Terms are in increasing order of
// Var, and none is Zero. They may be shared, so never change them in place.
type Affine struct {
	Terms []Term
	Const formula.ID
}

// Unknown is the affine function that gives unknown v.
func Unknown(v int) Affine { return Affine{Terms: []Term{{Var: int32(v), Coef: formula.One}}} }

// Times returns factor * a.
func (a Affine) Times(g *formula.Graph, factor formula.ID) Affine {
	if factor == formula.One {
		return a
	}
	scaled := Affine{Terms: make([]Term, 0, len(a.Terms)), Const: g.Mul(factor, a.Const)}
	for _, t := range a.Terms {
		if coef := g.Mul(factor, t.Coef); coef != formula.Zero {
			scaled.Terms = append(scaled.Terms, Term{t.Var, coef})
		}
	}
	return scaled
}

// Sum adds affine functions in one pass.
func Sum(g *formula.Graph, parts ...Affine) Affine {
	var terms []Term
	formulas := make([]formula.ID, 0, len(parts))
	for _, part := range parts {
		terms = append(terms, part.Terms...)
		formulas = append(formulas, part.Const)
	}
	slices.SortStableFunc(terms, func(a, b Term) int { return cmp.Compare(a.Var, b.Var) })
	sum := Affine{Terms: terms[:0], Const: g.Sum(formulas...)}
	for next := 0; next < len(terms); {
		merged := terms[next]
		for formulas = formulas[:0]; next < len(terms) && terms[next].Var == merged.Var; next++ {
			formulas = append(formulas, terms[next].Coef)
		}
		if len(formulas) > 1 {
			merged.Coef = g.Sum(formulas...)
		}
		if merged.Coef != formula.Zero {
			sum.Terms = append(sum.Terms, merged)
		}
	}
	return sum
}

// Substitute replaces each unknown by an affine function.
func (a Affine) Substitute(g *formula.Graph, replacement func(v int32) Affine) Affine {
	parts := make([]Affine, 0, len(a.Terms)+1)
	for _, t := range a.Terms {
		parts = append(parts, replacement(t.Var).Times(g, t.Coef))
	}
	return Sum(g, append(parts, Affine{Const: a.Const})...)
}

// Value evaluates a, given the value of each formula and of each unknown.
func (a Affine) Value(formulas, unknowns []float64) float64 {
	value := formulas[a.Const]
	for _, t := range a.Terms {
		value += formulas[t.Coef] * unknowns[t.Var]
	}
	return value
}
