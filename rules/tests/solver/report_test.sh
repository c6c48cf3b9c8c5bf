#!/bin/sh
# The report must be of the solver as the rule configures it.
set -ex
grep -q 'small_set_wish' "$1"
grep -q 'float' "$1"
