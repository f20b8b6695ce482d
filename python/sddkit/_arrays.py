"""Turns what the caller has into the arrays that the programs take."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Matrix = Any
"""A SciPy sparse matrix or array of any format, or a dense array."""


class CSR(NamedTuple):
    indptr: NDArray[Any]
    indices: NDArray[Any]
    data: NDArray[Any]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.indptr) - 1, len(self.indptr) - 1


def real(values: Any, name: str) -> NDArray[Any]:
    """Converts to float64. float32 stays, so that the solver knows how the values were rounded."""
    try:
        array = np.asarray(values.toarray() if scipy.sparse.issparse(values) else values)
        if array.dtype.kind not in "biufO" or np.ma.is_masked(values):  # type: ignore[no-untyped-call]
            raise TypeError(f"it has {'masked entries' if array.dtype.kind in 'biuf' else array.dtype}")
        return array if array.dtype == np.float32 else array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as cause:
        raise InputError(f"{name} is not an array of real numbers: {cause}") from None


def row_numbers(values: ArrayLike, name: str, count: int) -> NDArray[np.int64]:
    """Converts to whole numbers from 0 to below count."""
    array = real(values, name)
    if np.asarray(values).dtype == bool:
        raise InputError(f"{name} must be numbers, and not a mask; np.flatnonzero converts one")
    is_row = (array >= 0) & (array < count) & (array == np.floor(array))
    if not is_row.all():
        raise InputError(f"{name} must be whole numbers from 0 to {count - 1}, and one is {array[~is_row][0]:.15g}")
    return array.astype(np.int64)


def csr(A: Matrix) -> CSR:
    """Returns arrays that may be A's own."""
    if not scipy.sparse.issparse(A):
        A = real(A, "A")
    if len(A.shape) != 2 or A.shape[0] != A.shape[1]:
        raise InputError(f"A has the shape {A.shape}, and must be square")
    if getattr(A, "format", "") == "coo":  # Its repeated entries must not add up in a narrow integer.
        A = scipy.sparse.coo_matrix((real(A.data, "A"), (A.row, A.col)), A.shape)
    A = A.tocsr() if scipy.sparse.issparse(A) else scipy.sparse.csr_matrix(A)
    return CSR(A.indptr, A.indices[:A.nnz], real(A.data[:A.nnz], "A"))


def fixed_rows(fixed: tuple[ArrayLike, ArrayLike], count: int) -> tuple[NDArray[Any], ...]:
    """Returns two new arrays: each row once, in rising order, and its value or its values. Without rows, none."""
    if not (isinstance(fixed, (tuple, list)) and len(fixed) == 2):
        raise InputError("fixed must be a pair: the rows, and their values")
    rows = np.atleast_1d(row_numbers(fixed[0], "the fixed rows", count))
    values = real(fixed[1], "the fixed values")
    if values.ndim == 0:
        values = np.full(rows.shape, values)
    if rows.ndim != 1 or values.ndim > 2 or len(values) != len(rows):
        raise InputError(f"the fixed rows have the shape {rows.shape}, and their values {values.shape}; "
                         "give a vector of rows, and a value or a row of values for each")
    distinct, first, place = np.unique(rows, return_index=True, return_inverse=True)
    if not np.array_equal(values[first][place], values, equal_nan=True):
        raise InputError("a row is fixed twice, at different values")
    return (distinct, values[first]) if len(rows) else ()
