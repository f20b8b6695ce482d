"""What the package raises."""

from typing import Any


class Error(Exception):
    """The solver failed, or its process ended."""


class InputError(Error, ValueError):
    """A matrix, a vector or an option was refused."""


class AccuracyError(Error, ArithmeticError):
    """The accuracy was not reached. x is the best result, which a solver's bounds describe."""

    x: Any


class Notice(UserWarning):
    """The solver says how it understood a matrix, or that it settled for less than the default accuracy."""
