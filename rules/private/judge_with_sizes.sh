#!/usr/bin/env bash
# judge_with_sizes.sh SIZES JUDGE... prints a solver's sizes, runs the judge, and holds the
# stack that the judge reports to the bound among the sizes.
set -eu
sizes=$1
shift
cat "$sizes"
status=0
verdict=$("$@" 2>&1) || status=$?
echo "$verdict"

bound=$(sed -nE 's/^stack bound: ([0-9]+) bytes$/\1/p' "$sizes")
used=$(sed -nE 's/^stack: ([0-9]+) bytes$/\1/p' <<<"$verdict")
if ((${used:-0} > bound)); then
  echo "FAILED: a solve used $used bytes of stack, but the solver's header promises at most $bound"
  exit 1
fi
exit "$status"
