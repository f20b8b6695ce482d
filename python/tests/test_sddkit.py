"""Tests of the installed package. e2e/library_test.go builds the wheel, and runs them."""

import copy
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg as sla
from numpy.testing import assert_allclose, assert_array_equal

import sddkit


def mesh(side, shift=0.0):
    line = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (side, side))
    return (sp.kronsum(line, line) + shift * sp.identity(side * side)).tocsr()


def noise(*shape):
    return np.random.default_rng(1).standard_normal(shape)


def pid_of(solver):
    return solver._dialogue._process.pid


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return bool(state) and not state.startswith("Z")


class Case(unittest.TestCase):
    def assert_solves(self, solver, A):
        want = noise(A.shape[0])
        error = solver.solve(A @ want) - want
        self.assertLessEqual(np.sqrt(error @ (A @ error) / (want @ (A @ want))), solver.bounds.error + 1e-13)
        self.assertLessEqual(solver.bounds.error, 1e-8)
        self.assertLessEqual(abs(error).max() / abs(want).max(), solver.bounds.entry + 1e-11)
        self.assertLessEqual(solver.bounds.entry, 1e-5)


class Solving(Case):
    def test_any_format_and_dtype(self):
        A, b = mesh(4), np.arange(16)
        want = np.linalg.solve(A.toarray(), b)
        forms = [A.asformat(name) for name in ("csc", "coo", "lil", "dok", "dia", "bsr")]
        forms += [A.astype(kind) for kind in (np.int8, np.int64, np.float32, np.longdouble)]
        forms += [sp.csr_array(A), A.toarray(), A.todense(), A.toarray().tolist(), A.toarray().astype(">f2")]
        wide = A.copy()
        wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)
        for form in [*forms, wide]:
            with self.subTest(form=type(form), dtype=getattr(form, "dtype", None)):
                assert_allclose(sddkit.solve(form, b), want, rtol=1e-10)

    def test_repeated_entries_add_up_beyond_a_narrow_type(self):
        A = sp.coo_matrix((np.array([100, 100], np.int8), ([0, 0], [0, 0])))
        assert_allclose(sddkit.solve(A, [400]), [2])

    def test_x_has_the_shape_of_b(self):
        A, B = mesh(30), noise(900, 7)
        want = sla.spsolve(A.tocsc(), B)
        with sddkit.Solver(A) as solver:
            for columns in (np.s_[:], np.s_[::2], np.s_[:1], 3):
                for order in "CF":
                    x = solver.solve(np.asarray(B, order=order)[:, columns])
                    self.assertEqual(x.shape, want[:, columns].shape)
                    assert_allclose(x, want[:, columns], atol=1e-6)

    def test_a_guess_saves_iterations_and_nothing_is_changed(self):
        A, b = mesh(40), noise(1600)
        with sddkit.Solver(A) as solver:
            x = solver.solve(b)
            self.assertGreater(solver.bounds.iterations, 0)
            kept = x.copy()
            solver.solve(b, x0=x)
            self.assertEqual(solver.bounds.iterations, 0)
        assert_array_equal(x, kept)
        assert_array_equal(b, noise(1600))
        self.assertEqual((A != mesh(40)).nnz, 0)

    def test_an_accuracy_for_one_solve(self):
        A, b = mesh(40), noise(1600)
        with sddkit.Solver(A, tol=1e-6) as solver:
            rough = solver.solve(b, eps=0.01)
            self.assertTrue(1e-6 < solver.bounds.error <= 0.01)
            solver.solve(b, rough, entry_eps=1e-10)
            self.assertLessEqual(solver.bounds.entry, 1e-10)
            solver.solve(b)
            self.assertTrue(1e-9 < solver.bounds.residual <= 1e-6)
            self.assertRaisesRegex(sddkit.InputError, "^tol must", solver.solve, b, tol=0)

    def test_fixed_values(self):
        A, b, rows = mesh(12), noise(144), [100, 3, 50, 3]
        values = np.array([[1, 4], [2, 5], [3, 6], [2, 5]])

        def held(A, b, values):
            dense, b = A.toarray(), b.copy()
            dense[rows], b[rows] = np.eye(144)[rows], values
            return np.linalg.solve(dense, b)

        assert_allclose(sddkit.solve(A, b, fixed=(rows, 7)), held(A, b, 7), atol=1e-6)
        assert_allclose(sddkit.solve(A, fixed=(rows, values)), held(A, np.zeros((144, 2)), values), atol=1e-6)
        assert_allclose(sddkit.solve(A, b, fixed=(rows, values)), held(A, np.c_[b, b], values), atol=1e-6)
        with sddkit.Solver(A, fixed=(rows, values)) as solver:
            assert_allclose(solver.preconditioner @ b, held(A, b, 0), atol=1e-3)
        assert_allclose(sddkit.solve(A, b, fixed=([], [])), sddkit.solve(A, b), atol=1e-6)
        with sddkit.Solver(A, fixed=(rows, values[:, 0])) as solver:
            for A in (mesh(12, 1), mesh(12) + sp.eye(144, k=2) + sp.eye(144, k=-2) + 2 * sp.eye(144)):
                solver.update(A)
                assert_allclose(solver.solve(b), held(A, b, values[:, 0]), atol=1e-6)
                assert_allclose(copy.copy(solver).solve(b), held(A, b, values[:, 0]), atol=1e-6)

    def test_update(self):
        for method in ("auto", "direct"):
            A = mesh(40)
            with sddkit.Solver(A, method=method) as solver:
                A.data *= 3  # In place, as a loop would.
                solver.update(A)
                self.assert_solves(solver, A)
                for A in (mesh(40, 0.01), mesh(25), mesh(25, 1).tocoo()):
                    solver.update(A)
                    self.assert_solves(solver, A)

    def test_preconditioner_speeds_up_scipy(self):
        A, b, steps = mesh(60), noise(3600), []
        with sddkit.Solver(A) as solver:
            x, failed = sla.cg(A, b, M=solver.preconditioner, atol=0, callback=steps.append)
        self.assertFalse(failed)
        self.assertLess(len(steps), 30)
        self.assertLess(np.linalg.norm(A @ x - b), 1e-4 * np.linalg.norm(b))

    def test_what_a_factor_gives(self):
        A = mesh(6, shift=0.1)
        inverse = np.linalg.inv(A.toarray())
        with sddkit.Solver(A) as solver:
            assert_allclose(solver.logdet(), np.linalg.slogdet(A.toarray())[1], rtol=1e-13)
            assert_allclose(solver.inverse_diagonal(), inverse.diagonal(), rtol=1e-13)
            assert_allclose(np.cov(solver.sample(20000, rng=1)), inverse, atol=0.03)
            assert_array_equal(solver.sample(rng=2), solver.sample(9, rng=2)[:, 0])

    def test_many_columns_in_either_order(self):
        A, b = mesh(70), noise(4900, 45)
        with sddkit.Solver(A) as solver:
            x = solver.solve(b)
            self.assertEqual(solver.bounds.iterations, 1)
            assert_allclose(A @ x, b, atol=1e-10)
            assert_array_equal(x, solver.solve(np.asfortranarray(b)))
            assert_array_equal(x, solver.solve(np.repeat(b, 2, axis=1)[:, ::2]))

    def test_bounds_say_whether_the_matrix_was_repaired(self):
        weights = sp.triu(mesh(8), 1)
        weights.data = np.exp(noise(weights.nnz))
        weights = (weights + weights.T).toarray()
        exact = np.diag(weights.sum(axis=1)) - weights
        rounded = exact.astype(np.float32)
        want = noise(64)
        want -= want.mean()
        b = exact @ want
        with sddkit.Solver(exact) as solver:
            assert_allclose(solver.solve(b), want, atol=1e-5)
            self.assertIs(solver.bounds.repaired, False)
            with self.assertWarnsRegex(sddkit.Notice, "Laplacian"):
                solver.update(rounded)
            assert_allclose(solver.solve(b), want, atol=1e-4)
            self.assertIs(solver.bounds.repaired, True)
            solver.update(exact)
            solver.solve(b)
            self.assertIs(solver.bounds.repaired, False)

    def test_threads_share_a_solver(self):
        A, B = mesh(30), noise(8, 900)
        with sddkit.Solver(A) as solver, ThreadPoolExecutor(4) as pool:
            assert_allclose(A @ np.array(list(pool.map(solver.solve, B))).T, B.T, atol=1e-6)


