package expr

import (
	"encoding/binary"
	"math"
	"slices"

	"rules_cvx/internal/formula"
	"rules_cvx/internal/program"
)

// needsDefinite tells whether an array's definiteness must be carried along, as it cannot be computed later.
func needsDefinite(a *Array) bool { return a.IsSquare() && a.IsData() && !a.Numeric }

// definiteAs is the definiteness of an array when broadcast to a square shape.
func (b *Builder) definiteAs(a *Array, shape Shape) Sign {
	switch {
	case a.Size() == 1:
		return a.Sign
	case slices.Equal(a.Shape, shape):
		return b.Definiteness(a)
	}
	return AnySign
}

// Definiteness is Nonneg if a matrix is symmetric and positive semidefinite for
// all valid parameters, and Nonpos if negative semidefinite. Rounding is allowed for.
func (b *Builder) Definiteness(a *Array) Sign {
	switch {
	case !a.IsSquare() || !a.IsData():
		return AnySign
	case a.Definite&zero != AnySign:
		return a.Definite
	case a.isDiagonal() && a.Sign&zero != AnySign:
		return a.Sign
	case !a.Numeric || !b.IsSymmetric(a):
		return AnySign
	case b.SymmetricPart(a).isSemidefinite():
		return Nonneg
	case b.SymmetricPart(b.Negate(a)).isSemidefinite():
		return Nonpos
	}
	return AnySign
}

func (a *Array) isDiagonal() bool {
	for position := range a.Nonzeros() {
		if position%(a.Shape[0]+1) != 0 {
			return false
		}
	}
	return true
}

// IsSymmetric tells whether a square Numeric matrix is symmetric, but for rounding.
func (b *Builder) IsSymmetric(a *Array) bool {
	n, largest := a.Shape[0], 0.0
	b.Spend(termCost * len(a.entries))
	for _, entry := range a.Nonzeros() {
		largest = max(largest, math.Abs(b.Value(entry)))
	}
	for position, entry := range a.Nonzeros() {
		x, y := b.Value(entry), b.Value(a.At(position/n+position%n*n))
		if !(math.Abs(x-y) <= 1e-5*math.Abs(x)+1e-8*largest) {
			return false
		}
	}
	return true
}

// Symmetric is a symmetric matrix of formulas. Equal matrices are one Symmetric, and share their factor.
type Symmetric struct {
	ID    int
	Order int
	Upper []program.MatrixEntry // the nonzeros with Row <= Col, column by column

	b            *Builder
	numeric      bool
	checked      bool
	semidefinite bool
	root         [][]program.Term
}

// SymmetricPart returns (a + a') / 2 for a square matrix without variables.
func (b *Builder) SymmetricPart(a *Array) *Symmetric {
	n := a.Shape[0]
	upper := b.Scatter(a.Shape, Data, func(put func(int, Scalar)) {
		for position, entry := range a.Nonzeros() {
			row, col := position%n, position/n
			if row != col {
				entry = b.Scaled(0.5, entry)
			}
			put(min(row, col)+max(row, col)*n, entry)
		}
	})
	s := &Symmetric{ID: len(b.matrices), Order: n, b: b, numeric: upper.Numeric}
	key := binary.AppendUvarint(nil, uint64(n))
	for position, entry := range upper.Nonzeros() {
		s.Upper = append(s.Upper, program.MatrixEntry{Row: int32(position % n), Col: int32(position / n), Value: entry.Const})
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(position)), uint64(entry.Const))
	}
	if known, ok := b.matrices[string(key)]; ok {
		return known
	}
	b.matrices[string(key)] = s
	return s
}

// IsDiagonal tells whether only the diagonal has entries.
func (s *Symmetric) IsDiagonal() bool {
	return !slices.ContainsFunc(s.Upper, func(e program.MatrixEntry) bool { return e.Row != e.Col })
}

func (s *Symmetric) isSemidefinite() bool {
	if !s.checked {
		s.checked = true
		s.semidefinite = s.isDominant() || s.factorNumbers(roundingAllowed) != nil
	}
	return s.semidefinite
}

// isDominant is Gershgorin's test, which spares a factorisation.
func (s *Symmetric) isDominant() bool {
	s.b.Spend(termCost * s.Order)
	margin := make([]float64, s.Order)
	for _, e := range s.Upper {
		if value := s.number(e.Value); e.Row == e.Col {
			margin[e.Row] += value
		} else {
			margin[e.Row] -= math.Abs(value)
			margin[e.Col] -= math.Abs(value)
		}
	}
	return !slices.ContainsFunc(margin, func(m float64) bool { return m < 0 })
}

func (s *Symmetric) number(f formula.ID) float64 { return s.b.Value(Scalar{Const: f}) }

// Root returns the rows of an R with R'R equal to this positive semidefinite matrix.
// Each term's Var is a column.
func (s *Symmetric) Root() [][]program.Term {
	switch {
	case s.root != nil:
	case s.IsDiagonal():
		for _, e := range s.Upper {
			if s.number(e.Value) >= 0 { // a number may be just below, by rounding
				s.root = append(s.root, []program.Term{{Var: e.Col, Coef: s.b.Graph.Apply(formula.Sqrt, e.Value)}})
			}
		}
	case s.numeric:
		s.root = s.rootOfNumbers()
	default:
		s.root = s.rootOfFormulas()
	}
	return s.root
}
