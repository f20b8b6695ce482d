"""The graph tools. Each runs a program once, on files in a temporary directory."""

import json
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from . import _programs
from ._arrays import CSR, Matrix, csr, real, row_numbers
from ._errors import AccuracyError, Error, InputError, Notice

_Result = TypeVar("_Result")

_REFUSED = (1, 2)
_INACCURATE = 3


def _shared_flags(*, graph: bool | None = None, mirrors: Literal["once", "sum"] | None = None,
                  laplacian: bool | None = None, compensate: bool = False,
                  threads: int | None = None, seed: int | None = None) -> list[str]:
    is_matrix = graph is not None and not graph
    flags = _programs.flags(mirrors=mirrors, laplacian=_programs.yes_or_no(laplacian), threads=threads, seed=seed)
    return flags + _programs.switches(graph=graph, compensate=compensate) + ["--from=npz"] * is_matrix


def _run(program: str, matrix: CSR, flags: list[str], read: Callable[[Path], _Result],
         output: str = "result.npy", **vectors: NDArray[Any] | None) -> _Result:
    """Gives each vector to the flag of its name, and returns what read makes of the output."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.savez(folder / "A", format="csr", shape=matrix.shape, base=0, **matrix._asdict())
        command = [_programs.find(program), "A.npz", "-o", output, *flags]
        for flag, vector in vectors.items():
            if vector is not None:
                np.save(folder / flag, vector)
                command.append(f"--{flag}={flag}.npy")
        run = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
        said = run.stderr.strip()
        if run.returncode == _INACCURATE:
            failure = AccuracyError(_programs.respell(said.partition("; wrote ")[0]))
            failure.x = read(folder / f"{output}.partial")
            raise failure
        if run.returncode in _REFUSED and said.startswith(program):
            raise InputError(_programs.respell(said.splitlines()[-1]))
        if run.returncode != 0:
            raise Error(_programs.cause_of_death(program, run.returncode, said))
        if said:
            warnings.warn(_programs.respell(said), Notice, stacklevel=3)
        return read(folder / output)


def eigenpairs(A: Matrix, k: int, *, mass: ArrayLike | None = None, normalized: bool = False,
               largest_component: bool = False, eps: float | None = None, max_iter: int | None = None,
               **options: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Returns the k lowest eigenvalues above the null space, rising, and their vectors as columns of length 1.

    mass is a lumped mass M, as a vector or a diagonal matrix. The problem is then Ax = λMx, and each x has xᵀMx = 1.
    normalized scales A to a unit diagonal. largest_component leaves zeros in the rows of the others.
    """
    def read(path: Path) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        values = np.array(json.loads(path.with_name("stats.json").read_text())["values"], np.float64)
        return values, np.load(path).reshape(-1, len(values))

    flags = _programs.flags(count=str(k), eps=eps, max_iter=max_iter, stats="stats.json")
    flags += _programs.switches(normalized=normalized, largest=largest_component)
    return _run("fiedler", csr(A), flags + _shared_flags(**options), read, mass=_lumped(mass))


def _lumped(mass: Any) -> NDArray[Any] | None:
    if mass is None:
        return None
    if not scipy.sparse.issparse(mass):
        mass = real(mass, "mass")
    if mass.ndim == 2 and mass.shape[0] == mass.shape[1]:
        if np.count_nonzero(mass.diagonal()) != (mass != 0).sum():
            raise InputError("mass has entries off its diagonal; lump it, as mass.sum(axis=1) does")
        mass = mass.diagonal()
    return real(mass, "mass")


def clusters(A: Matrix, k: int, *, normalized: bool = False, largest_component: bool = False,
             eps: float | None = None, max_iter: int | None = None, **options: Any) -> NDArray[np.int64]:
    """Returns each vertex's spectral cluster, from 0 to k - 1. largest_component gives the others' vertices -1."""
    flags = _programs.flags(clusters=str(k), eps=eps, max_iter=max_iter)
    flags += _programs.switches(normalized=normalized, largest=largest_component)
    return _run("fiedler", csr(A), flags + _shared_flags(**options), _read_labels)


def _read_labels(path: Path) -> NDArray[np.int64]:
    return np.asarray(np.load(path), np.int64)


def resistances(A: Matrix, pairs: ArrayLike, *, eps: float | None = None, **options: Any) -> NDArray[np.float64]:
    """Returns the effective resistance between the two vertices along the last axis of pairs: inf across components.

    If A's diagonal has an excess, that leads to the ground, which is the vertex after the last.
    """
    matrix = csr(A)
    ends = row_numbers(pairs, "pairs", matrix.shape[0] + 1)
    if ends.shape[-1:] != (2,):
        raise InputError(f"pairs has the shape {ends.shape}, and must have two vertices in each row")
    if ends.size == 0:
        return np.empty(ends.shape[:-1])

    def read(path: Path) -> NDArray[np.float64]:
        return np.array(np.load(path)[:, 2], np.float64).reshape(ends.shape[:-1])

    flags = _programs.flags(eps=eps) + _shared_flags(**options)
    return _run("effres", matrix, flags, read, pairs=ends.reshape(-1, 2))


def sparsify(A: Matrix, eps: float = 0.5, *, graph: bool | None = None, **options: Any) -> Matrix:
    """Returns a sample of A's edges that, but for a small chance, keeps each xᵀAx within the relative error eps.

    It is in compressed sparse rows, and of A's kind: weights for weights, or else a matrix with the same row sums.
    """
    matrix = csr(A)
    given = scipy.sparse.csr_matrix((matrix.data, matrix.indices, matrix.indptr), matrix.shape, np.float64, copy=True)
    if graph is None:
        graph = not given.diagonal().any() and not (given.data < 0).any()
    weights, excess = (given, None) if graph else _edges_and_excess(given, matrix.data.dtype)
    flags = _programs.flags(spectral=str(eps)) + _shared_flags(graph=True, **options)
    thin = _run("sparsify", csr(weights), flags, scipy.sparse.load_npz, "result.npz")
    thin = _weights_of(thin) if excess is None else thin + scipy.sparse.diags(excess)
    return scipy.sparse.csr_matrix(thin) if type(A).__name__.endswith("_matrix") else scipy.sparse.csr_array(thin)


def _weights_of(matrix: Matrix) -> Matrix:
    return scipy.sparse.diags(matrix.diagonal()) - matrix


def _edges_and_excess(matrix: Matrix, rounded_to: Any) -> tuple[Matrix, NDArray[np.float64]]:
    """Splits a matrix into a graph and a diagonal. Its error is only relative to xᵀAx if neither is negative."""
    weights = _weights_of(matrix)
    excess = matrix @ np.ones(matrix.shape[0])
    rounding = np.finfo(rounded_to).eps * np.diff(matrix.indptr) * abs(matrix.diagonal())
    mismatch = abs(weights - weights.T) @ np.ones(matrix.shape[0])
    if (weights.data < 0).any():
        raise InputError("A has positive entries off its diagonal; if they are a graph's weights, set graph=True")
    if not ((mismatch <= rounding) & (excess >= -rounding)).all():
        raise InputError("A must be finite, symmetric and diagonally dominant; or give its graph's weights")
    return scipy.sparse.triu(weights), np.where(excess > rounding, excess, 0)
