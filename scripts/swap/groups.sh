#!/bin/sh
# coarsen --via-format metis --via 'groups.sh {} [SIZE]'
#
# Groups of about SIZE vertices, 4 by default, from METIS.
set -eu
graph=$1 size=${2:-4}

parts=$(awk -v size="$size" '!/^%/ { print int($1 / size) + 2; exit }' "$graph")
# gpmetis reports on standard output, and exits with 0 on some failures.
gpmetis -ptype=rb "$graph" "$parts" >"$graph.log" || true
cat "$graph.part.$parts" || {
	cat "$graph.log" >&2
	exit 1
}
