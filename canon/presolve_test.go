package canon_test

import (
	"testing"

	"rules_cvx/canon"
	"rules_cvx/internal/program"
)

func presolved(t *testing.T, spec string) *program.Standard {
	t.Helper()
	model, err := canon.Load("spec.cvx", []byte(spec), nil)
	if err != nil {
		t.Fatal(err)
	}
	return canon.Presolve(model.Program)
}

func TestPresolveLeavesWhatItShould(t *testing.T) {
	const head = "parameter p(8)\nparameter F(2, 8)\nparameter G(20, 8)\nvariable x(8)\n"
	for spec, want := range map[string][5]int{ // variables, equalities, inequalities, checks, entries of P
		"minimize sum_squares(x)\nx[0] == p[0]\nx <= 1":             {7, 0, 7, 1, 7},
		"variable d(8)\nminimize sum_squares(d)\nd == x - p":        {8, 0, 0, 0, 8},
		"minimize sum(x)\nabs(x) <= p":                              {8, 0, 16, 0, 0},
		"minimize sum(x)\nnorm(x) <= p[0]":                          {8, 0, 0, 0, 0},
		"minimize sum(x)\nnorm1(x) <= 1":                            {16, 0, 17, 0, 0},
		"minimize sum_squares(x)\nx <= inf":                         {8, 0, 0, 0, 8},
		"minimize sum_squares(F @ x)":                               {10, 2, 0, 0, 2},
		"minimize sum_squares(G @ x)":                               {8, 0, 0, 0, 36},
		"minimize sum_squares(x)\nx[0] == p[0]\nx[0] == p[1]":       {7, 0, 0, 1, 7},
		"minimize sum_squares(x)\nx[0] == 1\nx[1:] == x[:7] + p[0]": {6, 6, 0, 0, 6},
	} {
		s := presolved(t, head+spec)
		if got := [5]int{len(s.Variables), s.Equalities, s.Inequalities, len(s.Checks), len(s.P)}; got != want {
			t.Errorf("got %v, want %v, for\n%s", got, want, spec)
		}
	}
}

func TestStagesAreFoundHoweverTheyAreWritten(t *testing.T) {
	const head = "parameter A(3, 3)\nparameter B(3, 2)\n"
	for _, spec := range []string{
		"variable X(3, 21)\nvariable U(2, 20)\nminimize sum_squares(U)\nX[:, 1:] == A @ X[:, :20] + B @ U\nsum(U) <= 1",
		"variable U(20, 2)\nvariable X(21, 3)\nminimize sum_squares(U)\nX[k + 1] == A @ X[k] + B @ U[k] for k in range(20)\nsum(U) <= 1",
	} {
		s := presolved(t, head+spec)
		members := map[int32]int{}
		for _, place := range s.Variables {
			members[place.Class]++
		}
		for _, row := range s.Rows[:s.Equalities] {
			members[row.Place.Class]++
		}
		for class, count := range members {
			if len(members) != 8 || count < 20 {
				t.Errorf("class %d of %d has %d members, for\n%s", class, len(members), count, spec)
			}
		}
		if budget := s.Rows[s.Equalities].Place; budget.Stage != program.Global {
			t.Errorf("the budget is at stage %d, for\n%s", budget.Stage, spec)
		}
	}
}
