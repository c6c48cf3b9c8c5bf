package problem

import "rules_cvx/internal/program"

// IsChain reports whether stages follow one another, as time steps do and assets do not.
func (p *Problem) IsChain() bool {
	apart := func(a, b int32) bool {
		first, second := p.Variables[a].Stage, p.Variables[b].Stage
		return first != program.Global && second != program.Global && first != second
	}
	for _, e := range p.P {
		if apart(e.Row, e.Col) {
			return true
		}
	}
	for _, row := range p.Rows {
		for _, t := range row.Terms {
			if row.Place.Stage != program.Global && apart(t.Var, row.Terms[0].Var) {
				return true
			}
		}
	}
	return false
}

// Successors maps each place to the next one if that is the same class a stage
// later, and otherwise to itself. When a horizon slides on by a stage, each
// unknown is likely to take its successor's value.
func Successors(places []program.Place) []int {
	next := make([]int, len(places))
	for k, place := range places {
		next[k] = k
		if k+1 < len(places) && place.Stage != program.Global && places[k+1] == (program.Place{Class: place.Class, Stage: place.Stage + 1}) {
			next[k]++
		}
	}
	return next
}

// UnknownSuccessors is Successors for all of v.
func (p *Problem) UnknownSuccessors() []int {
	next := append(Successors(p.Variables), make([]int, len(p.Rows))...)
	for _, span := range [][2]int{{0, p.Equalities}, {p.Equalities, p.Equalities + p.Inequalities}} {
		var places []program.Place
		for _, row := range p.Rows[span[0]:span[1]] {
			places = append(places, row.Place)
		}
		for k, successor := range Successors(places) {
			next[p.Unknown(span[0]+k)] = p.Unknown(span[0] + successor)
		}
	}
	for _, g := range p.ConeGroups {
		for cone, successor := range Successors(g.Places) {
			for entry := range g.Dim {
				next[p.Unknown(g.Row(cone, entry))] = p.Unknown(g.Row(successor, entry))
			}
		}
	}
	return next
}
