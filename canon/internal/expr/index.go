package expr

import (
	"math"
	"slices"
)

// Subscript is an Element, a Slice, a NewAxis, or an *Array of indices.
type Subscript any

// Element picks one place on an axis, and drops the axis.
type Element int

// NewAxis adds an axis of length 1.
type NewAxis struct{}

// Slice is Python's From:To:Step, where nil is a part left out.
type Slice struct{ From, To, Step *int }

// Range is Count integers, Step apart, from Start.
type Range struct{ Start, Step, Count int }

// NewRange is Python's range(start, stop, step).
func NewRange(start, stop, step int) Range {
	switch {
	case step > 0:
		return Range{start, step, max(0, (stop-start+step-1)/step)}
	case step == 0:
		Fail("a step cannot be zero")
	}
	return Range{start, step, max(0, (start-stop-step-1)/-step)}
}

// Over returns the places that the slice picks on an axis of length n.
func (s Slice) Over(n int) Range {
	step, low, high := 1, 0, n
	if s.Step != nil {
		step = *s.Step
	}
	start, stop := low, high
	if step < 0 {
		low, high = -1, n-1
		start, stop = high, low
	}
	bound := func(given *int, otherwise int) int {
		switch {
		case given == nil:
			return otherwise
		case *given < 0:
			return max(*given+n, low)
		}
		return min(*given, high)
	}
	return NewRange(bound(s.From, start), bound(s.To, stop), step)
}

// Place resolves an index, which may count from the end, on an axis of length n.
func Place(index, n int, of any) int {
	if index < -n || index >= n {
		Fail("index %d is out of range for %s, whose length on that axis is %d; indices start at 0", index, of, n)
	}
	if index < 0 {
		return index + n
	}
	return index
}

// pick is what subscripts select: a Range of offsets, or else a list of them.
type pick struct {
	Range
	offsets []int
	shape   Shape // what it adds to the result's
}

func (p *pick) at(i int) int {
	if p.offsets != nil {
		return p.offsets[i]
	}
	return p.Start + i*p.Step
}

// Index returns a[subscripts], by NumPy's rules.
func (b *Builder) Index(a *Array, subscripts []Subscript) *Array {
	picks := b.picks(a, subscripts)
	part := b.gather(a, picks, slices.Contains(subscripts, Subscript(NewAxis{})))
	if a.Definite != AnySign && part.IsSquare() && part.Size() > 0 && isPrincipal(picks, a.Shape[0]) {
		part.Definite = a.Definite
	}
	return part
}

// isPrincipal tells whether picks slice the same rows as columns from a matrix of the given order.
func isPrincipal(picks []pick, order int) bool {
	return len(picks) == 2 && picks[0].offsets == nil && picks[1].offsets == nil && picks[0].Range == picks[1].scaledDown(order).Range
}

func (b *Builder) gather(a *Array, picks []pick, addsAxes bool) *Array {
	var shape Shape
	for _, p := range picks {
		shape = append(shape, p.shape...)
	}
	b.checkShape(shape)
	if a.isSparse() && len(a.Shape) == 2 && len(picks) == 2 && !addsAxes && shape.Size() > 64 {
		return b.Reshape(b.submatrix(a, picks[0], picks[1].scaledDown(a.Shape[0])), shape)
	}
	return b.Fill(shape, a.Traits(), func(position int) Scalar {
		offset := 0
		for i := range picks {
			offset += picks[i].at(position % picks[i].Count)
			position /= picks[i].Count
		}
		return a.At(offset)
	})
}

