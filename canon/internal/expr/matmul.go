package expr

import "slices"

// MatMul returns x @ y. A vector counts as a row on the left and as a column on
// the right, and axes before the last two are broadcast.
func (b *Builder) MatMul(x, y *Array) *Array {
	for _, a := range []*Array{x, y} {
		if len(a.Shape) == 0 {
			Fail("@ is the matrix product, but %s is a scalar; write * instead", a)
		}
	}
	inner := x.Shape[len(x.Shape)-1]
	if rows := y.Shape[max(len(y.Shape)-2, 0)]; rows != inner {
		Fail("shapes do not match for @: %s has shape %s, and %s has shape %s, but the inner lengths %d and %d must be equal",
			x, FormatShape(x.Shape), y, FormatShape(y.Shape), inner, rows)
	}
	if len(x.Shape) > 2 || len(y.Shape) > 2 {
		return b.batchedProduct(x, y)
	}
	traits, left, right := b.Bilinear(x, y)
	shape := slices.Concat(x.Shape[:len(x.Shape)-1], y.Shape[1:])
	rows, columns := x.Shape[:len(x.Shape)-1].Size(), y.Shape[1:].Size()
	if inner > 0 {
		left, right = b.shared(left, len(right.entries)/inner), b.shared(right, len(left.entries)/inner)
	}
	product := b.Scatter(shape, traits, func(put func(int, Scalar)) {
		column := newAccumulator(b, rows, x.Numeric && y.Numeric)
		if x.Numeric && y.Numeric && !x.isSparse() && columns > 1 {
			column.dense = b.Numbers(x, "a factor")
		}
		for j := range columns {
			b.Spend(termCost)
			column.addProduct(left, right, inner, j)
			column.flush(j*rows, put)
		}
	})
	product.factors = [2]*Array{x, y}
	if needsDefinite(product) {
		product.Definite = b.congruence(x, y)
	}
	return product
}

// Sandwiched returns W if x @ y has the form v.T @ W @ v, where y is v.
func Sandwiched(x, y *Array) *Array {
	if x.factors[0] != nil && AreTransposes(x.factors[0], y) {
		return x.factors[1]
	}
	return nil
}

// AreTransposes tells whether one array was written as the transpose of the other.
func AreTransposes(x, y *Array) bool {
	return x.transposed == y || y.transposed == x || x == y && len(x.Shape) == 1
}

// congruence recognises F.T @ F and F.T @ W @ F.
func (b *Builder) congruence(x, y *Array) Sign {
	if AreTransposes(x, y) {
		return Nonneg
	}
	if w := Sandwiched(x, y); w != nil {
		return b.Definiteness(w)
	}
	return AnySign
}

// accumulator gathers one column of a product. Plain numbers are added as such,
// so that their partial products do not become formulas.
type accumulator struct {
	b       *Builder
	numbers []float64
	dense   []float64 // the left factor, if it is dense numbers that are used often
	parts   [][]Scalar
	seen    []bool
	touched []int
}

func newAccumulator(b *Builder, rows int, numeric bool) *accumulator {
	b.Spend(entryCost * rows)
	if numeric {
		return &accumulator{b: b, numbers: make([]float64, rows), seen: make([]bool, rows)}
	}
	return &accumulator{b: b, parts: make([][]Scalar, rows), seen: make([]bool, rows)}
}

// addProduct adds x @ y[:, j], walking whichever has fewer entries.
func (c *accumulator) addProduct(x, y *Array, inner, j int) {
	rows := len(c.seen)
	if len(x.entries) < inner && !y.isSparse() {
		c.b.Spend(len(x.entries))
		for position, entry := range x.Nonzeros() {
			c.add(position%rows, entry, y.At(j*inner+position/rows))
		}
		return
	}
	for at, factor := range y.between(j*inner, (j+1)*inner) {
		first := (at - j*inner) * rows
		if c.b.Spend(termCost); c.dense != nil {
			c.addMultiple(c.dense[first:first+rows], c.b.Value(factor))
			continue
		}
		if !x.isSparse() {
			c.b.Spend(rows)
		}
		for position, entry := range x.between(first, first+rows) {
			c.add(position-first, entry, factor)
		}
	}
}

func (c *accumulator) touch(row int) {
	if !c.seen[row] {
		c.seen[row], c.touched = true, append(c.touched, row)
	}
}

func (c *accumulator) addMultiple(column []float64, factor float64) {
	c.b.Spend(len(column) / 2)
	for row, entry := range column {
		if entry != 0 {
			c.touch(row)
			c.numbers[row] += float64(entry * factor)
		}
	}
}

func (c *accumulator) add(row int, x, y Scalar) {
	c.touch(row)
	if c.numbers == nil {
		c.parts[row] = append(c.parts[row], c.b.Product(x, y))
	} else if c.b.Spend(4); !IsZero(y) {
		c.numbers[row] += float64(c.b.Value(x) * c.b.Value(y)) // the conversion forbids fusing, which differs by machine
	}
}

func (c *accumulator) flush(offset int, put func(int, Scalar)) {
	for _, row := range c.touched {
		if c.numbers == nil {
			put(offset+row, c.b.Plus(c.parts[row]...))
			c.parts[row] = c.parts[row][:0]
		} else {
			put(offset+row, c.b.Const(c.numbers[row]))
			c.numbers[row] = 0
		}
		c.seen[row] = false
	}
	c.touched = c.touched[:0]
}

// batchedProduct multiplies stacks of matrices along the first axis.
func (b *Builder) batchedProduct(x, y *Array) *Array {
	axes := max(len(x.Shape), len(y.Shape))
	parts := func(a *Array) []*Array {
		if len(a.Shape) < axes {
			return []*Array{a}
		}
		return b.Unstack(a)
	}
	left, right := parts(x), parts(y)
	if len(left) == 0 || len(right) == 0 || len(left) != len(right) && len(left) != 1 && len(right) != 1 {
		Fail("shapes do not match for @: %s has shape %s, and %s has shape %s", x, FormatShape(x.Shape), y, FormatShape(y.Shape))
	}
	products := make([]*Array, max(len(left), len(right)))
	for i := range products {
		products[i] = b.MatMul(left[i%len(left)], right[i%len(right)])
	}
	return b.Stack(products)
}
