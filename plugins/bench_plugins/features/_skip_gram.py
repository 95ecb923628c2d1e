"""Word2vec's skip-gram with negative sampling, for nodes in walks."""

from dataclasses import dataclass

import numpy as np

import bench

_NOISE_POWER = 0.75  # noise is drawn from the nodes' frequencies to this power
_NOISE_BITS = 16  # of an index into the table of noise
_FINAL_RATE_SHARE = 0.004  # of the first learning rate
# Knuth's linear congruential generator. A call to NumPy's would cost as much as the update.
_LCG_MULTIPLIER = np.uint64(6364136223846793005)
_LCG_INCREMENT = np.uint64(1442695040888963407)


@dataclass(frozen=True)
class SkipGram:
    """The settings of a skip-gram; `node2vec` explains them."""

    dimensions: int
    window: int
    negatives: int
    passes: int
    learning_rate: float
    subsample: float


def train(paths: bench.Array, model: SkipGram, rng: np.random.Generator) -> bench.Array:
    """Return nodes x dimensions, learnt from walks x steps of node numbers."""
    frequencies = np.bincount(paths.ravel()) / paths.size
    keep_probabilities = _keep_probabilities(frequencies, model.subsample)
    noise_table = _noise_table(frequencies)
    uniform = rng.random((len(frequencies), model.dimensions), np.float32)
    input_vectors = (2 * uniform - 1) / model.dimensions
    output_vectors = np.zeros_like(input_vectors)
    decay = np.linspace(1, _FINAL_RATE_SHARE, model.passes * len(paths), dtype=np.float32)
    for learning_rates in np.split(model.learning_rate * decay, model.passes):
        kept = rng.random(paths.shape) < keep_probabilities[paths]
        windows = rng.integers(1, model.window, np.count_nonzero(kept), endpoint=True)
        _one_pass(
            input_vectors,
            output_vectors,
            nodes=paths[kept],
            walk_ends=kept.sum(axis=1).cumsum(),
            windows=windows,
            learning_rates=learning_rates,
            noise_table=noise_table,
            negatives=model.negatives,
            random_state=rng.integers(2**64, dtype=np.uint64),
        )
    return input_vectors


def _keep_probabilities(frequencies: bench.Floats, threshold: float) -> bench.Floats:
    """Return the chance that a visit to each node survives word2vec's subsampling."""
    if not threshold:
        return np.ones_like(frequencies)
    ratios = threshold / frequencies
    return np.asarray(np.sqrt(ratios) + ratios)


def _noise_table(frequencies: bench.Floats) -> bench.Array:
    """Return node numbers, each repeated in proportion to its chance of being drawn as noise."""
    cumulative = np.cumsum(frequencies**_NOISE_POWER)
    quantiles = (np.arange(2**_NOISE_BITS) + 0.5) / 2**_NOISE_BITS
    return np.asarray(np.searchsorted(cumulative, quantiles * cumulative[-1]), dtype=np.uint32)


@bench.kernel(fastmath={"reassoc", "contract"})
def _one_pass(
    input_vectors: bench.Array,
    output_vectors: bench.Array,
    nodes: bench.Array,
    walk_ends: bench.Array,
    windows: bench.Array,
    learning_rates: bench.Array,
    noise_table: bench.Array,
    negatives: int,
    random_state: np.uint64,
) -> None:
    """Run stochastic gradient descent over walks that are laid end to end in `nodes`.

    Each node in the window around a centre learns to tell that centre from noise. `windows` has a
    value for each centre, and `learning_rates` for each walk.
    """
    dimensions = input_vectors.shape[1]
    targets = np.empty(1 + negatives, np.uint32)  # the centre, then the noise
    gradients = np.empty(1 + negatives, np.float32)  # it first holds the scores
    change = np.zeros(dimensions, np.float32)
    start = 0
    for walk, end in enumerate(walk_ends):
        for centre in range(start, end):
            targets[0] = nodes[centre]
            window = windows[centre]
            for context in range(max(start, centre - window), min(end, centre + window + 1)):
                if context == centre:
                    continue
                node = nodes[context]
                n_targets = 1
                for _ in range(negatives):
                    random_state = random_state * _LCG_MULTIPLIER + _LCG_INCREMENT
                    targets[n_targets] = noise_table[random_state >> np.uint64(64 - _NOISE_BITS)]
                    n_targets += targets[n_targets] != targets[0]  # the centre is not noise
                # All the scores come before any update, so that the processor overlaps them.
                for k in range(n_targets):
                    target = targets[k]
                    score = np.float32(0)
                    for d in range(dimensions):
                        score += input_vectors[node, d] * output_vectors[target, d]
                    gradients[k] = score
                for k in range(n_targets):
                    label = np.float32(k == 0)
                    sigmoid = np.float32(1) / (np.float32(1) + np.exp(-gradients[k]))
                    gradients[k] = learning_rates[walk] * (label - sigmoid)
                for k in range(n_targets):
                    target = targets[k]
                    gradient = gradients[k]
                    for d in range(dimensions):
                        change[d] += gradient * output_vectors[target, d]
                        output_vectors[target, d] += gradient * input_vectors[node, d]
                for d in range(dimensions):
                    input_vectors[node, d] += change[d]
                    change[d] = 0
        start = end
