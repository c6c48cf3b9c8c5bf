package emit_test

import (
	"errors"
	"strings"
	"testing"

	"rules_cvx/canon"
	"rules_cvx/emit"
)

const (
	boxSpec  = "parameter a(3)\nvariable x(3)\nminimize sum_squares(x - a)\nsubject to\n  -1 <= x <= 1\n"
	ballSpec = "parameter a(3)\nvariable x(3)\nminimize a @ x\nsubject to\n  norm(x) <= 1\n"
)

func generateWith(t *testing.T, spec, backend, precision string) (*emit.Solver, error) {
	t.Helper()
	model, err := canon.Load("spec.cvx", []byte(spec), nil)
	if err != nil {
		t.Fatal(err)
	}
	return emit.Generate(model.Program, emit.Options{Name: "p", Backend: backend, Precision: precision})
}

func TestALibraryThatCannotServeNamesThoseThatCan(t *testing.T) {
	for _, c := range []struct{ spec, backend, precision, cause, can, cannot string }{
		{ballSpec, "osqp", "double", "second-order cones", "scs, ecos", "osqp"},
		{ballSpec, "scs", "float", "double precision", "ipm", "ecos"},
		{boxSpec, "ecos", "float", "double precision", "osqp", "scs"},
	} {
		_, err := generateWith(t, c.spec, c.backend, c.precision)
		if !errors.Is(err, emit.ErrUnfit) {
			t.Fatalf("%s in %s: got %v", c.backend, c.precision, err)
		}
		cause, others, _ := strings.Cut(err.Error(), "These can:")
		if !strings.Contains(cause, c.cause) || !strings.Contains(others, c.can) || strings.Contains(others, c.cannot) {
			t.Errorf("%s in %s: got %v", c.backend, c.precision, err)
		}
	}
}

func TestOnlyECOSBringsTheGPL(t *testing.T) {
	for _, backend := range []string{"auto", "ipm", "osqp", "scs", "ecos"} {
		solver, err := generateWith(t, boxSpec, backend, "")
		if err != nil {
			t.Fatal(err)
		}
		for _, text := range []string{string(solver.Header), solver.Explanation.String()} {
			if strings.Contains(text, "GPL") != (backend == "ecos") {
				t.Errorf("%s: the licence is wrong in\n%s", backend, text)
			}
		}
		if strings.Contains(string(solver.Header), "cvx_port.h") != emit.IsThirdParty(backend) {
			t.Errorf("%s: only a third-party back end needs the port", backend)
		}
	}
}

func TestOSQPGetsOneRowForTwoLimits(t *testing.T) {
	for backend, want := range map[string]string{"osqp": "3 variables and 3 rows", "scs": "3 variables and 6 rows"} {
		solver, err := generateWith(t, boxSpec, backend, "")
		if err != nil {
			t.Fatal(err)
		}
		if text := solver.Explanation.String(); !strings.Contains(text, want) {
			t.Errorf("%s: want %q in\n%s", backend, want, text)
		}
	}
}
