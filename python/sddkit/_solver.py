"""The solver, in NumPy's and SciPy's types."""

import numbers
import os
import threading
import warnings
import weakref
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from . import _programs
from ._arrays import CSR, Matrix, csr, fixed_rows, real
from ._dialogue import Dialogue, DiedIdle, Reply, Request, Status
from ._errors import AccuracyError, Error, InputError, Notice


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


def _pass_on(reply: Reply) -> None:
    if reply.message:
        warnings.warn(reply.message, Notice, stacklevel=3)


class Solver:
    """Solves Ax = b for a symmetric diagonally dominant A. A singular A gets the solution of least norm.

    method="direct" makes an exact factor, for very many solves. eps and entry_eps are bounds to prove,
    and tol a residual to reach; without any, the aim is eps=1e-8 and entry_eps=1e-5.
    fixed=(rows, values) holds those unknowns at one value, a value each, or a column of values for each problem.
    project accepts a b outside the range, and compensate a positive definite A that no scaling makes dominant.
    laplacian says whether an A whose rows nearly sum to zero is meant for a singular Laplacian.

    No argument is changed. Threads may share a solver, and take turns. A copy, a pickled solver, one in the child of
    a fork and one whose process has ended each start a process at their next call, and set the matrix up again.
    """

    bounds: Bounds | None = None
    """Those of the last solve."""
    seconds: float = 0.0
    """The time that the solver itself spent on the last call."""

    def __init__(self, A: Matrix, *, method: Literal["auto", "direct", "kmp", "paper"] = "auto",
                 eps: float | None = None, entry_eps: float | None = None, tol: float | None = None,
                 max_iter: int | None = None, project: bool = False, compensate: bool = False,
                 threads: int | None = None, seed: int | None = None, laplacian: bool | None = None,
                 fixed: tuple[ArrayLike, ArrayLike] | None = None) -> None:
        self._flags = _programs.flags(method=method, eps=eps, entry_eps=entry_eps, tol=tol, max_iter=max_iter,
                                      threads=threads, seed=seed, laplacian=_programs.yes_or_no(laplacian))
        self._flags += _programs.switches(project=project, compensate=compensate)
        matrix = csr(A)
        self._fixed = () if fixed is None else fixed_rows(fixed, matrix.shape[0])
        self._matrix: CSR | None = None
        self._stand_alone()
        self._dialogue: Dialogue | None = Dialogue(self._flags)
        try:
            _pass_on(self._change(matrix))
        except BaseException:
            self.close()
            raise

    def _stand_alone(self) -> None:
        """Gives a solver that is new, copied or forked a lock of its own, and no process."""
        self._lock = threading.RLock()
        self._dialogue = None
        _solvers.add(self)

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            return {name: value for name, value in vars(self).items() if name not in ("_lock", "_dialogue")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._stand_alone()

    @property
    def shape(self) -> tuple[int, int]:
        """That of A."""
        return self._current().shape

    def solve(self, b: ArrayLike | None = None, x0: ArrayLike | None = None, *, eps: float | None = None,
              entry_eps: float | None = None, tol: float | None = None) -> NDArray[np.float64]:
        """Returns x, in the shape of b: a vector, or a right-hand side in each column. x0 is a first guess.

        With fixed values, b is zero unless given. eps, entry_eps and tol replace all three of the solver's, this once.
        """
        arrays = [self._right_side(b)] + ([] if x0 is None else [real(x0, "x0")])
        request = Request.SOLVE if x0 is None else Request.SOLVE_FROM
        if any(bound is not None for bound in (eps, entry_eps, tol)):
            request = Request.SOLVE_WITHIN
            arrays += [np.empty(0)] * (x0 is None) + [_accuracy(eps=eps, entry_eps=entry_eps, tol=tol)]
        with self._lock:
            self.bounds = None
            reply = self._ask(request, *arrays)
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
        new = csr(A)
        with self._lock:
            old = self._current()
            has_same_entries = np.array_equal(new.indptr, old.indptr) and np.array_equal(new.indices, old.indices)
            reply = self._change(new, old if has_same_entries else None)
        _pass_on(reply)

    @property
    def preconditioner(self) -> "scipy.sparse.linalg.LinearOperator":
        """A fixed, symmetric approximation of A's inverse: the M of SciPy's cg, minres and lobpcg."""
        from scipy.sparse.linalg import LinearOperator  # It takes longer to import than most solves do.

        def apply(r: ArrayLike) -> NDArray[np.float64]:
            return self._ask(Request.APPLY, real(r, "the vector")).x

        return LinearOperator(self.shape, matvec=apply, rmatvec=apply, matmat=apply, rmatmat=apply, dtype=np.float64)

    def close(self) -> None:
        """Ends the process. That also happens when the solver is collected, and when Python ends."""
        with self._lock:
            self._matrix = None
            self._end_process()

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _current(self) -> CSR:
        if self._matrix is None:
            raise Error("the solver is closed")
        return self._matrix

    def _right_side(self, b: ArrayLike | None) -> NDArray[Any]:
        """One column serves every column of fixed values."""
        if b is None and not self._fixed:
            raise InputError("b is needed, since no values are fixed")
        b = np.zeros(self.shape[0]) if b is None else real(b, "b")
        if self._fixed and self._fixed[1].ndim == 2 and b.ndim > 0 and b.size == len(b):
            return np.repeat(b.reshape(-1, 1), self._fixed[1].shape[1], axis=1)
        return b

    def _set_up_request(self, matrix: CSR) -> tuple[Any, ...]:
        return (Request.FIXED_MATRIX if self._fixed else Request.MATRIX, *matrix, *self._fixed)

    def _change(self, matrix: CSR, same_entries: CSR | None = None) -> Reply:
        """Has the process take a matrix, and keeps a copy for any process that must follow."""
        copies: list[CSR] = []

        def copy() -> None:
            indptr, indices = same_entries[:2] if same_entries else (matrix.indptr.copy(), matrix.indices.copy())
            copies.append(CSR(indptr, indices, matrix.data.copy()))

        request = (Request.VALUES, matrix.data) if same_entries else self._set_up_request(matrix)
        try:
            reply = self._ask(*request, meanwhile=copy)
            self._matrix = copies[-1]
            return reply
        except KeyboardInterrupt:  # The two may now differ.
            self._end_process()
            raise

    def _ask(self, request: Request, *arrays: NDArray[Any], meanwhile: Callable[[], None] = lambda: None) -> Reply:
        with self._lock:
            try:
                reply = self._running().ask(request, *arrays, meanwhile=meanwhile)
            except DiedIdle:
                if self._matrix is None:
                    raise
                reply = self._running().ask(request, *arrays, meanwhile=meanwhile)
            self.seconds = reply.seconds
        if reply.status == Status.REFUSED:
            raise InputError(reply.message)
        return reply

    def _running(self) -> Dialogue:
        """Returns the dialogue, after starting a process for it if need be."""
        if self._dialogue and self._dialogue.is_open:
            return self._dialogue
        request = self._set_up_request(self._current())
        dialogue = Dialogue(self._flags)
        reply = dialogue.ask(*request)
        if reply.status != Status.DONE:
            dialogue.close()
            raise Error(reply.message)
        self._dialogue = dialogue
        return dialogue

    def _end_process(self) -> None:
        if self._dialogue:
            self._dialogue.close()


def _accuracy(**bounds: float | None) -> NDArray[np.float64]:
    for name, bound in bounds.items():
        if bound is not None and not (isinstance(bound, numbers.Real) and 0 < bound < 1):
            raise InputError(f"{name} must lie between 0 and 1, as 1e-8 does, not at {bound!r}")
    return np.array([bound or 0 for bound in bounds.values()], np.float64)


def solve(A: Matrix, b: ArrayLike | None = None, x0: ArrayLike | None = None, **options: Any) -> NDArray[np.float64]:
    """Returns the x of Ax = b. The options are Solver's."""
    with Solver(A, **options) as solver:
        return solver.solve(b, x0)


_solvers: "weakref.WeakSet[Solver]" = weakref.WeakSet()


def _after_fork() -> None:
    for solver in list(_solvers):
        solver._stand_alone()  # The thread that held its lock is gone.


os.register_at_fork(after_in_child=_after_fork)
