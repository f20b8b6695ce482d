"""What the package raises."""

import numpy as np
from numpy.typing import NDArray


class Error(Exception):
    """The solver failed, or its process ended."""


class InputError(Error, ValueError):
    """A matrix, a vector or an option was refused."""


class AccuracyError(Error, ArithmeticError):
    """The accuracy was not reached. x is the best solution, and the solver's bounds describe it."""

    x: NDArray[np.float64]


class Notice(UserWarning):
    """The solver says how it understood a matrix, or that it settled for less than the default accuracy."""
