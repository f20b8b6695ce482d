#!/usr/bin/env python3
"""cover.py A.mtx: an outside reduction, in place of sdd2lap.

Prints Gremban's double cover of an SDD matrix as an edge list. Unknown i has the
copies i and -i, and 0 is the ground. Put b on the first copies and -b on the
second; x is then half the difference between the two.
"""

import sys

import scipy.io
import scipy.sparse

ROUNDING = 1e-13

matrix = scipy.sparse.csr_matrix(scipy.io.mmread(sys.argv[1]), dtype=float)
diagonal = matrix.diagonal()
excess = 2 * diagonal - abs(matrix).sum(axis=1).A1
if (excess < -ROUNDING * diagonal).any():
    sys.exit("cover.py: the matrix is not diagonally dominant")

upper = scipy.sparse.triu(matrix, k=1, format="coo")
for i, j, entry in zip(upper.row + 1, upper.col + 1, upper.data):
    other = j if entry < 0 else -j  # A positive entry joins unlike copies.
    print(i, other, abs(entry))
    print(-i, -other, abs(entry))
for i, (extra, whole) in enumerate(zip(excess, diagonal), start=1):
    weight = extra if extra > ROUNDING * whole else 0  # A zero still declares the vertex.
    print(i, 0, weight)
    print(-i, 0, weight)
