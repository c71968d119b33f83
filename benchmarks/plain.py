"""The obvious NumPy versions that the benchmarks compare with."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

from posthoc_nb.core.checks import Floats
from posthoc_nb.core.kernels import median_bandwidth
from posthoc_nb.core.localization import localize
from posthoc_nb.core.mmd import MMDResult
from posthoc_nb.procedures.baselines import naive, oracle
from posthoc_nb.procedures.gtst import gtst
from posthoc_nb.procedures.holdout import holdout, holdout_plan


def one_matrix_product(x: Floats, y: Floats, n_permutations: int) -> float:
    """The permutation p-value, with all permutations in one float64 product."""
    squares = pdist(np.vstack([x, y]), "sqeuclidean")
    gram = squareform(np.exp(-squares / np.median(squares))) + np.eye(len(x) + len(y))
    signs = np.repeat([1 / len(x), -1 / len(y)], [len(x), len(y)])
    weights = np.random.default_rng(0).permuted(np.tile(signs, (n_permutations, 1)), axis=1)
    permuted = np.einsum("ij,ij->i", weights @ gram, weights)
    return float(1 + (permuted >= signs @ gram @ signs).sum()) / (n_permutations + 1)


def replicate(data: Floats) -> list[float]:
    """Four procedures on two blocks, with a Python loop over the permutations of each test."""
    median, rng = 2 * median_bandwidth(data) ** 2, np.random.default_rng(0)

    def test(x: Floats, y: Floats) -> MMDResult:
        gram = np.exp(-squareform(pdist(np.vstack([x, y]), "sqeuclidean")) / median)
        values = []
        for order in [np.arange(len(gram)), *(rng.permutation(len(gram)) for _ in range(1000))]:
            a, b = order[: len(x)], order[len(x) :]
            within = gram[np.ix_(a, a)].mean() + gram[np.ix_(b, b)].mean()
            values.append(within - 2 * gram[np.ix_(a, b)].mean())
        return MMDResult(values[0] ** 0.5, float(np.mean(np.array(values) >= values[0])))

    located, plan = localize(data, 1), holdout_plan(data, 1)
    return [
        result.pvalue
        for block in (data[:, :3], data[:, 3:])
        for result in (
            oracle(block, [len(data) // 2], test=test),
            naive(block, located, test=test),
            holdout(block, plan, test=test),
            gtst(block, located, test=test),
        )
    ]
