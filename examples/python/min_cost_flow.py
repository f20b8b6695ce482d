"""Finds the cheapest flow through a grid of roads by interior points, here and by SciPy's HiGHS.

    python3 min_cost_flow.py [SIDE]

It minimises cost·x, where Bx = demand and 0 ≤ x ≤ capacity. Each Newton step is a Laplacian system in the prices.
"""

import sys
import time
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.optimize import linprog

import sddkit

Vector = NDArray[Any]

side = int(sys.argv[1]) if sys.argv[1:] else 200
rng = np.random.default_rng(1)
line = sp.diags([-1.0, 1.0], [0, -1], (side, side - 1))
one_way = sp.hstack([sp.kron(line, sp.eye(side)), sp.kron(sp.eye(side), line)])
B = sp.hstack([one_way, -one_way], "csr")  # An arc's column has -1 at its tail and 1 at its head.
cost, capacity = rng.uniform(1, 10, (2, B.shape[1]))
demand = B @ (capacity * rng.random(B.shape[1]))


def longest_step(values: Vector, change: Vector) -> float:
    return 1 / max(1.0, float((-change / values).max()) / 0.99)


def cheapest_cost() -> float:
    """A primal-dual method. gaps has the distances to the lower and upper bounds, and duals their multipliers."""
    x, prices, duals = capacity / 2, np.zeros(B.shape[0]), np.full((2, len(cost)), cost.mean())
    signs = np.array([[1], [-1]])
    with sddkit.Solver(B @ B.T, laplacian=True, project=True) as solver:
        for _ in range(200):
            gaps, unmet = np.array([x, capacity - x]), demand - B @ x
            duality_gap = (gaps * duals).sum() / (cost @ x)
            if duality_gap < 1e-8 and np.linalg.norm(unmet) < 1e-7 * np.linalg.norm(demand):
                return float(cost @ x)
            target = 0.1 * (gaps * duals).mean()
            conductance = 1 / (duals / gaps).sum(axis=0)
            pull = B.T @ prices - cost + (signs * target / gaps).sum(axis=0)
            solver.update(B @ sp.diags(conductance) @ B.T)
            # Far from the optimum a rough solve will do, since the next step mends what it leaves unmet.
            price_change = solver.solve(unmet - B @ (conductance * pull), tol=np.clip(duality_gap, 1e-8, 1e-2))
            flow_change = conductance * (pull + B.T @ price_change)
            dual_change = (target - duals * signs * flow_change) / gaps - duals
            x = x + longest_step(gaps, signs * flow_change) * flow_change
            dual_step = longest_step(duals, dual_change)
            prices, duals = prices + dual_step * price_change, duals + dual_step * dual_change
    raise ArithmeticError("the interior points did not converge")


began = time.perf_counter()
ours = cheapest_cost()
print(f"sddkit: {time.perf_counter() - began:.2f} s, cost {ours:.8g}")

for method in "highs-ds", "highs-ipm":
    began = time.perf_counter()
    theirs = linprog(cost, A_eq=B[1:], b_eq=demand[1:], bounds=np.c_[0 * capacity, capacity], method=method).fun
    print(f"SciPy's {method}: {time.perf_counter() - began:.2f} s, cost {theirs:.8g}")
    assert abs(ours - theirs) < 1e-6 * theirs
