#!/usr/bin/env bash
# Runs an image and checks what it printed. The build fills in the two arrays.
set -u
command=("{command}")
check=("{check}")

transcript=$(mktemp "${TEST_TMPDIR:-/tmp}/transcript.XXXXXX")
trap 'rm -f "$transcript"' EXIT

fail() {
  tail -n 20 "$transcript" | cut -c 1-200
  echo "FAILED: $1"
  exit 1
}
trap 'fail "the program was stopped before it ended"' TERM

command -v "${command[0]}" >/dev/null ||
  fail "${command[0]} is not on the PATH. Debian has QEMU in the packages qemu-system-arm and qemu-user."

"${command[@]}" >"$transcript" </dev/null &
wait $! || fail "the program ended with status $?"

"${check[@]}" "$transcript"
