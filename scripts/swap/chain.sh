#!/bin/sh
# chain.sh FILE > A.chain: a shell loop in place of buildchain.
#
# Each round eliminates what is free to eliminate, and contracts METIS's groups.
set -eu
GROUPS_SH=$(dirname "$0")/groups.sh
export GROUPS_SH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM

edges() { lapcat "$work/chain" --to metis -o "$work/last" && awk '!/^%/ { print $2; exit }' "$work/last"; }

greedyelim "$1" -o "$work/chain"
while [ "$(edges)" -gt 500 ]; do
	# shellcheck disable=SC2016 # The stage's own shell expands the name.
	coarsen "$work/chain" --via-format metis --via '"$GROUPS_SH" {}' | greedyelim -o "$work/chain"
done
cat "$work/chain"
