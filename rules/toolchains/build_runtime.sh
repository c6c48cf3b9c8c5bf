#!/bin/sh
# build_runtime.sh ZIG OUTPUT TARGET_FLAGS...
# zig has no command that builds its runtime, so link an empty program and keep what the linker got.
set -eu
zig=$1 output=$2
shift 2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export ZIG_LIB_DIR="${zig%/*}/lib" ZIG_GLOBAL_CACHE_DIR="$scratch" ZIG_LOCAL_CACHE_DIR="$scratch"

echo 'void _start(void) {}' >"$scratch/empty.c"
"$zig" cc "$@" -O2 -c "$scratch/empty.c" -o "$scratch/empty.o"
"$zig" cc "$@" -O2 -s "$scratch/empty.o" -o "$scratch/empty"
cp "$scratch"/o/*/libcompiler_rt.a "$output"
