#!/usr/bin/env python3
"""rpcheb --via 'direct.py {}': SciPy's sparse LU solves the chain's last graph."""

import sys

import numpy
import scipy.io
import scipy.sparse.csgraph
import scipy.sparse.linalg

laplacian = scipy.io.mmread(sys.argv[1]).tocsc().astype(float)

# A Laplacian is singular, so hold one vertex of each component at zero. The last
# is the ground, where there is one.
_, component = scipy.sparse.csgraph.connected_components(laplacian, directed=False)
free = numpy.ones(len(component), dtype=bool)
free[list({part: vertex for vertex, part in enumerate(component)}.values())] = False
if free.any():
    factor = scipy.sparse.linalg.splu(laplacian[free][:, free], permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)

x = numpy.zeros(len(free))
for line in sys.stdin:
    b = numpy.array(line.split(), dtype=float)
    x[free] = factor.solve(b[free])
    print(*x.tolist(), flush=True)
