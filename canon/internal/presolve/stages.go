package presolve

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"rules_cvx/internal/program"
)

// places holds the place of everything in a program.
type places struct{ variables, rows, cones, residuals []program.Place }

const (
	fewestStages = 4
	mostSeeds    = 10
	unreached    = math.MinInt32
	global       = math.MinInt32 + 1
)

// findPlaces discovers what repeats. It guesses that one axis of one family
// counts the stages, spreads that count through the rows, and keeps the guess
// that leaves the fewest distinct classes and global nodes. A poor guess costs
// speed and code size, never correctness.
func findPlaces(p *program.Program) *places {
	graph := newIncidence(p)
	best := make([]program.Place, len(graph.family))
	for node, f := range graph.family {
		best[node] = program.Place{Class: f, Stage: program.Global}
	}
	lowest := len(best)
	for _, each := range graph.seeds() {
		if found, distinct := spread(graph, each).places(); distinct < lowest {
			best, lowest = found, distinct
		}
	}
	take := func(n int) (taken []program.Place) {
		taken, best = best[:n], best[n:]
		return taken
	}
	rows := len(p.Equalities) + len(p.Inequalities)
	for _, cone := range p.Cones {
		rows += len(cone.Rows)
	}
	found := &places{variables: take(len(p.Variables)), rows: take(rows), cones: take(len(p.Cones))}
	found.residuals = best
	return found
}

type seed struct {
	family int32
	axis   axis
}

// seeds lists the guesses: the user's variables first, and one helper family for each other length.
func (g *incidence) seeds() []seed {
	var seeds []seed
	tried := map[int]int{}
	for _, helpers := range []bool{false, true} {
		for f, each := range g.families {
			for _, a := range each.axes() {
				fresh := tried[a.length] == 0 || !helpers && tried[a.length] < 2
				if each.helper == helpers && a.length >= fewestStages && fresh {
					tried[a.length]++
					seeds = append(seeds, seed{int32(f), a})
				}
			}
		}
	}
	slices.SortStableFunc(seeds, func(a, b seed) int { return cmp.Compare(b.axis.length, a.axis.length) })
	return seeds[:min(len(seeds), mostSeeds)]
}

// labelling gives nodes a stage, and a part to play within their family.
type labelling struct {
	*incidence
	stage, part []int32
	longestSpan int32 // a node whose neighbours lie further apart is global
	widest      int32
	fitted      []bool
	ranks       map[[2]int32]int32 // by family and stage, the parts given out
}

func spread(g *incidence, from seed) *labelling {
	l := &labelling{
		incidence:   g,
		stage:       slices.Repeat([]int32{unreached}, len(g.family)),
		part:        make([]int32, len(g.family)),
		longestSpan: int32(max(2, from.axis.length/2)),
		fitted:      make([]bool, len(g.families)),
		ranks:       map[[2]int32]int32{},
	}
	for front := l.labelAlong(from.family, from.axis, 0); len(front) > 0; {
		front = l.advance(front)
	}
	return l
}

// labelAlong labels what is left of a family by its index along an axis.
func (l *labelling) labelAlong(f int32, a axis, offset int32) (labelled []int32) {
	l.fitted[f] = true
	for ordinal, node := range l.families[f].members {
		if l.stage[node] == unreached {
			index := a.index(ordinal)
			l.stage[node], l.part[node] = int32(index)+offset, int32(ordinal-index*a.stride)
			labelled = append(labelled, node)
		}
	}
	return labelled
}

// advance labels the neighbours of the front, and returns the next front.
func (l *labelling) advance(front []int32) (next []int32) {
	proposed := map[int32]int32{}
	byFamily := map[int32][]int32{}
	for _, from := range front {
		for _, node := range l.neighbours[from] {
			if _, seen := proposed[node]; seen || l.stage[node] != unreached {
				continue
			}
			first, last := l.span(node)
			if last-first > l.longestSpan {
				l.stage[node] = global
				continue
			}
			l.widest = max(l.widest, last-first)
			proposed[node] = last
			byFamily[l.family[node]] = append(byFamily[l.family[node]], node)
		}
	}
	for _, f := range slices.Sorted(maps.Keys(byFamily)) {
		nodes := byFamily[f]
		slices.Sort(nodes)
		if a, offset, ok := l.fit(f, nodes, proposed); ok {
			next = append(next, l.labelAlong(f, a, offset)...)
			continue
		}
		for _, node := range nodes {
			key := [2]int32{f, proposed[node]}
			l.ranks[key]++
			l.stage[node], l.part[node] = proposed[node], -l.ranks[key]
		}
		next = append(next, nodes...)
	}
	return next
}

func (l *labelling) span(node int32) (first, last int32) {
	first, last = math.MaxInt32, math.MinInt32
	for _, other := range l.neighbours[node] {
		if stage := l.stage[other]; stage > global {
			first, last = min(first, stage), max(last, stage)
		}
	}
	return first, last
}

// fit finds the axis that most proposed stages follow. It corrects the ends of a
// horizon, where a node lacks the neighbour that sets its stage elsewhere.
func (l *labelling) fit(f int32, nodes []int32, proposed map[int32]int32) (best axis, offset int32, ok bool) {
	if l.fitted[f] || len(nodes) < fewestStages-1 {
		return axis{}, 0, false
	}
	most := len(nodes) * 3 / 5
	for _, a := range l.families[f].axes() {
		votes := map[int32]int{}
		for _, node := range nodes {
			ordinal, _ := slices.BinarySearch(l.families[f].members, node)
			shift := proposed[node] - int32(a.index(ordinal))
			if votes[shift]++; votes[shift] > most {
				best, offset, most, ok = a, shift, votes[shift], true
			}
		}
	}
	return best, offset, ok
}

// places returns each node's place, and a measure of how much does not repeat.
func (l *labelling) places() (found []program.Place, distinct int) {
	key := func(node int) [2]int32 { return [2]int32{l.family[node], l.part[node]} }
	classes, first := map[[2]int32]int32{}, int32(math.MaxInt32)
	for node, stage := range l.stage {
		if stage > global {
			classes[key(node)], first = 0, min(first, stage)
		}
	}
	byKey := func(a, b [2]int32) int {
		return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(max(a[1], -a[1]), max(b[1], -b[1])), cmp.Compare(a[1], b[1]))
	}
	for class, each := range slices.SortedFunc(maps.Keys(classes), byKey) {
		classes[each] = int32(class)
	}
	found = make([]program.Place, len(l.stage))
	for node, stage := range l.stage {
		if stage > global {
			found[node] = program.Place{Class: classes[key(node)], Stage: stage - first}
		} else {
			found[node] = program.Place{Class: l.family[node], Stage: program.Global}
			distinct++
		}
	}
	return found, distinct + len(classes)*int(1+l.widest)/2
}
