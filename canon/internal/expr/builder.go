package expr

import (
	"fmt"

	"rules_cvx/internal/formula"
	"rules_cvx/internal/program"
)

// Limits on the size of a problem.
const (
	MaxAxes      = 8
	MaxLength    = 5_000_000 // of an axis, and of a dense array
	MaxVariables = 1_000_000 // scalar entries, in all
	maxSparse    = 1e15      // entries of a sparse array, stored or not
)

// Work is counted in rough bytes allocated, which also tracks time. Counting
// makes the refusal of a huge spec quick, and the same on every machine.
const (
	maxWork     = 280_000_000
	StepCost    = 60 // to evaluate one node of the syntax
	RowCost     = 100
	entryCost   = 40
	scatterCost = 100
	termCost    = 16
	nodeCost    = 200
	formulaCost = 160
)

// Failure is the panic that abandons a statement. Whoever recovers it knows the place.
type Failure struct{ Message string }

// Fail abandons the statement that is being read.
func Fail(format string, args ...any) { panic(Failure{fmt.Sprintf(format, args...)}) }

// Builder makes the arrays of one spec, and owns their formulas and nodes.
type Builder struct {
	Graph *formula.Graph
	Nodes []Node

	// Restricted logs each use of a node whose function has a domain.
	Restricted []int32

	known     map[string]int32
	key       []byte
	site      Site
	variables int
	work      int
	matrices  map[string]*Symmetric
}

// NewBuilder returns a builder with no variables.
func NewBuilder() *Builder {
	return &Builder{Graph: formula.NewGraph(), known: map[string]int32{}, matrices: map[string]*Symmetric{}}
}

// Spend counts work, and fails once there has been too much.
func (b *Builder) Spend(work int) {
	if b.work += work; b.Exhausted() {
		Fail("the problem is past the limit on size (a few million coefficients); " +
			"use smaller sizes, declare matrices sparse, or make an intermediate result a variable")
	}
}

// Exhausted tells whether the limit on work has been passed.
func (b *Builder) Exhausted() bool { return b.work+formulaCost*b.Graph.Len() > maxWork }

func (b *Builder) checkShape(shape Shape) {
	if len(shape) > MaxAxes {
		Fail("an array of %d axes is past the limit of %d", len(shape), MaxAxes)
	}
	size := 1.0
	for _, n := range shape {
		if size *= float64(max(n, 1)); n > MaxLength || size > maxSparse {
			Fail("shape %s is past the limit of %d entries", FormatShape(shape), MaxLength)
		}
	}
}

// Reserve checks that a dense array of this shape is within the limits, and counts its work.
func (b *Builder) Reserve(shape Shape) {
	if b.checkShape(shape); shape.Size() > MaxLength {
		Fail("shape %s is past the limit of %d entries", FormatShape(shape), MaxLength)
	}
	b.Spend(entryCost * (shape.Size() + 1))
}

func (b *Builder) allocate(shape Shape) []Scalar {
	b.Reserve(shape)
	return make([]Scalar, shape.Size())
}

// Variable returns an array of new unknowns, numbered after those of earlier variables.
func (b *Builder) Variable(shape Shape, sign Sign) *Array {
	if b.checkShape(shape); b.variables+shape.Size() > MaxVariables {
		Fail("shape %s takes the problem past the limit of %d scalar variables", FormatShape(shape), MaxVariables)
	}
	first := b.variables
	b.variables += shape.Size()
	return b.Fill(shape, Traits{Affine, sign}, func(i int) Scalar { return program.Unknown(first + i) })
}

// Const returns a number as a scalar.
func (b *Builder) Const(value float64) Scalar { return Scalar{Const: b.Graph.Const(value)} }

// Value returns the number that an entry of a Numeric array is.
func (b *Builder) Value(s Scalar) float64 {
	value, _ := b.Graph.Constant(s.Const)
	return value
}

// Plus adds scalars.
func (b *Builder) Plus(parts ...Scalar) Scalar {
	if len(parts) == 1 {
		return parts[0]
	}
	terms := len(parts)
	for _, part := range parts {
		terms += len(part.Terms)
	}
	b.Spend(termCost * terms)
	return program.Sum(b.Graph, parts...)
}

// Minus returns x - y.
func (b *Builder) Minus(x, y Scalar) Scalar { return b.Plus(x, b.Scaled(-1, y)) }

// Times returns factor * s.
func (b *Builder) Times(factor formula.ID, s Scalar) Scalar {
	b.Spend(termCost * (len(s.Terms) + 1))
	return s.Times(b.Graph, factor)
}

// Scaled returns factor * s.
func (b *Builder) Scaled(factor float64, s Scalar) Scalar { return b.Times(b.Graph.Const(factor), s) }

// Product multiplies two scalars, of which at least one has no unknowns.
func (b *Builder) Product(x, y Scalar) Scalar {
	if len(x.Terms) > 0 {
		x, y = y, x
	}
	return b.Times(x.Const, y)
}
