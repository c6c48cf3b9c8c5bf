// Package gazelle is a Gazelle extension that keeps a cvx_solver for each spec, and a
// cvx_solver_test for each spec with a cases file of the same name beside it.
package gazelle

import (
	"github.com/bazelbuild/bazel-gazelle/language"
	"github.com/bazelbuild/bazel-gazelle/rule"
)

const (
	moduleName = "rules_cvx"
	solverKind = "cvx_solver"
	testKind   = "cvx_solver_test"
)

type cvxLanguage struct {
	language.BaseLang
}

// NewLanguage is the entry point that gazelle_binary calls.
func NewLanguage() language.Language { return &cvxLanguage{} }

func (*cvxLanguage) Name() string { return "cvx" }

// Kinds marks only the attributes that name files as ours, so Gazelle leaves the rest to the user.
func (*cvxLanguage) Kinds() map[string]rule.KindInfo {
	return map[string]rule.KindInfo{
		solverKind: {
			NonEmptyAttrs:  map[string]bool{"src": true},
			MergeableAttrs: map[string]bool{"src": true},
		},
		testKind: {
			NonEmptyAttrs:  map[string]bool{"solver": true, "cases": true},
			MergeableAttrs: map[string]bool{"solver": true, "cases": true},
		},
	}
}

func (l *cvxLanguage) Loads() []rule.LoadInfo {
	return l.ApparentLoads(func(string) string { return "" })
}

// ApparentLoads follows the repo_name, if any, that the user's MODULE.bazel gives this module.
func (*cvxLanguage) ApparentLoads(apparentName func(module string) string) []rule.LoadInfo {
	repository := apparentName(moduleName)
	if repository == "" {
		repository = moduleName
	}
	return []rule.LoadInfo{{
		Name:    "@" + repository + "//rules:defs.bzl",
		Symbols: []string{solverKind, testKind},
	}}
}
