package expr

import (
	"encoding/binary"
	"slices"

	"rules_cvx/internal/formula"
	"rules_cvx/internal/program"
)

// FirstNode is the number of the unknown that stands for Nodes[0]. Variables are below it.
const FirstNode = 1 << 28

// Function is a scalar function that is convex or concave.
type Function struct {
	// Name tells functions apart, so it includes any exponent or weights.
	Name string

	// Value is the definition. Just outside the domain it continues from the edge.
	Value func(args []float64) float64

	// Fold is the definition for arguments that have no variables.
	Fold func(b *Builder, args []formula.ID) formula.ID

	// Lower makes rows that hold just when t is at least the value, or for a concave function at most.
	Lower func(r Rows, t Scalar, args []Scalar)

	// Cost, if the function is quadratic, adds a multiple of it to the cost.
	Cost func(r Rows, weight formula.ID, args []Scalar)

	// Domain, if the function has one, picks the arguments that must be nonnegative.
	Domain func(args []Scalar) []Scalar
}

// Rows receives the lowering of a node. What plays one role at one site forms a block.
type Rows interface {
	Builder() *Builder
	Bound() formula.ID // that a constraint plainly puts on the node's value, or else 1
	Helper(role int) Scalar
	Zero(role int, s Scalar)
	Nonpos(role int, s Scalar)
	Cone(role int, rows ...Scalar)
	Square(weight formula.ID, s Scalar)
	Form(form program.Form)
}

// Site is one step of one call in the spec, shared by the passes of a loop.
type Site struct {
	Offset int32 // in the text
	Step   int
	Name   string
}

// Batch is the nodes that one pass makes at a site.
type Batch struct {
	Site
	Shape Shape
}

// Node is a function of scalars, whose own unknowns all come before it.
type Node struct {
	Function *Function
	Args     []Scalar
	Batch    *Batch
}

// Enter says which call or operator the next nodes come from.
func (b *Builder) Enter(offset int32, name string) { b.site = Site{Offset: offset, Name: name} }

// NewBatch starts the next step of the current call.
func (b *Builder) NewBatch(shape Shape) *Batch {
	b.site.Step++
	return &Batch{b.site, shape}
}

// Apply returns f(args): a formula if they have no unknowns, and otherwise a node.
// The same function of the same arguments is the same node.
func (b *Builder) Apply(batch *Batch, f *Function, args ...Scalar) Scalar {
	b.Spend(termCost * len(args))
	if !slices.ContainsFunc(args, func(arg Scalar) bool { return len(arg.Terms) > 0 }) {
		formulas := make([]formula.ID, len(args))
		for i, arg := range args {
			formulas[i] = arg.Const
		}
		return Scalar{Const: f.Fold(b, formulas)}
	}
	key := append(append(b.key[:0], f.Name...), 0)
	for _, arg := range args {
		b.Spend(entryCost + termCost*len(arg.Terms))
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(arg.Const)), uint64(len(arg.Terms)))
		for _, t := range arg.Terms {
			key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(t.Var)), uint64(t.Coef))
		}
	}
	b.key = key
	b.Spend(len(f.Name))
	index, found := b.known[string(key)]
	if !found {
		b.Spend(nodeCost)
		index = int32(len(b.Nodes))
		b.known[string(key)] = index
		b.Nodes = append(b.Nodes, Node{f, slices.Clone(args), batch})
	}
	if f.Domain != nil {
		b.Restricted = append(b.Restricted, index)
	}
	return program.Unknown(FirstNode + int(index))
}

// AsNode returns the node that s is a multiple of, or nil.
func (b *Builder) AsNode(s Scalar) (node *Node, factor formula.ID) {
	if len(s.Terms) != 1 || s.Const != formula.Zero || s.Terms[0].Var < FirstNode {
		return nil, formula.Zero
	}
	return &b.Nodes[s.Terms[0].Var-FirstNode], s.Terms[0].Coef
}

// Alias is the identity. Its node is a helper variable that stands for a long sum.
var Alias = &Function{
	Name:  "alias",
	Value: func(args []float64) float64 { return args[0] },
	Fold:  func(_ *Builder, args []formula.ID) formula.ID { return args[0] },
	Lower: func(r Rows, t Scalar, args []Scalar) { r.Zero(0, r.Builder().Minus(t, args[0])) },
}

// shared replaces long entries, each about to be used many times, by aliases.
// That keeps x - mean(x) and F @ (F.T @ x) linear in size.
func (b *Builder) shared(a *Array, uses int) *Array {
	const gain = 16 // an alias costs the solver a variable and a row, so it must save much
	pays := func(s Scalar) bool { return len(s.Terms)*uses > gain*(len(s.Terms)+uses) }
	if uses <= gain || a.IsData() || !slices.ContainsFunc(a.entries, pays) {
		return a
	}
	batch := b.NewBatch(a.Shape)
	return b.Map(a, a.Traits(), func(s Scalar) Scalar {
		if pays(s) {
			return b.Apply(batch, Alias, s)
		}
		return s
	})
}
