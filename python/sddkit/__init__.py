"""Solve symmetric diagonally dominant and graph Laplacian systems, with a proved error.

    x = sddkit.solve(A, b)

A Solver keeps its set-up for many solves. The work is done by the program rpcheb, in a process of its own.
"""

from ._errors import AccuracyError, Error, InputError, Notice
from ._solver import Bounds, Solver, solve

__all__ = ["AccuracyError", "Bounds", "Error", "InputError", "Notice", "Solver", "solve"]
