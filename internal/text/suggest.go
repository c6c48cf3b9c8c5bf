package text

import "strings"

// longestSuggested bounds the quadratic work of comparing two names.
const longestSuggested = 64

// Nearest returns the candidate that name most likely misspells, or "" if none
// is close. Of equally close candidates it takes the first.
func Nearest(name string, candidates []string) string {
	best, reach := "", (len(name)+1)/3
	if len(name) > longestSuggested {
		return best
	}
	for _, candidate := range candidates {
		if max(len(name)-len(candidate), len(candidate)-len(name)) > reach {
			continue
		}
		if d := distance(strings.ToLower(name), strings.ToLower(candidate)); d <= reach {
			best, reach = candidate, d-1
		}
	}
	return best
}

// distance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func distance(a, b string) int {
	older, previous, current := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range current {
		current[j] = j
	}
	for i := range len(a) {
		older, previous, current = previous, current, older
		current[0] = i + 1
		for j := range len(b) {
			cost := min(previous[j], previous[j+1], current[j]) + 1
			switch {
			case a[i] == b[j]:
				cost = min(cost, previous[j])
			case i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j]:
				cost = min(cost, older[j-1]+1)
			}
			current[j+1] = cost
		}
	}
	return current[len(b)]
}
