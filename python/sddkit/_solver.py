"""The solver, in NumPy's and SciPy's types."""

import os
import threading
import warnings
import weakref
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from ._dialogue import Dialogue, Reply, Request, Status
from ._errors import AccuracyError, Error, InputError, Notice

Matrix = Any
"""A SciPy sparse matrix or array of any format, or a dense array."""


class _Figures(NamedTuple):
    error: float
    """A proved bound on |x - x*| / |x*| in the norm that A defines, or inf."""
    entry: float
    """A proved bound on max|x - x*| / max|x|, or inf."""
    residual: float
    """|b - Ax| / |b| in the 2-norm."""
    iterations: int


class Bounds(_Figures):
    """What is known of a solution x, beside the exact one x*. For several columns, the worst of each figure.

    As a tuple it has error, entry, residual and iterations.
    """

    entry_estimate: float = float("inf")
    """An estimate of max|x - x*| / max|x|, or inf. It is made by default where there is no proof."""
    repaired: bool = False
    """Whether x* and the figures belong to a matrix within rounding of A, whose mirrors agree or rows sum to zero."""


class _CSR(NamedTuple):
    indptr: NDArray[Any]
    indices: NDArray[Any]
    data: NDArray[Any]


def _real(values: Any, name: str) -> NDArray[Any]:
    """Converts to float64. float32 stays, so that the solver knows how the values were rounded."""
    try:
        array = np.asarray(values.toarray() if scipy.sparse.issparse(values) else values)
        if array.dtype.kind not in "biufO" or np.ma.is_masked(values):  # type: ignore[no-untyped-call]
            raise TypeError(f"it has {'masked entries' if array.dtype.kind in 'biuf' else array.dtype}")
        return array if array.dtype == np.float32 else array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as cause:
        raise InputError(f"{name} is not an array of real numbers: {cause}") from None


def _csr(A: Matrix) -> _CSR:
    """Returns arrays that may be A's own."""
    if not scipy.sparse.issparse(A):
        A = _real(A, "A")
    if len(A.shape) != 2 or A.shape[0] != A.shape[1]:
        raise InputError(f"A has the shape {A.shape}, and must be square")
    if getattr(A, "format", "") == "coo":  # Its repeated entries must not add up in a narrow integer.
        A = scipy.sparse.coo_matrix((_real(A.data, "A"), (A.row, A.col)), A.shape)
    A = A.tocsr() if scipy.sparse.issparse(A) else scipy.sparse.csr_matrix(A)
    return _CSR(A.indptr, A.indices[:A.nnz], _real(A.data[:A.nnz], "A"))


def _pass_on(reply: Reply) -> None:
    if reply.message:
        warnings.warn(reply.message, Notice, stacklevel=3)


