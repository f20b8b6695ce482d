#!/usr/bin/env python3
"""cg.py A.mtx b.txt > x.txt: SciPy's conjugate gradients, with a chain as the preconditioner."""

import inspect
import subprocess
import sys

import numpy
import numpy.typing
import scipy.io
import scipy.sparse.linalg

Vector = numpy.typing.NDArray[numpy.float64]

matrix = scipy.io.mmread(sys.argv[1]).tocsr()
b = numpy.loadtxt(sys.argv[2])
applications = 0

command = ["rpcheb", "--each", "--apply", sys.argv[1]]
with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as chain:

    def precondition(residual: Vector) -> Vector:
        global applications
        applications += 1
        assert chain.stdin and chain.stdout
        print(*residual.tolist(), file=chain.stdin, flush=True)
        return numpy.array(chain.stdout.readline().split(), dtype=float)

    operator = scipy.sparse.linalg.LinearOperator(matrix.shape, precondition, dtype=float)
    # SciPy 1.12 renamed the relative tolerance.
    relative = "rtol" if "rtol" in inspect.signature(scipy.sparse.linalg.cg).parameters else "tol"
    x, failure = scipy.sparse.linalg.cg(matrix, b, M=operator, atol=0, maxiter=1000, **{relative: 1e-10})

if failure:
    sys.exit("cg.py: no convergence")
print(f"cg.py: {applications} applications", file=sys.stderr)
numpy.savetxt(sys.stdout, x)
