"""Solve symmetric diagonally dominant and graph Laplacian systems, with a proved error.

    x = sddkit.solve(A, b)

A Solver keeps its set-up for many solves. The work is done by sddkit's programs, in processes of their own.

eigenpairs, clusters, resistances and sparsify take such a matrix, or a graph's weights for its Laplacian.
A is weights if it has no diagonal and no negative entry, or with graph=True. Their other options are threads and
seed; laplacian and compensate, as Solver has them; and mirrors, for weights that are not symmetric: "once" takes
the mean of an edge's two directions, and "sum" adds them up.
"""

from ._errors import AccuracyError, Error, InputError, Notice
from ._graphs import clusters, eigenpairs, resistances, sparsify
from ._solver import Bounds, Solver, solve

__version__ = "0.2.0"

__all__ = ["AccuracyError", "Bounds", "Error", "InputError", "Notice", "Solver",
           "clusters", "eigenpairs", "resistances", "solve", "sparsify"]
