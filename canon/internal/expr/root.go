package expr

import (
	"errors"
	"slices"

	"rules_cvx/internal/formula"
	"rules_cvx/internal/program"
)

// RootOf is Symmetric.Root for a matrix in the graph of a finished program.
func RootOf(g *formula.Graph, order int, upper []program.MatrixEntry) (root [][]program.Term, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case Failure:
			err = errors.New(r.Message)
		default:
			panic(r)
		}
	}()
	varies := func(e program.MatrixEntry) bool { return g.Node(e.Value).Op != formula.Const }
	s := &Symmetric{Order: order, Upper: upper, b: &Builder{Graph: g}, numeric: !slices.ContainsFunc(upper, varies)}
	return s.Root(), nil
}