class Failing(Case):
    def test_bad_matrix_or_option(self):
        for A, options, message in [
            (np.ones((2, 3)), {}, "square"), (np.eye(2) * 1j, {}, "real numbers"), ("A", {}, "real numbers"),
            (np.zeros((0, 0)), {}, "no rows"), ([[1, -2], [-2, 1]], {}, "dominant"), ([[np.nan]], {}, "finite"),
            ([[9, -1, -2], [-2, 9, -1], [-1, -2, 9]], {}, "not symmetric"),
            (np.eye(2), {"method": "lu"}, "direct"), (np.eye(2), {"eps": 2}, "^eps must .* at 2$"),
            (np.eye(2), {"threads": -1}, "^threads takes"), (np.eye(2), {"max_iter": 0}, "^max_iter must"),
            ([[2, -1], [0, 2]], {}, "both are needed"), (1 - np.eye(2), {}, "its Laplacian"),
            (np.eye(3) + 2, {}, "compensate=True"), (np.eye(2), {"fixed": ([2], [0])}, "from 0 to 1"),
            (np.eye(2), {"fixed": ([True, False], 0)}, "mask"), (np.eye(2), {"fixed": ([0, 0], [1, 2])}, "twice"),
            (np.eye(2), {"fixed": ([0], [1, 2])}, "shape"), (np.eye(2), {"fixed": {0: 1, 1: 2}}, "a pair"),
        ]:
            with self.subTest(message), self.assertRaisesRegex(sddkit.InputError, message) as caught:
                sddkit.Solver(A, **options)
            self.assertNotRegex(str(caught.exception), "--|rpcheb|banner|file")

    def test_a_refusal_changes_nothing(self):
        A = mesh(5)
        with sddkit.Solver(A) as solver:
            pid = pid_of(solver)
            for call, message in [
                (lambda: solver.solve(np.ones(3)), "3 values"),
                (lambda: solver.solve(np.full(25, np.inf)), "finite"),
                (lambda: solver.solve([]), "empty"), (lambda: solver.solve(np.ones((25, 1, 1))), "3 dimensions"),
                (lambda: solver.solve(np.ones(25), np.ones((25, 2))), "2 columns"),
                (lambda: solver.solve(1), "1 value"),
                (lambda: solver.update(mesh(5, -3)), "dominant"), (lambda: solver.update(mesh(6, -3)), "dominant"),
            ]:
                with self.subTest(message), self.assertRaisesRegex(sddkit.InputError, message):
                    call()
                self.assert_solves(solver, A)
            solver.update(2 * A)
            self.assert_solves(solver, 2 * A)
            self.assertEqual(pid_of(solver), pid)

    def test_inaccuracy_comes_with_the_best_x(self):
        A, b = mesh(40), noise(1600)
        with sddkit.Solver(A, max_iter=3) as solver:
            with self.assertRaisesRegex(sddkit.AccuracyError, "3 iterations") as caught:
                solver.solve(b)
        residual = np.linalg.norm(A @ caught.exception.x - b) / np.linalg.norm(b)
        assert_allclose(residual, solver.bounds.residual, rtol=1e-3)

    def test_a_notice_is_a_warning(self):
        with self.assertWarnsRegex(sddkit.Notice, "cannot be proved"):
            assert_allclose(sddkit.solve(np.eye(3) + 2, [7, 7, 7], compensate=True), np.ones(3), rtol=1e-7)


