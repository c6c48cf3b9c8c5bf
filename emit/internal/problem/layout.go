package problem

import (
	"cmp"
	"slices"
	"strconv"

	"rules_cvx/internal/program"
)

// Layout is the order of the rows: equalities, long inequalities, short
// inequalities, and groups of cones. A short row or a small cone touches so few
// variables that a method can add its part to P in closed form.
type Layout struct {
	LongInequalities int
	ConeGroups       []ConeGroup
}

// ConeGroup is cones of one dimension. Small cones are padded with empty rows
// to share one group, in which entry i of all cones is consecutive, so that
// loops over the cones vectorise. A large cone is consecutive itself.
type ConeGroup struct {
	First, Count, Dim int // First indexes Rows
	Small             bool
	Places            []program.Place
}

// Strides returns the distance from one cone to the next, and from one entry to the next.
func (g ConeGroup) Strides() (cone, entry int) {
	if g.Small {
		return 1, g.Count
	}
	return g.Dim, 1
}

// Row is the index in Rows of an entry of a cone.
func (g ConeGroup) Row(cone, entry int) int {
	coneStride, entryStride := g.Strides()
	return g.First + cone*coneStride + entry*entryStride
}

// ConeLoop is a group as fixed C needs it. First counts from the first inequality.
type ConeLoop struct {
	Name                                  string
	First, Count, Dim, ConeStride, Stride int
	Small                                 bool
}

// ConeLoops describes the groups for fixed C.
func (p *Problem) ConeLoops() []ConeLoop {
	var all []ConeLoop
	for _, g := range p.ConeGroups {
		loop := ConeLoop{Name: "cones_of_" + strconv.Itoa(g.Dim), First: g.First - p.Equalities, Count: g.Count, Dim: g.Dim, Small: g.Small}
		if g.Small {
			loop.Name = "small_cones"
		}
		loop.ConeStride, loop.Stride = g.Strides()
		all = append(all, loop)
	}
	return all
}

const (
	longestShortRow  = 6
	largestSmallCone = 5
	widestSmallCone  = 12 // in variables
)

// arrange orders the rows, and renumbers the multipliers in the duals to match.
func (p *Problem) arrange() {
	const padding = -1
	var order, short []int
	for i, row := range p.Rows[:p.Equalities+p.Inequalities] {
		if i >= p.Equalities && p.isLocal([]program.Row{row}, row.Place, longestShortRow) {
			short = append(short, i)
		} else {
			order = append(order, i)
		}
	}
	p.LongInequalities, order = len(order)-p.Equalities, append(order, short...)
	for _, cones := range p.groupCones() {
		g := ConeGroup{First: len(order), Count: len(cones), Small: p.isSmall(cones[0])}
		for _, cone := range cones {
			g.Dim, g.Places = max(g.Dim, cone.Dim), append(g.Places, cone.Place)
		}
		order = append(order, slices.Repeat([]int{padding}, g.Count*g.Dim)...)
		for k, cone := range cones {
			for entry := range cone.Dim {
				order[g.Row(k, entry)] = cone.First + entry
			}
		}
		p.ConeGroups = append(p.ConeGroups, g)
	}

	index, rows := make([]int32, p.Unknowns()), make([]program.Row, len(order))
	for v := range p.Variables {
		index[v] = int32(v)
	}
	for to, from := range order {
		if from != padding {
			rows[to], index[p.Unknown(from)] = p.Rows[from], int32(p.Unknown(to))
		}
	}
	p.Rows, p.Cones = rows, nil
	p.Duals = program.MapResults(p.Duals, func(a program.Affine) program.Affine { return a.Renumber(p.Graph, index) })
}

func (p *Problem) groupCones() (groups [][]program.ConeRows) {
	key := func(cone program.ConeRows) int {
		if p.isSmall(cone) {
			return 0
		}
		return cone.Dim
	}
	cones := slices.Clone(p.Cones)
	slices.SortStableFunc(cones, func(a, b program.ConeRows) int { return cmp.Or(cmp.Compare(key(a), key(b)), a.Place.Compare(b.Place)) })
	for k, cone := range cones {
		if k == 0 || key(cone) != key(cones[k-1]) {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], cone)
	}
	return groups
}

func (p *Problem) isSmall(cone program.ConeRows) bool {
	return cone.Dim <= largestSmallCone && p.isLocal(p.Rows[cone.First:cone.First+cone.Dim], cone.Place, widestSmallCone)
}

// isLocal reports whether rows hold few variables, and do not link distant stages.
func (p *Problem) isLocal(rows []program.Row, place program.Place, most int) bool {
	variables, stages := map[int32]bool{}, map[int32]bool{}
	for _, row := range rows {
		if len(row.Terms) > most {
			return false
		}
		for _, t := range row.Terms {
			variables[t.Var] = true
			if stage := p.Variables[t.Var].Stage; stage != program.Global {
				stages[stage] = true
			}
		}
	}
	return len(variables) <= most && (place.Stage != program.Global || len(stages) < 2)
}
