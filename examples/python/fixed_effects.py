"""Regresses simulated wages on tenure, with an effect for each worker and each firm, here and by SciPy's LSMR.

    python3 fixed_effects.py [WORKERS]
"""

import sys
import time
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.linalg import lsmr

import sddkit

YEARS, TRUE_SLOPE = 5, 0.3
workers = int(sys.argv[1]) if sys.argv[1:] else 200_000
firms = workers // 10
rng = np.random.default_rng(1)

# Each year one worker in ten moves to a firm nearby. Few movers make a thin network, which slows iterations down.
moves = rng.integers(-30, 31, (workers, YEARS)) * (rng.random((workers, YEARS)) < 0.1)
firm = ((rng.integers(firms, size=(workers, 1)) + moves.cumsum(axis=1)) % firms).ravel()
worker = np.repeat(np.arange(workers), YEARS)
spell = np.arange(len(worker))
dummies = sp.hstack([sp.csr_matrix((np.ones(len(spell)), (spell, group))) for group in (worker, firm)], "csr")
effects = dummies @ rng.normal(size=dummies.shape[1])
tenure = effects / 2 + rng.normal(size=len(spell))
wage = TRUE_SLOPE * tenure + effects + rng.normal(size=len(spell))
variables = np.column_stack([tenure, wage])


def slope(fitted_effects: NDArray[Any]) -> float:
    """By Frisch, Waugh and Lovell, it is the slope between what the effects leave of the two variables."""
    x, y = (variables - dummies @ fitted_effects).T
    return float(x @ y / (x @ x))


# The normal equations are the Laplacian of the graph of workers and firms, with the firms' signs flipped.
began = time.perf_counter()
ours = slope(sddkit.solve(dummies.T @ dummies, dummies.T @ variables))
print(f"sddkit: {time.perf_counter() - began:.2f} s, slope {ours:.8f}")

began = time.perf_counter()
scales = 1 / np.sqrt(np.maximum(dummies.getnnz(axis=0), 1))
scaled = dummies @ sp.diags(scales)
theirs = slope(np.column_stack([scales * lsmr(scaled, v, atol=1e-8, btol=1e-8)[0] for v in variables.T]))
print(f"SciPy's LSMR: {time.perf_counter() - began:.2f} s, slope {theirs:.8f}")
assert abs(ours - theirs) < 1e-6
