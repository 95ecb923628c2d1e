"""Node2vec's second-order random walks (Grover and Leskovec 2016)."""

import numpy as np

import bench


def biased_walks(
    graph: bench.Floats, walks: int, length: int, p: float, q: float, rng: np.random.Generator
) -> bench.Array:
    """Return `walks` walks from each node, a row each, in shuffled rounds.

    `graph` holds the weights, 0 for no edge, and every node needs an edge. The chance of a step is
    proportional to the edge's weight times the search bias. That is 1 / p for a step back, 1 for a
    step to a neighbour of the previous node, and 1 / q for any other.
    """
    bias = np.where(graph > 0, 1.0, 1 / q)
    np.fill_diagonal(bias, 1 / p)
    starts = np.concatenate([rng.permutation(len(graph)) for _ in range(walks)])
    return _walk(graph, bias, starts, rng.random((len(starts), length)))


@bench.kernel()
def _walk(
    graph: bench.Floats, bias: bench.Floats, starts: bench.Array, draws: bench.Floats
) -> bench.Array:
    """Take each step by a uniform draw. `bias` is previous nodes x next nodes."""
    paths = np.empty(draws.shape, np.uint32)
    cumulative = np.empty(len(graph))
    unbiased = np.ones(len(graph))
    for walk in range(len(paths)):
        node = starts[walk]
        step_bias = unbiased  # the first step has no previous node
        for step in range(draws.shape[1]):
            paths[walk, step] = node
            total = 0.0
            for other in range(len(graph)):
                total += graph[node, other] * step_bias[other]
                cumulative[other] = total
            step_bias = bias[node]
            threshold = draws[walk, step] * total
            node = 0
            for other in range(len(graph) - 1):  # counting vectorises; searching does not
                node += cumulative[other] <= threshold
    return paths
