"""Embedding people as the nodes of a graph of the distances between their signals."""

import zlib
from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt
from scipy.spatial.distance import pdist, squareform

import bench
from bench_plugins import _citations
from bench_plugins.features._biased_walks import biased_walks
from bench_plugins.features._skip_gram import SkipGram, train

_Weights = Literal["distance", "similarity"]
_Bias = Annotated[float, Field(ge=1e-9, le=1e9)]
_MIN_WEIGHT = 1e-200  # a weight of 0 would be no edge, and could strand a walk


def node2vec(
    signals: bench.CohortSignals,
    seed: int,
    parallel: bench.Parallel,
    fusion: Literal["feature", "graph"] = "feature",
    walks: PositiveInt = 10,
    length: Annotated[int, Field(ge=2)] = 100,
    p: _Bias = 0.5,
    q: _Bias = 2.0,
    dimensions: PositiveInt = 128,
    window: PositiveInt = 10,
    weights: _Weights = "distance",
    neighbours: PositiveInt | None = None,
    negatives: PositiveInt = 5,
    passes: PositiveInt = 5,
    learning_rate: PositiveFloat = 0.025,
    subsample: NonNegativeFloat = 0.001,
) -> dict[str, bench.Floats]:
    """Node2vec's embedding of each person, from a graph for each channel.

    People are the nodes, joined by the Euclidean distance between their signals. It sees everyone's
    signal, test people's too, but no label, so its results are marked transductive.

    Each person's recordings are put end to end, and cropped to the shortest person's length. Random
    walks cross the graph, and a skip-gram learns a vector for each person from them. A new person
    cannot be scored without embedding everyone again.

    Soni 2022 leaves the skip-gram's settings open. Ours are gensim's defaults, with the `node2vec`
    package's window. With 54 people, `subsample` drops about 70% of the steps in each pass. A
    channel's random numbers come from the seed and its name. Under graph fusion, `neighbours` goes
    by the summed distances.

    Args:
        fusion: `feature` embeds each channel's graph, and suits `--fusion decision` too. `graph`
            sums the channels' weights and embeds that one graph.
        walks: Walks from each person.
        length: People in each walk.
        p: The return parameter. Below 1, a walk tends to step back.
        q: The in-out parameter. Above 1, a walk tends to stay near. It matters only with
            `neighbours`, because nobody in a complete graph is two steps away.
        dimensions: Columns for each graph.
        window: The most steps between two people that count as each other's context.
        weights: `distance` leads walks to the least similar people, as in the paper. `similarity`
            is exp(-(distance / median distance)²).
        neighbours: Keep only the edges from each person to this many nearest. By default, keep all.
        negatives: People drawn as noise for each pair of the skip-gram.
        passes: Passes of the skip-gram over the walks.
        learning_rate: The skip-gram's first rate. It falls linearly to almost 0.
        subsample: Word2vec's threshold for thinning out frequent nodes; 0 keeps every step.
    """
    if signals.n_subjects < 2:
        raise bench.BenchError("a graph of people needs two or more of them; check the dataset")
    model = SkipGram(dimensions, window, negatives, passes, learning_rate, subsample)
    walk = partial(biased_walks, walks=walks, length=length, p=p, q=q)
    embed = partial(_embed, walk, model)
    channels = range(len(signals.channels))
    if fusion == "graph":
        distances = parallel(partial(_distances, signals), channels)
        vectors = embed(people_graph(distances, weights, neighbours), [seed])
    else:

        def embed_channel(channel: int) -> bench.Array:
            graph = people_graph([_distances(signals, channel)], weights, neighbours)
            # Seeded by name, so that it does not depend on which other channels were chosen.
            channel_seed = zlib.crc32(signals.channels[channel].encode())
            return embed(graph, [seed, channel_seed])

        vectors = np.stack(parallel(embed_channel, channels), axis=1)
    return {f"node2vec_{i + 1}": vectors[..., i] for i in range(dimensions)}


def people_graph(
    distances: list[bench.Floats], weights: _Weights, neighbours: int | None
) -> bench.Floats:
    """Return people x people weights, 0 for no edge, from each channel's condensed distances."""
    if weights == "similarity":
        summed_weights = np.sum(list(map(_similarities, distances)), axis=0)
    else:
        summed_weights = np.sum(distances, axis=0)
    graph: bench.Floats = squareform(np.maximum(summed_weights, _MIN_WEIGHT))
    if neighbours is not None:
        summed_distances = squareform(np.sum(distances, axis=0))
        np.fill_diagonal(summed_distances, np.inf)
        ranks = summed_distances.argsort(axis=1, kind="stable").argsort(axis=1)
        is_neighbour = ranks < neighbours
        has_edge = is_neighbour | is_neighbour.T
        graph *= has_edge
    return graph


def _similarities(distances: bench.Floats) -> bench.Floats:
    """Apply a Gaussian kernel whose width is the median distance."""
    width = np.median(distances[distances > 0])
    return np.asarray(np.exp(-((distances / width) ** 2)))


def _distances(signals: bench.CohortSignals, channel: int) -> bench.Floats:
    distances: bench.Floats = pdist(signals.channel(channel))
    if not distances.any():
        raise bench.BenchError(
            f"everyone has the same signal on {signals.channels[channel]}. "
            "Leave it out with --channels."
        )
    return distances


def _embed(
    walk: Callable[..., bench.Array], model: SkipGram, graph: bench.Floats, seeds: list[int]
) -> bench.Array:
    rng = np.random.default_rng(seeds)
    vectors = train(walk(graph, rng=rng), model, rng)
    if not np.isfinite(vectors).all():
        raise bench.BenchError("the skip-gram diverged. Lower learning_rate.")
    return vectors


@bench.hookimpl
def register_features(register: bench.Register) -> None:
    prose = (
        "a Node2vec embedding of the people in {dimensions} dimensions, from a graph of each "
        "channel's {weights} between them ({fusion} fusion; {walks} walks of {length} steps, "
        "p = {p}, q = {q}, window {window})"
    )
    register(
        "node2vec",
        node2vec,
        title="Node2vec",
        prose=prose,
        references=[_citations.GROVER_2016, _citations.SONI_2022],
        cohort=True,
    )
