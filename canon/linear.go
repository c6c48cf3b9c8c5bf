package canon

import (
	"rules_cvx/canon/internal/epigraph"
	"rules_cvx/internal/program"
)

// WithLinearCost returns a program with the same answers whose quadratic cost, if it had one, is in cones.
// It adds formulas to the program's graph, and changes nothing else of it.
func WithLinearCost(s *program.Standard) (*program.Standard, error) { return epigraph.Lift(s) }
