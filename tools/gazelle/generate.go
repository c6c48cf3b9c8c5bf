package gazelle

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/language"
	"github.com/bazelbuild/bazel-gazelle/rule"
)

// folder is one package while its rules are brought up to date.
type folder struct {
	language.GenerateArgs
	live  []*rule.Rule // rules that stay, whether the user's or new
	stale []*rule.Rule // our kinds of rule, whose files are gone
	added []*rule.Rule
}

// GenerateRules adds the rules that are missing and drops those whose files are gone. A rule that
// still has its files is never touched, so one spec can have several solvers under any names.
func (*cvxLanguage) GenerateRules(args language.GenerateArgs) language.GenerateResult {
	f := &folder{GenerateArgs: args}
	f.sortExistingRules()
	for _, file := range args.RegularFiles {
		if stem, ok := strings.CutSuffix(file, ".cvx"); ok {
			solver := f.ensureSolver(file, stem)
			if cases := stem + ".json"; slices.Contains(args.RegularFiles, cases) {
				f.ensureTest(solver, cases)
			}
		}
	}
	return language.GenerateResult{Gen: f.added, Empty: f.removals(), Imports: make([]any, len(f.added))}
}

func (f *folder) sortExistingRules() {
	if f.File == nil {
		return
	}
	lostSolvers := map[string]bool{}
	for _, r := range f.File.Rules {
		if f.is(r, solverKind) && !r.ShouldKeep() && f.isGone(r.AttrString("src")) {
			lostSolvers[r.Name()] = true
		}
	}
	for _, r := range f.File.Rules {
		switch {
		case f.is(r, solverKind) && lostSolvers[r.Name()]:
			f.stale = append(f.stale, rule.NewRule(solverKind, r.Name()))
		case f.is(r, testKind) && !r.ShouldKeep() && (lostSolvers[local(r.AttrString("solver"))] || f.isGone(r.AttrString("cases"))):
			f.stale = append(f.stale, rule.NewRule(testKind, r.Name()))
		default:
			f.live = append(f.live, r)
		}
	}
}

// ensureSolver returns the name of the spec's first solver, which it adds if there is none.
func (f *folder) ensureSolver(spec, stem string) string {
	if existing := f.find(solverKind, "src", spec); existing != nil {
		return existing.Name()
	}
	solver := f.add(solverKind, identifier(stem), "_solver")
	solver.SetAttr("src", spec)
	if f.File == nil || !f.File.HasDefaultVisibility() {
		solver.SetAttr("visibility", []string{"//visibility:public"})
	}
	return solver.Name()
}

func (f *folder) ensureTest(solver, cases string) {
	if f.find(testKind, "cases", cases) == nil {
		test := f.add(testKind, solver+"_test", "_cases")
		test.SetAttr("solver", ":"+solver)
		test.SetAttr("cases", cases)
	}
}

// add makes a rule, and lengthens its name by suffix while another rule or a file has it.
// If it takes a stale rule's name, Gazelle merges the two and the user's attributes live on.
func (f *folder) add(kind, name, suffix string) *rule.Rule {
	for f.isTaken(name) {
		name += suffix
	}
	r := rule.NewRule(kind, name)
	f.added = append(f.added, r)
	f.live = append(f.live, r)
	return r
}

func (f *folder) isTaken(name string) bool {
	named := func(r *rule.Rule) bool { return r.Name() == name }
	return slices.ContainsFunc(f.live, named) || slices.ContainsFunc(f.OtherGen, named) ||
		slices.Contains(f.RegularFiles, name) ||
		slices.Contains(f.RegularFiles, name+".c") || slices.Contains(f.RegularFiles, name+".h")
}

func (f *folder) removals() []*rule.Rule {
	return slices.DeleteFunc(f.stale, func(stale *rule.Rule) bool {
		return slices.ContainsFunc(f.added, func(r *rule.Rule) bool { return r.Name() == stale.Name() })
	})
}

func (f *folder) find(kind, attribute, file string) *rule.Rule {
	for _, r := range f.live {
		if f.is(r, kind) && local(r.AttrString(attribute)) == file {
			return r
		}
	}
	return nil
}

// is allows for a macro that stands in for the kind, through the map_kind or alias_kind directive.
func (f *folder) is(r *rule.Rule, kind string) bool {
	mapped, isMapped := f.Config.KindMap[kind]
	return r.Kind() == kind || isMapped && r.Kind() == mapped.KindName || f.Config.AliasMap[r.Kind()] == kind
}

// isGone reports whether a label names something of this package that does not exist.
// Other packages' labels, and values that are not plain strings, are taken on trust.
func (f *folder) isGone(label string) bool {
	name := local(label)
	if name == "" || strings.HasPrefix(name, "//") || strings.HasPrefix(name, "@") || slices.Contains(f.GenFiles, name) {
		return false
	}
	if slices.ContainsFunc(f.File.Rules, func(r *rule.Rule) bool { return r.Name() == name }) {
		return false
	}
	_, err := os.Stat(filepath.Join(f.Dir, name))
	return errors.Is(err, fs.ErrNotExist)
}

func local(label string) string { return strings.TrimPrefix(label, ":") }

var notInIdentifier = regexp.MustCompile(`[^A-Za-z0-9]+`)

// identifier turns a file's stem into a name that can prefix C symbols.
func identifier(stem string) string {
	name := strings.Trim(notInIdentifier.ReplaceAllString(stem, "_"), "_")
	if name == "" || name[0] <= '9' {
		return strings.TrimSuffix("solver_"+name, "_")
	}
	return name
}
