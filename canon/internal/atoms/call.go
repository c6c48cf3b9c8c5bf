package atoms

import (
	"slices"

	"rules_cvx/canon/internal/expr"
)

// call is one application of an atom, with its arguments by name.
type call struct {
	*expr.Builder
	name  string
	given map[string]expr.Value
	rest  []expr.Value
}

func (c *call) has(name string) bool {
	return c.given[name] != nil && c.given[name] != expr.Value(expr.None{})
}

func (c *call) role(name string) string { return "argument " + name + " of " + c.name }

func (c *call) array(name string) *array { return c.Cast(c.given[name]) }

// x is the first argument of most atoms.
func (c *call) x() *array { return c.array("x") }

// arrays returns some named arguments, and then those that `*` took.
func (c *call) arrays(names ...string) []*array {
	var arrays []*array
	for _, name := range names {
		arrays = append(arrays, c.array(name))
	}
	for _, value := range c.rest {
		arrays = append(arrays, c.Cast(value))
	}
	return arrays
}

func (c *call) integer(name string, otherwise int) int {
	if !c.has(name) {
		return otherwise
	}
	return c.Integer(c.given[name], c.role(name))
}

func (c *call) number(name string, otherwise float64) float64 {
	if !c.has(name) {
		return otherwise
	}
	return c.Numbers(c.Scalar(c.given[name], c.role(name)), c.role(name))[0]
}

func (c *call) flag(name string, otherwise bool) bool {
	if flag, ok := c.given[name].(bool); ok {
		return flag
	}
	if !c.has(name) {
		return otherwise
	}
	return c.integer(name, 0) != 0
}

// data returns an argument that must have no variables.
func (c *call) data(name string) *array {
	a := c.array(name)
	if !a.IsData() {
		expr.Fail("not DCP: %s must have no variable, but %s has", c.role(name), a)
	}
	return a
}

func (c *call) squareMatrix(name string) *array {
	a := c.array(name)
	if !a.IsSquare() {
		expr.Fail("%s must be a square matrix, but %s has shape %s", c.role(name), a, expr.FormatShape(a.Shape))
	}
	return a
}

// needAxes checks that an array has from least to most axes.
func (c *call) needAxes(a *array, least, most int, kind string) *array {
	if len(a.Shape) < least || len(a.Shape) > most {
		expr.Fail("%s takes %s, but %s has shape %s", c.name, kind, a, expr.FormatShape(a.Shape))
	}
	return a
}

func (c *call) resolveAxis(a *array, axis int) int {
	if n := len(a.Shape); axis < -n || axis >= n {
		expr.Fail("%s has no axis %d, as its shape is %s", a, axis, expr.FormatShape(a.Shape))
	}
	return (axis + len(a.Shape)) % len(a.Shape)
}

// axes says what a reduction combines.
type axes struct {
	of   []int // increasing
	keep bool  // each stays, with length 1
}

func allAxes(a *array) axes {
	all := axes{of: make([]int, len(a.Shape))}
	for i := range all.of {
		all.of[i] = i
	}
	return all
}

func along(axis int) axes { return axes{of: []int{axis}} }

// axes reads the arguments axis and keepdims.
func (c *call) axes(a *array) axes {
	chosen := allAxes(a)
	chosen.keep = c.flag("keepdims", false)
	if !c.has("axis") || c.name == "sum" && len(a.Shape) == 0 && c.integer("axis", 0) == 0 {
		return chosen
	}
	if (c.name == "max" || c.name == "min") && (len(a.Shape) == 0 || !c.array("axis").Numeric) {
		expr.Fail("%s takes one array and an axis; to compare arrays entry by entry, write %simum", c.name, c.name)
	}
	chosen.of = c.Integers(c.array("axis"), "an axis")
	for i, axis := range chosen.of {
		chosen.of[i] = c.resolveAxis(a, axis)
	}
	if slices.Sort(chosen.of); len(slices.Compact(slices.Clone(chosen.of))) < len(chosen.of) {
		expr.Fail("an axis of %s is repeated", c.name)
	}
	return chosen
}

// length is how many entries of a go into each result.
func (over axes) length(a *array) int {
	n := 1
	for _, axis := range over.of {
		n *= a.Shape[axis]
	}
	return n
}

// reducer makes one entry of a result.
type reducer func(batch *expr.Batch, entries []scalar) scalar

// reduce applies f to all the entries along the axes, of which there must be some.
func (c *call) reduce(a *array, over axes, t traits, f reducer) *array {
	if over.length(a) == 0 {
		expr.Fail("%s needs at least one entry, but %s is empty", c.name, a)
	}
	return c.keepAxes(c.Reduce(a, over.of, false, t, f), a, over)
}

// reduceNonzeros is reduce for an f on which zeros have no effect.
func (c *call) reduceNonzeros(a *array, over axes, t traits, f reducer) *array {
	return c.keepAxes(c.Reduce(a, over.of, true, t, f), a, over)
}

func (c *call) keepAxes(result, a *array, over axes) *array {
	if !over.keep {
		return result
	}
	kept := slices.Clone(a.Shape)
	for _, axis := range over.of {
		kept[axis] = 1
	}
	return c.Reshape(result, kept)
}

// applying is the reducer that applies one function.
func (c *call) applying(f *expr.Function) reducer {
	return func(batch *expr.Batch, entries []scalar) scalar { return c.Apply(batch, f, entries...) }
}

// each applies a function of one argument to every entry.
func (c *call) each(a *array, t traits, f *expr.Function) *array {
	batch := c.NewBatch(a.Shape)
	return c.Map(a, t, func(s scalar) scalar { return c.Apply(batch, f, s) })
}

// The slopes of monotone functions.
const (
	increasing = expr.Nonneg
	decreasing = expr.Nonpos
)

// compose gives the traits of this atom, with the given curvature, slope and sign, applied to x.
func (c *call) compose(curvature expr.Curvature, slope, sign expr.Sign, x *array) traits {
	return traits{Curvature: expr.Compose(c.name, curvature, slope, x), Sign: sign}
}

// magnitude gives the traits of a convex, nonnegative atom that grows with |x|.
func (c *call) magnitude(x *array) traits { return c.compose(expr.Convex, x.Sign, expr.Nonneg, x) }
