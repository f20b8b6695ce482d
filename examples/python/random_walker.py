"""Segments a photograph from a few marked pixels by Grady's random walker, here and in scikit-image.

    python3 random_walker.py [STEP]      # takes every STEP-th pixel each way
"""

import sys
import time
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from skimage import color, data, segmentation

import sddkit

BETA = 130


def walk(image: NDArray[Any], marks: NDArray[Any]) -> NDArray[Any]:
    """Gives each pixel the mark that a walk from it most likely meets first. A walk seldom crosses a contrast."""
    pixel = np.arange(image.size).reshape(image.shape)
    u = np.concatenate([pixel[:, :-1].ravel(), pixel[:-1].ravel()])
    v = np.concatenate([pixel[:, 1:].ravel(), pixel[1:].ravel()])
    contrast = image.flat[u] - image.flat[v]
    weights = np.exp(-BETA * contrast**2 / (10 * image.std())) + 1e-10
    graph = sp.csr_matrix((weights, (u, v)), shape=(image.size, image.size))
    graph += graph.T
    laplacian = sp.diags(graph @ np.ones(image.size)) - graph

    # A mark's chances are the voltages when its pixels are held at 1, and the other marked ones at 0.
    marked = np.flatnonzero(marks)
    voltages = marks.flat[marked][:, None] == np.arange(1, marks.max() + 1)
    chances = sddkit.solve(laplacian, fixed=(marked, voltages), laplacian=True, entry_eps=1e-4)
    return 1 + np.reshape(chances.argmax(axis=1), image.shape)


step = int(sys.argv[1]) if sys.argv[1:] else 1
photograph = color.rgb2gray(data.astronaut())[::step, ::step]
dots = np.zeros(photograph.shape, int)
dots[8::16, 8::16] = 1 + np.digitize(photograph[8::16, 8::16], [0.25, 0.65])  # Dark, grey and bright.

began = time.perf_counter()
segments = walk(photograph, dots)
print(f"sddkit: {time.perf_counter() - began:.2f} s")

for mode, name in ("cg_j", "default"), ("bf", "exact"):
    began = time.perf_counter()
    agreement = np.mean(segments == segmentation.random_walker(photograph, dots, BETA, mode))
    print(f"scikit-image, {name}: {time.perf_counter() - began:.2f} s, the same in {agreement:.2%} of the pixels")
assert agreement > 0.999
