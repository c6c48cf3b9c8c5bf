#!/usr/bin/env bash
# Each folder of testdata is a workspace. Gazelle must turn its BUILD.in, if any, into its
# BUILD.out, and then leave that alone. Under `bazel run`, this rewrites BUILD.out instead.
set -euo pipefail
gazelle=$PWD/$1
checkout=${BUILD_WORKSPACE_DIRECTORY:-}
unset BUILD_WORKSPACE_DIRECTORY
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

status=0
for folder in tools/gazelle/tests/testdata/*; do
  workspace=$scratch/${folder##*/}
  cp -RL "$folder" "$workspace"
  touch "$workspace/MODULE.bazel"
  for name in BUILD MODULE; do
    [[ ! -f $workspace/$name.in ]] || mv "$workspace/$name.in" "$workspace/$name.bazel"
  done
  for _ in first again; do
    (cd "$workspace" && "$gazelle" -lang=cvx -repo_root=.)
    if [[ -n $checkout ]]; then
      cp "$workspace/BUILD.bazel" "$checkout/$folder/BUILD.out"
    else
      diff -u "$folder/BUILD.out" "$workspace/BUILD.bazel" || status=1
    fi
  done
done
exit "$status"
