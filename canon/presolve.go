package canon

import (
	"rules_cvx/canon/internal/presolve"
	"rules_cvx/internal/program"
)

// Presolve reduces a program to the standard form that back ends solve. It adds
// formulas to the program's graph, and changes nothing else of it.
func Presolve(p *program.Program) *program.Standard { return presolve.Run(p) }