class Solver:
    """Solves Ax = b for a symmetric diagonally dominant A. A singular A gets the solution of least norm.

    The options are rpcheb's flags. method="direct" makes an exact factor, for very many solves. eps and entry_eps
    are bounds to prove, and tol a residual to reach; without any, the aim is eps=1e-8 and entry_eps=1e-5.
    project accepts a b outside the range, and compensate a positive definite A that no scaling makes dominant.
    laplacian says whether an A whose rows nearly sum to zero is meant for a singular Laplacian.

    No argument is changed. Threads may share a solver, and take turns. After a fork, a Ctrl-C during a call or the
    death of its process, the next call starts another process and sets the matrix up again.
    """

    bounds: Bounds | None = None
    """Those of the last solve."""
    seconds: float = 0.0
    """The time that the solver itself spent on the last call."""

    def __init__(self, A: Matrix, *, method: Literal["auto", "direct", "kmp", "paper"] = "auto",
                 eps: float | None = None, entry_eps: float | None = None, tol: float | None = None,
                 max_iter: int | None = None, project: bool = False, compensate: bool = False,
                 threads: int | None = None, seed: int | None = None, laplacian: bool | None = None) -> None:
        values = {"method": method, "eps": eps, "entry-eps": entry_eps, "tol": tol, "max-iter": max_iter,
                  "threads": threads, "seed": seed, "laplacian": {True: "yes", False: "no", None: None}[laplacian]}
        self._flags = [f"--{name}={value}" for name, value in values.items() if value is not None]
        self._flags += ["--project"] * bool(project) + ["--compensate"] * bool(compensate)
        self._lock = threading.RLock()
        self._matrix: _CSR | None = None
        _solvers.add(self)
        matrix = _csr(A)
        self._dialogue = Dialogue(self._flags)
        try:
            _pass_on(self._change(Request.MATRIX, *matrix))
        except BaseException:
            self.close()
            raise

    @property
    def shape(self) -> tuple[int, int]:
        """That of A."""
        size = len(self._current().indptr) - 1
        return size, size

    def solve(self, b: ArrayLike, x0: ArrayLike | None = None) -> NDArray[np.float64]:
        """Returns x, in the shape of b: a vector, or a right-hand side in each column. x0 is a first guess."""
        arrays = [_real(b, "b")] if x0 is None else [_real(b, "b"), _real(x0, "x0")]
        with self._lock:
            self.bounds = None
            reply = self._ask(Request.SOLVE if x0 is None else Request.SOLVE_FROM, *arrays)
            iterations, residual, error, entry, estimate, repaired = reply.bounds.max(axis=0)[:6].tolist()
            self.bounds = Bounds(error, entry, residual, int(iterations))
            self.bounds.entry_estimate = estimate
            self.bounds.repaired = bool(repaired)
        if reply.status == Status.INACCURATE:
            failure = AccuracyError(reply.message)
            failure.x = reply.x
            raise failure
        _pass_on(reply)
        return reply.x

    def logdet(self) -> float:
        """Returns the logarithm of the product of A's eigenvalues, without the zeros and without their signs.

        This, inverse_diagonal and sample take an exact factor, which is made once.
        """
        return float(self._ask(Request.LOGDET).x[0])

    def inverse_diagonal(self) -> NDArray[np.float64]:
        """Returns the diagonal of A's inverse, or of its pseudoinverse."""
        return self._ask(Request.INVERSE_DIAGONAL).x

    def sample(self, count: int | None = None, rng: "int | np.random.Generator | None" = None) -> NDArray[np.float64]:
        """Returns a draw from the normal distribution with the precision A and the mean 0, or so many as columns."""
        shape = self.shape[:1] if count is None else (count, self.shape[0])
        return self._ask(Request.DRAW, np.random.default_rng(rng).standard_normal(shape).T).x

    def update(self, A: Matrix) -> None:
        """Changes the matrix, which is cheap if its pattern is the same. One that is refused changes nothing."""
        new = _csr(A)
        with self._lock:
            old = self._current()
            if np.array_equal(new.indptr, old.indptr) and np.array_equal(new.indices, old.indices):
                reply = self._change(Request.VALUES, new.data)
            else:
                reply = self._change(Request.MATRIX, *new)
        _pass_on(reply)

    @property
    def preconditioner(self) -> "scipy.sparse.linalg.LinearOperator":
        """A fixed, symmetric approximation of A's inverse: the M of SciPy's cg, minres and lobpcg."""
        from scipy.sparse.linalg import LinearOperator  # It takes longer to import than most solves do.

        def apply(r: ArrayLike) -> NDArray[np.float64]:
            return self._ask(Request.APPLY, _real(r, "the vector")).x

        return LinearOperator(self.shape, matvec=apply, rmatvec=apply, matmat=apply, rmatmat=apply, dtype=np.float64)

    def close(self) -> None:
        """Ends the process. That also happens when the solver is collected, and when Python ends."""
        with self._lock:
            self._matrix = None
            self._dialogue.close()

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _current(self) -> _CSR:
        if self._matrix is None:
            raise Error("the solver is closed")
        return self._matrix

    def _change(self, request: Request, *arrays: NDArray[Any]) -> Reply:
        """Has the process take a matrix's last arrays, and keeps copies for any process that must follow."""
        kept = list(self._matrix or ())[:3 - len(arrays)]
        try:
            reply = self._ask(request, *arrays, meanwhile=lambda: kept.extend(map(np.copy, arrays)))
            self._matrix = _CSR(*kept)
            return reply
        except KeyboardInterrupt:  # The two may now differ.
            self._dialogue.close()
            raise

    def _ask(self, request: Request, *arrays: NDArray[Any], meanwhile: Callable[[], None] = lambda: None) -> Reply:
        with self._lock:
            if not self._dialogue.is_open:
                self._restart()
            reply = self._dialogue.ask(request, *arrays, meanwhile=meanwhile)
            self.seconds = reply.seconds
        if reply.status == Status.REFUSED:
            raise InputError(reply.message)
        return reply

    def _restart(self) -> None:
        matrix = self._current()
        dialogue = Dialogue(self._flags)
        reply = dialogue.ask(Request.MATRIX, *matrix)
        if reply.status != Status.DONE:
            dialogue.close()
            raise Error(reply.message)
        self._dialogue = dialogue


def solve(A: Matrix, b: ArrayLike, x0: ArrayLike | None = None, **options: Any) -> NDArray[np.float64]:
    """Returns the x of Ax = b. The options are Solver's."""
    with Solver(A, **options) as solver:
        return solver.solve(b, x0)


_solvers: "weakref.WeakSet[Solver]" = weakref.WeakSet()


def _after_fork() -> None:
    for solver in _solvers:
        solver._lock = threading.RLock()  # The thread that held it is gone.


os.register_at_fork(after_in_child=_after_fork)
