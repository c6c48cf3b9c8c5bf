#!/bin/sh
# expect_line.sh LINE FILE prints FILE, and fails unless it has LINE.
cat "$2"
grep -qxF -e "$1" "$2" && exit
echo "FAILED: the program never printed the line: $1"
exit 1
