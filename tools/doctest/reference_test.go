package main

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/bazelbuild/buildtools/build"
)

var update = flag.Bool("update", false, "rewrite the reference in docs/rules.md")

const (
	rulesPage = "../../docs/rules.md"
	opening   = "<!-- From the docstrings: go test ./tools/doctest -update -->\n"
	closing   = "<!-- End of the docstrings -->\n"
)

func TestRulesReferenceMatchesDocstrings(t *testing.T) {
	page, err := os.ReadFile(rulesPage)
	if err != nil {
		t.Fatal(err)
	}
	before, rest, _ := strings.Cut(string(page), opening)
	got, after, found := strings.Cut(rest, closing)
	if !found {
		t.Fatalf("%s lacks the comments around its reference", rulesPage)
	}
	want := ""
	for _, macro := range publicMacros(t) {
		want += describe(t, macro)
	}
	if *update {
		if err := os.WriteFile(rulesPage, []byte(before+opening+want+closing+after), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if got != want {
		t.Errorf("%s is stale; run go test ./tools/doctest -update. The reference should read:\n%s", rulesPage, want)
	}
}

func parse(t *testing.T, path string) []build.Expr {
	t.Helper()
	source, err := os.ReadFile("../../" + path)
	if err != nil {
		t.Fatal(err)
	}
	file, err := build.ParseBzl(path, source)
	if err != nil {
		t.Fatal(err)
	}
	return file.Stmt
}

// publicMacros returns the functions that defs.bzl exports, in its order.
func publicMacros(t *testing.T) (macros []*build.DefStmt) {
	t.Helper()
	definitions := map[string]*build.DefStmt{}
	for _, statement := range parse(t, "rules/defs.bzl") {
		switch s := statement.(type) {
		case *build.LoadStmt:
			for _, loaded := range parse(t, strings.ReplaceAll(s.Module.Value, ":", "/")) {
				if function, ok := loaded.(*build.DefStmt); ok {
					definitions[function.Name] = function
				}
			}
		case *build.AssignExpr:
			if name := build.FormatString(s.LHS); definitions[name] != nil {
				macros = append(macros, definitions[name])
			} else if name != strings.ToUpper(name) {
				t.Errorf("%s is not a macro, so it has no docstring to go in the reference", name)
			}
		}
	}
	return macros
}

var (
	argumentStart = regexp.MustCompile(`\n      ([*\w]+): `)
	lineStart     = regexp.MustCompile(`\n +`)
)

func describe(t *testing.T, macro *build.DefStmt) string {
	t.Helper()
	docstring, ok := macro.Body[0].(*build.StringExpr)
	if !ok {
		t.Fatalf("%s has no docstring", macro.Name)
	}
	summary, arguments, _ := strings.Cut(docstring.Value, "\n\n    Args:")
	names, meanings := argumentStart.FindAllStringSubmatch(arguments, -1), argumentStart.Split(arguments, -1)[1:]

	text := fmt.Sprintf("\n## %s\n\n%s\n\n| Attribute | Default | Meaning |\n|---|---|---|\n", macro.Name, lineStart.ReplaceAllString(summary, "\n"))
	for i, parameter := range macro.Params {
		name, value, optional := strings.Cut(build.FormatString(parameter), " = ")
		if i >= len(names) || names[i][1] != name {
			t.Fatalf("the docstring of %s does not have %s in its place", macro.Name, name)
		}
		switch {
		case optional:
			value = "`" + value + "`"
		case !strings.HasPrefix(name, "*"):
			value = "required"
		}
		text += fmt.Sprintf("| `%s` | %s | %s |\n", name, value, squeeze(meanings[i]))
	}
	return text
}