// picks resolves subscripts. Lists of indices are broadcast together into one pick,
// which takes their place if they are adjacent, and otherwise comes first.
func (b *Builder) picks(a *Array, subscripts []Subscript) []pick {
	var picks []pick
	var lists []*Array
	var listAxes, advanced []int
	axis, steps, where := 0, strides(a.Shape), 0
	for i := 0; i < len(subscripts) || axis < len(a.Shape); i++ {
		var subscript Subscript = Slice{}
		if i < len(subscripts) {
			subscript = subscripts[i]
		}
		if _, ok := subscript.(NewAxis); ok {
			picks = append(picks, pick{Range: Range{Count: 1}, shape: Shape{1}})
			continue
		}
		if axis == len(a.Shape) {
			Fail("too many indices for %s, which has shape %s", a, FormatShape(a.Shape))
		}
		switch s := subscript.(type) {
		case Slice:
			r := s.Over(a.Shape[axis])
			picks = append(picks, pick{Range: Range{r.Start * steps[axis], r.Step * steps[axis], r.Count}, shape: Shape{r.Count}})
		case Element:
			picks = append(picks, pick{Range: Range{Start: Place(int(s), a.Shape[axis], a) * steps[axis], Count: 1}})
			advanced = append(advanced, i)
		case *Array:
			lists, listAxes, advanced, where = append(lists, s), append(listAxes, axis), append(advanced, i), len(picks)
		}
		axis++
	}
	if lists == nil {
		return picks
	}
	if advanced[len(advanced)-1]-advanced[0] >= len(advanced) {
		where = 0
	}
	return slices.Insert(picks, where, b.listPick(a, lists, listAxes))
}

func (b *Builder) listPick(a *Array, lists []*Array, axes []int) pick {
	shape := b.BroadcastShape(lists...)
	b.Reserve(shape)
	offsets := make([]int, shape.Size())
	for i, list := range lists {
		indices, stride := b.Integers(list, "an index"), strides(a.Shape)[axes[i]]
		for position := range offsets {
			offsets[position] += stride * Place(indices[Origin(list.Shape, shape, position)], a.Shape[axes[i]], a)
		}
	}
	return pick{Range{Count: len(offsets)}, offsets, shape}
}

// scaledDown turns offsets along an axis into places on it.
func (p pick) scaledDown(stride int) pick {
	p.Start, p.Step, p.offsets = p.Start/stride, p.Step/stride, slices.Clone(p.offsets)
	for i := range p.offsets {
		p.offsets[i] /= stride
	}
	return p
}

// submatrix selects from a sparse matrix in time that goes with the entries of the selected lines.
func (b *Builder) submatrix(a *Array, rows, columns pick) *Array {
	if rows.Count < columns.Count {
		return b.Transpose(b.submatrix(b.Transpose(a), columns, rows))
	}
	listed := map[int][]int{}
	for i, row := range rows.offsets {
		listed[row] = append(listed[row], i)
	}
	return b.Scatter(Shape{rows.Count, columns.Count}, a.Traits(), func(put func(int, Scalar)) {
		for j := range columns.Count {
			first := columns.at(j) * a.Shape[0]
			b.Spend(termCost)
			for position, entry := range a.between(first, first+a.Shape[0]) {
				b.Spend(termCost)
				for _, i := range listed[position-first] {
					put(i+j*rows.Count, entry)
				}
				if rows.offsets != nil {
					continue
				}
				distance := position - first - rows.Start
				if i := distance / rows.Step; distance%rows.Step == 0 && 0 <= i && i < rows.Count {
					put(i+j*rows.Count, entry)
				}
			}
		}
	})
}

// maxInteger keeps arithmetic on indices far from overflow.
const maxInteger = 1e12

// Numbers returns the entries of an array that must be known at generation. What says what they are for.
func (b *Builder) Numbers(a *Array, what string) []float64 {
	if !a.Numeric {
		Fail("%s must be known at generation, but %s depends on a parameter or a variable; use a number or a dim", what, a)
	}
	entries := b.Entries(a)
	b.Spend(termCost * len(entries))
	numbers := make([]float64, len(entries))
	for i, entry := range entries {
		numbers[i] = b.Value(entry)
	}
	return numbers
}

// Integers is Numbers, where they must be whole.
func (b *Builder) Integers(a *Array, what string) []int {
	numbers := b.Numbers(a, what)
	integers := make([]int, len(numbers))
	for i, number := range numbers {
		if number != math.Trunc(number) {
			Fail("%s must be an integer, but %s gives %v; // divides and rounds down", what, a, number)
		}
		if math.Abs(number) > maxInteger {
			Fail("%s of %v is past the limit of %v", what, number, maxInteger)
		}
		integers[i] = int(number)
	}
	return integers
}
