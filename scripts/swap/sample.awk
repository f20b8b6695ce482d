#!/usr/bin/awk -f
# lstree | sparsify --via 'awk -v kappa=30 -f sample.awk'
#
# Keeps the tree, and each other edge with a chance of its stretch over kappa.
# The columns are u, v, conductance, stretch, and 1 for an edge of the tree.
BEGIN {
	FS = OFS = "\t"
	if (!kappa) kappa = 30
	srand(1)
}
$5 || rand() * kappa < $4 { print $1, $2, $3 }
