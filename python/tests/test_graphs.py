"""Tests of the graph tools, against dense algebra."""

import re
import unittest
from importlib import metadata
from pathlib import Path

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.csgraph import laplacian

import sddkit


def weights(n, density=0.1, seed=1):
    """A connected graph."""
    upper = sp.triu(sp.random(n, n, density, random_state=seed), 1) + sp.eye(n, k=1)
    return (upper + upper.T).tocsr()


class Eigenpairs(unittest.TestCase):
    def test_with_and_without_a_mass(self):
        W, masses = weights(80), np.exp(np.random.default_rng(1).normal(0, 2, 80))
        L = laplacian(W).toarray()
        for A, dense, nulls in [(W, L, 1), (L, L, 1), (L + np.eye(80), L + np.eye(80), 0)]:
            for mass in (None, masses, masses[:, None], sp.diags(masses), np.diag(masses)):
                M = np.eye(80) if mass is None else np.diag(masses)
                values, vectors = sddkit.eigenpairs(A, 4, mass=mass)
                assert_allclose(values, scipy.linalg.eigvalsh(dense, M)[nulls:nulls + 4], rtol=1e-8)
                assert_allclose(vectors.T @ M @ vectors, np.eye(4), atol=1e-7)
                assert_allclose(dense @ vectors, M @ vectors * values, atol=1e-6)

    def test_normalized_and_an_affinity(self):
        W = weights(50)
        want = np.linalg.eigvalsh(laplacian(W, normed=True).toarray())[1:2]
        values, vectors = sddkit.eigenpairs(W + sp.eye(50), 1, normalized=True, graph=True)
        assert_allclose(values, want)
        self.assertEqual(vectors.shape, (50, 1))

    def test_components(self):
        W = sp.block_diag([weights(10), weights(40)])
        with self.assertWarnsRegex(sddkit.Notice, "^the graph has 2 components.*largest_component=True"):
            sddkit.eigenpairs(W, 1)
        values, vectors = sddkit.eigenpairs(W, 2, largest_component=True)
        assert_allclose(values, sddkit.eigenpairs(weights(40), 2)[0])
        assert_array_equal(vectors[:10], 0)

    def test_inaccuracy_comes_with_the_best_pairs(self):
        with self.assertRaisesRegex(sddkit.AccuracyError, "raise eps or max_iter$") as caught:
            sddkit.eigenpairs(weights(3000, 0.001), 1, max_iter=1)
        values, vectors = caught.exception.x
        self.assertEqual((values.shape, vectors.shape), ((1,), (3000, 1)))


class Others(unittest.TestCase):
    def test_clusters_are_the_planted_ones(self):
        W = sp.block_diag([weights(30, 0.5, seed) for seed in range(3)]) + 0.01 * weights(90, 0.02)
        labels = sddkit.clusters(W, 3, normalized=True).reshape(3, 30)
        self.assertEqual(labels.dtype, np.int64)
        self.assertEqual(sorted(labels[:, 0]), [0, 1, 2])
        self.assertTrue((labels == labels[:, :1]).all())
        self.assertEqual(sddkit.clusters(sp.block_diag([W, [[0]]]), 3, largest_component=True)[-1], -1)

    def test_resistances(self):
        W = weights(40)
        inverse = np.linalg.pinv(laplacian(W).toarray(), hermitian=True, rcond=1e-10)
        want = inverse.diagonal() + inverse.diagonal()[:, None] - 2 * inverse
        every_pair = np.moveaxis(np.indices((40, 40)), 0, -1)
        assert_allclose(sddkit.resistances(W, every_pair), want, atol=1e-9)
        assert_allclose(sddkit.resistances(sp.block_diag([W, W]), [(0, 39), (0, 40)]), [want[0, 39], np.inf])
        assert_allclose(sddkit.resistances([[4]], (0, 1)), 0.25)
        self.assertEqual(sddkit.resistances(W, np.empty((0, 2))).shape, (0,))

    def test_a_sparsifier_keeps_energies_and_its_kind(self):
        W = weights(400, 1.0)
        L = laplacian(W)
        excess = sp.diags(np.arange(400) % 2.0)
        for A, as_matrix in [(W, laplacian), (L, None), (L + excess, None), ((L + excess).toarray(), None)]:
            H = sddkit.sparsify(A, 0.6)
            self.assertLess(H.nnz, W.nnz / 2)
            self.assertEqual(type(H), sp.csr_matrix if sp.issparse(A) else sp.csr_array)
            given, thin = (sp.csr_matrix(as_matrix(M) if as_matrix else M).toarray() for M in (A, H))
            assert_allclose(thin.sum(axis=1), given.sum(axis=1), atol=1e-9)
            ratios = scipy.linalg.eigvalsh(thin[1:, 1:], given[1:, 1:])
            self.assertTrue(0.4 < ratios[0] < 1 < ratios[-1] < 1.6)


class Messages(unittest.TestCase):
    def test_refusals_name_the_arguments(self):
        W = weights(5)
        for call, message in [
            (lambda: sddkit.eigenpairs(W, 0), "^k must"), (lambda: sddkit.eigenpairs(W, 5), "^A: .* not 5"),
            (lambda: sddkit.clusters(W, None), "^k takes"), (lambda: sddkit.clusters(W, 2, laplacian=2), "^laplacian"),
            (lambda: sddkit.eigenpairs(W, 1, mass=[1, 1, 0, 1, 1]), "^mass: .*2.* is 0"),
            (lambda: sddkit.eigenpairs(W, 1, mass=W), "lump"), (lambda: sddkit.eigenpairs(W, 1, mass=[1]), "^mass"),
            (lambda: sddkit.eigenpairs(W, 1, mass=np.ones(5), normalized=True), "normalized"),
            (lambda: sddkit.clusters(W / 9 + sp.eye(5), 2), "graph=True .* graph=False"),
            (lambda: sddkit.clusters(W * np.nan, 2), r"\(0, 1\)"), (lambda: sddkit.clusters(W, 6), "6 clusters"),
            (lambda: sddkit.resistances(W, [(0, 5)]), "^pairs: .*from 0 to 4"),
            (lambda: sddkit.resistances(W, [0, 1, 2]), "shape"), (lambda: sddkit.resistances(W, [0, 0.5]), "whole"),
            (lambda: sddkit.sparsify(W, 2), "^eps must"), (lambda: sddkit.sparsify(W + 9 * sp.eye(5)), "graph=True"),
            (lambda: sddkit.sparsify(laplacian(W) - sp.eye(5)), "dominant"),
            (lambda: sddkit.sparsify(sp.triu(laplacian(W))), "symmetric"),
        ]:
            with self.subTest(message), self.assertRaisesRegex(sddkit.InputError, message) as caught:
                call()
            self.assertNotRegex(str(caught.exception), r"--|fiedler|effres|\.np")

    def test_no_text_of_the_solver_keeps_a_flag(self):
        internal = Path(__file__).parents[2] / "internal"
        sources = [file for folder in ("system", "solve", "stages", "analysis")
                   for file in (internal / folder).rglob("*.go") if not file.name.endswith("_test.go")]
        texts = [text for file in sources for text in re.findall(r'"(?:[^"\\\n]|\\.)*"', file.read_text("utf-8"))]
        flagged = [text for text in texts if re.search("--[a-z]", text) and "--kappa" not in text]
        self.assertTrue(flagged)
        for text in flagged:
            self.assertNotRegex(sddkit._programs.respell(text), "--[a-z]")

    def test_version(self):
        self.assertEqual(sddkit.__version__, metadata.version("sddkit"))
