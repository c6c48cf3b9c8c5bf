package problem

import (
	"fmt"
	"slices"
	"strings"

	"rules_cvx/internal/program"
)

// Legend says where the spec's variables and labelled constraints are in v, a line each, for those who read the C.
func (p *Problem) Legend() []string {
	var lines []string
	for k, result := range slices.Concat(p.Values, p.Duals) {
		what := result.Name
		if k >= len(p.Values) {
			what = "the dual of " + what
		}
		if ranges := rangesOf(result); !result.IsOutput && ranges != "" {
			lines = append(lines, what+" comes from "+ranges)
		}
	}
	return lines
}

func rangesOf(result program.Result) string {
	const mostShown = 6
	var unknowns []int32
	for _, entry := range result.Entries {
		for _, t := range entry.Terms {
			unknowns = append(unknowns, t.Var)
		}
	}
	slices.Sort(unknowns)
	unknowns = slices.Compact(unknowns)
	var ranges []string
	for first, k := 0, 1; k <= len(unknowns); k++ {
		if k == len(unknowns) || unknowns[k] != unknowns[k-1]+1 {
			ranges, first = append(ranges, fmt.Sprintf("v[%d..%d]", unknowns[first], unknowns[k-1])), k
		}
	}
	if len(ranges) > mostShown {
		ranges = append(ranges[:mostShown], "and more")
	}
	return strings.Join(ranges, ", ")
}
