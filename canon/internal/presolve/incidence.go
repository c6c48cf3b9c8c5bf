package presolve

import "rules_cvx/internal/program"

// incidence links each variable to the rows and the squared residuals that hold
// it, and each cone to its rows. Nodes are variables, rows, cones and residuals,
// in that order.
type incidence struct {
	neighbours [][]int32
	family     []int32 // of each node
	families   []family
}

// family is the nodes of one block, which are expected to repeat with a stride.
type family struct {
	members []int32
	shape   program.Shape // of one iteration
	helper  bool
}

// axis picks index ordinal/stride % length out of a family member's ordinal.
type axis struct{ stride, length int }

func (a axis) index(ordinal int) int { return ordinal / a.stride % a.length }

// axes returns the axes of one iteration, and then the axis of the iterations.
func (f *family) axes() []axis {
	var axes []axis
	stride := 1
	for _, length := range f.shape {
		if length > 1 && len(f.members)%(stride*length) == 0 {
			axes = append(axes, axis{stride, length})
			stride *= length
		}
	}
	if stride < len(f.members) {
		axes = append(axes, axis{stride, len(f.members) / stride})
	}
	return axes
}

type nodeKind uint8

const (
	variableNode nodeKind = iota
	rowNode
	coneRowNode
	coneNode
	squareNode
	formNode
)

type familyKey struct {
	kind  nodeKind
	block int32
}

type incidenceBuilder struct {
	incidence
	known map[familyKey]int32
}

func (b *incidenceBuilder) add(key familyKey, block program.Block, terms []program.Term) int32 {
	f, ok := b.known[key]
	if !ok {
		f = int32(len(b.families))
		b.known[key] = f
		b.families = append(b.families, family{shape: block.Shape, helper: block.Helper || key.kind != variableNode})
	}
	node := int32(len(b.family))
	b.family, b.neighbours = append(b.family, f), append(b.neighbours, nil)
	b.families[f].members = append(b.families[f].members, node)
	for _, t := range terms {
		b.link(node, t.Var)
	}
	return node
}

func (b *incidenceBuilder) link(u, v int32) {
	b.neighbours[u], b.neighbours[v] = append(b.neighbours[u], v), append(b.neighbours[v], u)
}

func newIncidence(p *program.Program) *incidence {
	b := &incidenceBuilder{known: map[familyKey]int32{}}
	add := func(kind nodeKind, block int32, terms []program.Term) int32 {
		return b.add(familyKey{kind, block}, p.Blocks[block], terms)
	}
	for _, block := range p.Variables {
		add(variableNode, block, nil)
	}
	for _, e := range p.Equalities {
		add(rowNode, e.Block, e.Expr.Terms)
	}
	for _, e := range p.Inequalities {
		add(rowNode, e.Block, e.Expr.Terms)
	}
	nextRow := int32(len(b.family))
	for _, cone := range p.Cones {
		block := program.Block{Shape: append(program.Shape{len(cone.Rows)}, p.Blocks[cone.Block].Shape...)}
		for _, e := range cone.Rows {
			b.add(familyKey{coneRowNode, cone.Block}, block, e.Terms)
		}
	}
	for _, cone := range p.Cones {
		node := add(coneNode, cone.Block, nil)
		for range cone.Rows {
			b.link(node, nextRow)
			nextRow++
		}
	}
	for _, square := range p.Cost.Squares {
		add(squareNode, square.Block, square.Expr.Terms)
	}
	for _, form := range p.Cost.Forms {
		for _, e := range form.Rows {
			b.add(formFamily(p, form), program.Block{Shape: program.Shape{len(form.Rows)}}, e.Terms)
		}
	}
	return &b.incidence
}

// formFamily groups forms, which have no block, by their size and first variable.
func formFamily(p *program.Program, form program.Form) familyKey {
	key := int32(len(form.Rows) * len(p.Blocks))
	if terms := form.Rows[0].Terms; len(terms) > 0 {
		key += p.Variables[terms[0].Var]
	}
	return familyKey{formNode + nodeKind(min(len(form.Rows[0].Terms), shortRow)), key}
}
