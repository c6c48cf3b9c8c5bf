#!/bin/sh
# No real solver breaks its bound on the stack, so this gives the check made-up figures.
set -ex
sizes=$TEST_TMPDIR/sizes
echo 'stack bound: 100 bytes' >"$sizes"
"$1" "$sizes" echo 'stack: 100 bytes'
if "$1" "$sizes" echo 'stack: 104 bytes'; then exit 1; fi
