package expr

import "slices"

// Reshape returns the same entries, in column-major order, in a shape of the same size.
func (b *Builder) Reshape(a *Array, shape Shape) *Array {
	b.checkShape(shape)
	return &Array{
		Shape: shape, Curvature: a.Curvature, Sign: a.Sign, Numeric: a.Numeric, Source: a.Source,
		entries: a.entries, positions: a.positions,
	}
}

// Flatten returns the entries as a vector, column by column.
func (b *Builder) Flatten(a *Array) *Array { return b.Reshape(a, Shape{a.Size()}) }

// Move puts each entry at a new position, or drops it if that is negative. Entries that meet add up.
func (b *Builder) Move(a *Array, shape Shape, to func(position int) int) *Array {
	b.Spend(len(a.entries))
	return b.Scatter(shape, a.Traits(), func(put func(int, Scalar)) {
		for position, entry := range a.Nonzeros() {
			if target := to(position); target >= 0 {
				put(target, entry)
			}
		}
	})
}

func strides(shape Shape) []int {
	result, stride := make([]int, len(shape)), 1
	for axis, n := range shape {
		result[axis] = stride
		stride *= n
	}
	return result
}

// restride maps a position in a shape to the sum of its indices times new strides.
func restride(shape Shape, strides []int) func(position int) int {
	return func(position int) int {
		target := 0
		for axis, n := range shape {
			target += position % n * strides[axis]
			position /= n
		}
		return target
	}
}

// Permute reorders axes: axis i of the result is axis order[i] of a.
func (b *Builder) Permute(a *Array, order []int) *Array {
	if slices.IsSorted(order) {
		return a
	}
	shape, from, to := make(Shape, len(order)), make([]int, len(order)), make([]int, len(order))
	for i, axis := range order {
		shape[i], from[i] = a.Shape[axis], strides(a.Shape)[axis]
	}
	if !a.isSparse() {
		origin := restride(shape, from)
		return b.Fill(shape, a.Traits(), func(i int) Scalar { return a.entries[origin(i)] })
	}
	for i, stride := range strides(shape) {
		to[order[i]] = stride
	}
	return b.Move(a, shape, restride(a.Shape, to))
}

// Transpose reverses the axes.
func (b *Builder) Transpose(a *Array) *Array {
	if len(a.Shape) < 2 {
		return a
	}
	if a.transposed == nil {
		order := make([]int, len(a.Shape))
		for i := range order {
			order[i] = len(order) - 1 - i
		}
		a.transposed = b.Permute(a, order)
		a.transposed.Definite, a.transposed.transposed = a.Definite, a
	}
	return a.transposed
}

// Concatenate joins arrays along an axis that they all have.
func (b *Builder) Concatenate(parts []*Array, axis int) *Array {
	shape := slices.Clone(parts[0].Shape)
	shape[axis] = 0
	for _, part := range parts {
		if len(part.Shape) != len(shape) || !slices.Equal(part.Shape[:axis], shape[:axis]) ||
			!slices.Equal(part.Shape[axis+1:], shape[axis+1:]) {
			Fail("cannot stack %s of shape %s with %s of shape %s: they may differ only along axis %d",
				parts[0], FormatShape(parts[0].Shape), part, FormatShape(part.Shape), axis)
		}
		shape[axis] += part.Shape[axis]
	}
	return b.Scatter(shape, Combined("stack", parts), func(put func(int, Scalar)) {
		offset, steps := 0, strides(shape)
		for _, part := range parts {
			b.Spend(len(part.entries))
			to := restride(part.Shape, steps)
			for position, entry := range part.Nonzeros() {
				put(offset+to(position), entry)
			}
			offset += part.Shape[axis] * steps[axis]
		}
	})
}

// Stack makes arrays of one shape the rows of an array with one more axis.
func (b *Builder) Stack(rows []*Array) *Array {
	var each Shape
	for i, row := range rows {
		if i > 0 && !slices.Equal(row.Shape, each) {
			Fail("the items of this list must have one shape to form an array, but the first has shape %s and item %d has shape %s; "+
				"hstack and vstack join pieces", FormatShape(each), i+1, FormatShape(row.Shape))
		}
		each = row.Shape
	}
	return b.Scatter(slices.Concat(Shape{len(rows)}, each), Combined("list", rows), func(put func(int, Scalar)) {
		for i, row := range rows {
			b.Spend(len(row.entries))
			for position, entry := range row.Nonzeros() {
				put(i+position*len(rows), entry)
			}
		}
	})
}

// Unstack returns the rows of an array that has an axis.
func (b *Builder) Unstack(a *Array) []*Array {
	b.Spend(nodeCost * a.Shape[0])
	rows := make([]*Array, a.Shape[0])
	for i := range rows {
		rows[i] = b.Index(a, []Subscript{Element(i)})
	}
	return rows
}

// Reduce applies f to the entries along some axes, in increasing order, for each
// position on the others. With skipZeros, f sees only the nonzeros, and may see none.
func (b *Builder) Reduce(a *Array, axes []int, skipZeros bool, traits Traits, f func(*Batch, []Scalar) Scalar) *Array {
	order, length := slices.Clone(axes), 1
	var shape Shape
	for axis, n := range a.Shape {
		if slices.Contains(axes, axis) {
			length *= n
		} else {
			order, shape = append(order, axis), append(shape, n)
		}
	}
	a, batch := b.Permute(a, order), b.NewBatch(shape)
	if b.Spend(len(a.entries)); !skipZeros {
		entries := b.Entries(a)
		return b.Fill(shape, traits, func(i int) Scalar { return f(batch, entries[i*length:(i+1)*length]) })
	}
	var fibre []Scalar
	return b.Fill(shape, traits, func(i int) Scalar {
		fibre = fibre[:0]
		for _, entry := range a.between(i*length, (i+1)*length) {
			fibre = append(fibre, entry)
		}
		return f(batch, fibre)
	})
}
