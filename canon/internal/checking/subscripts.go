package checking

import (
	"rules_cvx/canon/internal/expr"
	"rules_cvx/canon/internal/syntax"
)

func (c *checker) postfix(e *syntax.Postfix) expr.Value {
	value := c.eval(e.X)
	for _, suffix := range e.Suffixes {
		subscripts := c.subscripts(suffix.Subscripts)
		c.b.Spend(expr.StepCost)
		if c.at = suffix.Start; suffix.Subscripts == nil {
			value = c.b.Transpose(c.b.Cast(value))
		} else {
			value = c.index(value, subscripts)
		}
		c.named(value, syntax.Span{Start: e.Start, End: suffix.End})
	}
	return value
}

func (c *checker) index(value expr.Value, subscripts []expr.Subscript) expr.Value {
	list, ok := value.(*expr.List)
	if !ok || len(subscripts) == 0 {
		return c.b.Index(c.b.Cast(value), subscripts)
	}
	switch first := subscripts[0].(type) {
	case expr.Element:
		if item := list.Items[expr.Place(int(first), len(list.Items), list)]; len(subscripts) == 1 {
			return item
		}
	case expr.Slice:
		if len(subscripts) == 1 {
			part, places := &expr.List{Tuple: list.Tuple}, first.Over(len(list.Items))
			c.b.Spend(expr.StepCost * places.Count)
			for i := range places.Count {
				part.Items = append(part.Items, list.Items[places.Start+i*places.Step])
			}
			return part
		}
	}
	return c.b.Index(c.b.Cast(list), subscripts)
}

func (c *checker) subscripts(written []syntax.Expr) []expr.Subscript {
	var subscripts []expr.Subscript
	for _, e := range written {
		if slice, ok := e.(*syntax.Slice); ok {
			subscripts = append(subscripts, expr.Slice{From: c.bound(slice.From), To: c.bound(slice.To), Step: c.bound(slice.Step)})
			continue
		}
		values := []expr.Value{c.eval(e)}
		if len(written) == 1 && isTuple(values[0]) { // X[(i, j)] is X[i, j]
			values = c.b.Items(values[0])
		}
		for _, value := range values {
			subscripts = append(subscripts, c.subscript(value))
		}
	}
	return subscripts
}

func (c *checker) subscript(value expr.Value) expr.Subscript {
	if value == (expr.None{}) {
		return expr.NewAxis{}
	}
	a := c.b.Cast(value)
	if len(a.Shape) == 0 {
		return expr.Element(c.b.Integer(a, "an index"))
	}
	return a
}

func (c *checker) bound(e syntax.Expr) *int {
	if e == nil {
		return nil
	}
	value := c.eval(e)
	if value == (expr.None{}) {
		return nil
	}
	bound := c.b.Integer(value, "a bound of a slice")
	return &bound
}
