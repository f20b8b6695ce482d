#!/bin/sh
# greedyelim --degree all --via-format metis --via 'order.sh {}'
#
# A nested dissection order from METIS, which keeps an exact factor sparse.
set -eu
graph=$1

# ndmetis reports on standard output, and exits with 0 on some failures.
ndmetis "$graph" >"$graph.log" || true
cat "$graph.iperm" || {
	cat "$graph.log" >&2
	exit 1
}