class Processes(Case):
    def assert_ends(self, pid):
        deadline = time.monotonic() + 60
        while is_running(pid):
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)

    def test_close_and_collection_end_the_process(self):
        with sddkit.Solver(mesh(3)) as solver:
            self.assertTrue(is_running(pid_of(solver)))
        self.assertFalse(is_running(pid_of(solver)))
        self.assertRaisesRegex(sddkit.Error, "closed", solver.solve, np.ones(9))
        pid = pid_of(sddkit.Solver(mesh(3)))
        gc.collect()
        self.assertFalse(is_running(pid))

    def test_a_process_that_died_idle_is_replaced_at_once(self):
        with sddkit.Solver(mesh(5)) as solver:
            solver.update(mesh(5, 1))
            os.kill(pid_of(solver), signal.SIGKILL)
            self.assert_solves(solver, mesh(5, 1))
            os.kill(pid_of(solver), signal.SIGKILL)
            self.assert_ends(pid_of(solver))
            solver.update(mesh(5, 2))
            self.assert_solves(solver, mesh(5, 2))

    def test_a_death_during_a_call_is_an_error(self):
        with sddkit.Solver(mesh(5)) as solver:
            def die():
                os.kill(pid_of(solver), signal.SIGKILL)

            # A request that is cut short is never answered, and is too long to be all in the pipe unread.
            request = sddkit._dialogue.Request.SOLVE_FROM
            self.assertRaisesRegex(sddkit.Error, "signal 9", solver._ask, request, np.ones(10**6), meanwhile=die)
            self.assert_solves(solver, mesh(5))

    def test_copies_are_independent(self):
        for duplicate in (copy.copy, copy.deepcopy, lambda solver: pickle.loads(pickle.dumps(solver))):
            with sddkit.Solver(mesh(5), eps=1e-11) as solver:
                solver.update(mesh(5, 1))
                with duplicate(solver) as other:
                    self.assert_solves(other, mesh(5, 1))
                    self.assertLessEqual(other.bounds.error, 1e-11)
                    other.update(mesh(5, 2))
                    self.assert_solves(other, mesh(5, 2))
                self.assert_solves(solver, mesh(5, 1))
            self.assertRaisesRegex(sddkit.Error, "closed", duplicate(solver).solve, np.ones(25))

    def test_ctrl_c_ends_a_call_and_its_process(self):
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        with sddkit.Solver(mesh(5)) as solver:
            pid = pid_of(solver)
            os.kill(pid, signal.SIGSTOP)  # As good as an endless solve.
            with self.assertRaises(KeyboardInterrupt):
                threading.Timer(0.5, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
                solver.solve(np.ones(25))
            self.assertFalse(is_running(pid))
            self.assert_solves(solver, mesh(5))

    def test_a_fork_gets_a_process_of_its_own(self):
        with sddkit.Solver(mesh(5)) as solver:
            pid, child = pid_of(solver), os.fork()
            if child == 0:
                status = 1
                try:
                    solver.update(mesh(5, 1))
                    self.assert_solves(solver, mesh(5, 1))
                    solver.close()
                    status = 0
                finally:
                    os._exit(status)
            self.assertEqual(os.waitpid(child, 0)[1], 0)
            self.assert_solves(solver, mesh(5))
            self.assertEqual(pid_of(solver), pid)

    def test_the_process_ends_with_a_python_that_is_killed(self):
        script = "import os, sddkit; s = sddkit.Solver([[1]]); print(s._dialogue._process.pid, flush=True); "
        script += "os.kill(os.getpid(), 9)"
        self.assert_ends(int(subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE).stdout))
