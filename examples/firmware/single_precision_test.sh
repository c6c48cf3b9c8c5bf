#!/usr/bin/env bash
# Checks that an image uses the floating-point unit, and has no arithmetic in software.
set -euo pipefail
attributes=$(readelf --arch-specific "$1")
symbols=$(readelf --wide --symbols "$1")

fail() {
  echo "FAILED: $1"
  exit 1
}

grep 'Tag_FP_arch: VFPv4-D16' <<<"$attributes" || fail "the image is not built for the M4F's floating-point unit"
grep 'Tag_ABI_VFP_args: VFP registers' <<<"$attributes" || fail "floats are not passed in its registers"
grep -w quadcopter_solve <<<"$symbols" || fail "the solver's symbols are missing, so nothing can be told from them"
if grep -E '__aeabi_(c?d|[a-z]+2d|f(add|sub|mul|div))| sqrtf?$' <<<"$symbols"; then
  fail "these routines do floating-point arithmetic in software"
fi
