package canon

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"
	"testing"

	"rules_cvx/internal/text"
)

// Each file holds specs, between lines of ---, that start with `# error: LINE WORD...`.
//
//go:embed testdata/errors/*.cvx
var errorFiles embed.FS

type badSpec struct{ name, source string }

func badSpecs(t testing.TB) []badSpec {
	t.Helper()
	paths, err := fs.Glob(errorFiles, "testdata/errors/*.cvx")
	if err != nil {
		t.Fatal(err)
	}
	var specs []badSpec
	for _, path := range paths {
		source, err := errorFiles.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for i, chunk := range strings.Split(string(source), "---\n") {
			specs = append(specs, badSpec{fmt.Sprint(path, "#", i+1), chunk})
		}
	}
	return specs
}

func firstFault(t *testing.T, source string, dims map[string]int) *text.Error {
	t.Helper()
	_, err := Load("spec.cvx", []byte(source), dims)
	var fault *text.Error
	if !errors.As(err, &fault) {
		t.Fatalf("got the error %v, want one with a place, for\n%.300s", err, source)
	}
	return fault
}

func TestErrorsGiveTheLineAndTheCause(t *testing.T) {
	for _, spec := range badSpecs(t) {
		t.Run(spec.name, func(t *testing.T) {
			heading, _, _ := strings.Cut(spec.source, "\n")
			want := strings.Fields(strings.TrimPrefix(heading, "# error:"))
			fault := firstFault(t, spec.source, nil)
			if strconv.Itoa(fault.Line) != want[0] {
				t.Errorf("want line %s, got %v", want[0], fault)
			}
			for _, word := range want[1:] {
				if !strings.Contains(fault.Message, word) {
					t.Errorf("want the word %q, got %v", word, fault)
				}
			}
		})
	}
}

func TestSeveralFaultsAreReportedButNotTheirConsequences(t *testing.T) {
	_, err := Load("a.cvx", []byte("parameter gain\nvariable x(n)\nvariable y\nminimize sum(x)\ny >= gian\n"), nil)
	want := "a.cvx:2:12: unknown name `n`; declare it above as a dim, parameter, variable or let\n" +
		"    variable x(n)\n" +
		"               ^\n" +
		"a.cvx:5:6: unknown name `gian`; did you mean `gain`?\n" +
		"    y >= gian\n" +
		"         ^"
	if err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func TestUnknownDimIsRefused(t *testing.T) {
	fault := firstFault(t, "dim H = 2\nvariable x(H)", map[string]int{"h": 3})
	if want := `the spec has no dim "h" to override; its dims are H`; fault.Message != want {
		t.Errorf("got %q, want %q", fault.Message, want)
	}
}

func TestTextPastALimitIsRefused(t *testing.T) {
	nested := func(depth int) string { return strings.Repeat("(", depth) + "x" + strings.Repeat(")", depth) }
	load(t, "variable x\nminimize "+nested(1000))
	lists := "let a0 = [x]\n"
	for i := range 1000 {
		lists += fmt.Sprintf("let a%d = [a%d]\n", i+1, i)
	}
	for name, rest := range map[string]string{
		"brackets":   "minimize " + nested(1001),
		"signs":      "minimize " + strings.Repeat("-", 100_000) + "x",
		"powers":     "minimize x" + strings.Repeat("**1", 100_000),
		"lists":      lists,
		"name":       "variable " + strings.Repeat("y", 201),
		"statements": strings.Repeat("x <= 1\n", 100_000),
		"tokens":     "let a = [" + strings.Repeat("1,", 1_000_000) + "]",
		"file":       strings.Repeat(" ", MaxFileSize),
	} {
		if fault := firstFault(t, "variable x\n"+rest, nil); !strings.Contains(fault.Message, "past the limit") {
			t.Errorf("%s: got %v", name, fault)
		}
	}
}

func TestErrorfPointsAtTheObjective(t *testing.T) {
	err := load(t, "variable x\n\nminimize x").Errorf("too %s", "big")
	if want := "spec.cvx:3:1: too big\n"; !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got %q, want the prefix %q", err, want)
	}
}
