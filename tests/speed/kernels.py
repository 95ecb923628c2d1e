"""Each feature's kernel beside its peer, on one thread."""

import importlib.metadata
import sys
import types
from functools import partial

import numpy as np
from scipy import signal
from scipy.spatial.distance import pdist

import bench
from bench.authoring.samples import SITES
from bench.extraction import Pipeline
from bench.extraction.recording.features import measure_features
from bench.signal import epoch_grid
from bench.signal.iir import filter_both_ways
from bench_plugins.features._spectrum import welch
from bench_plugins.features.fuzzy_entropy import fuzzy_entropy
from bench_plugins.features.hjorth import hjorth
from bench_plugins.features.node2vec import node2vec, people_graph
from bench_plugins.features.ovg import degrees
from bench_plugins.features.pli import pli
from bench_plugins.features.sample_entropy import sample_entropy
from bench_plugins.selectors._gini_forest import gini_importances
from tests.speed.measuring import Line, on_one_thread


def eeg_like(*shape):
    """Noise whose power falls with frequency."""
    noise = np.random.default_rng(0).standard_normal(shape)
    return np.ascontiguousarray(10 * signal.lfilter([1], [1, -0.9], noise))


def beside(work, peer, target, ours, theirs, tolerance, rounds=5):
    (fast, got), (slow, expected) = on_one_thread(ours, theirs, rounds=rounds)
    got, expected = np.ravel(got), np.ravel(expected)
    error = np.max(np.abs(got - expected) / np.maximum(1, np.abs(expected)))
    return Line(work, peer, fast, slow, target, f"error {error:.0e}", error <= tolerance)


def band_pass(_):
    sections = signal.butter(4, (1, 45), "bandpass", fs=256, output="sos")
    for channels in (1, 3, 14, 19, 33, 128):
        x = eeg_like(channels, 76_800)
        yield beside(
            f"Band-pass, {channels} x 76,800", "SciPy", 2 if channels >= 14 else 1,
            partial(filter_both_ways, sections, x), partial(signal.sosfiltfilt, sections, x), 1e-8,
        )  # fmt: skip


def welch_spectrum(_):
    x = eeg_like(60, 19, 1280)
    yield beside(
        "Welch's spectrum, 60 x 19 x 1,280", "SciPy", 3,
        lambda: welch(x, 256)[1], lambda: signal.welch(x, 256, nperseg=512)[1], 1e-9,
    )  # fmt: skip


def spectral_features(_):
    names = ("bandpower", "centroid", "spectral-entropy", "aperiodic", "asymmetry")
    recording = bench.Recording(eeg_like(19, 76_800), 256, SITES)
    grid = epoch_grid(recording, 5, 0)

    def row(work, specs):
        steps = (bench.configure("feature", spec) for spec in specs)
        pipelines = [Pipeline(None, (), (), 5, 0, step, 0) for step in steps]

        def measure(groups):
            return np.hstack(
                [v for own in groups for v, _ in measure_features(recording, grid, own)]
            )

        return beside(
            work, "bench, one at a time", None,
            lambda: measure([pipelines]), lambda: measure([[each] for each in pipelines]), 0,
        )  # fmt: skip

    yield row("Five spectral features, 19 x 76,800", names)
    bands = "bands=delta+theta+alpha+beta+gamma"
    yield row(
        "Three features in five bands", [f"{n}:{bands}" for n in ("hjorth", "moments", "peak")]
    )


def connectivity(_):
    """The peer takes one value from many epochs, and wPLI from spectra, so only time compares."""
    from mne_connectivity import spectral_connectivity_epochs

    recording = bench.Recording(eeg_like(19, 76_800), 256, SITES)
    grid = epoch_grid(recording, 5, 0)
    epochs = np.concatenate(list(grid.batches(recording.data)))
    windows = np.lib.stride_tricks.sliding_window_view(epochs, 256, axis=-1)[:, :, ::128]

    def theirs(method):
        return [
            spectral_connectivity_epochs(
                own.swapaxes(0, 1), method=method, sfreq=256, mode="fourier", faverage=True,
                fmin=(1, 4, 8, 13, 30), fmax=(4, 8, 13, 30, 45), verbose="ERROR",
            )
            for own in windows
        ]  # fmt: skip

    for name, method in (("wpli", "wpli"), ("coherence", "coh")):
        pipeline = Pipeline(None, (), (), 5, 0, bench.configure("feature", name), 0)
        ours = partial(measure_features, recording, grid, [pipeline])
        (fast, _), (slow, _) = on_one_thread(ours, partial(theirs, method), rounds=3)
        work = f"`{name}` in five bands, 60 x 19 x 1,280"
        yield Line(work, "mne-connectivity", fast, slow, 5, "time only", True)


def fuzzy(_):
    from EntropyHub import FuzzEn

    x = eeg_like(4, 16, 500)

    def theirs():
        rows = x.reshape(-1, 500)
        return [FuzzEn(s, m=2, r=((0.2 * s.std()) ** 2 / np.log(2), 2.0))[0][-1] for s in rows]

    yield beside(
        "Fuzzy entropy, 64 x 500", "EntropyHub", 300,
        lambda: fuzzy_entropy(x)["fuzzy_entropy"], theirs, 1e-5,
    )  # fmt: skip


def sample(_):
    import antropy

    x = eeg_like(8, 16, 1250)
    yield beside(
        "Sample entropy, 128 x 1,250", "antropy", 15, lambda: sample_entropy(x),
        lambda: [antropy.sample_entropy(s) for s in x.reshape(-1, 1250)], 1e-3,
    )  # fmt: skip


def visibility(_):
    from ts2vg import HorizontalVG, NaturalVG

    x = eeg_like(200, 2560)

    def theirs(s):
        natural, horizontal = (g().build(s, only_degrees=True) for g in (NaturalVG, HorizontalVG))
        return natural.degrees - horizontal.degrees

    yield beside(
        "Visibility degrees, 200 x 2,560", "ts2vg, degrees only", 5,
        lambda: list(map(degrees, x)), lambda: list(map(theirs, x)), 0,
    )  # fmt: skip


def hjorth_parameters(_):
    import antropy

    x, work = eeg_like(60, 128, 1250), "Hjorth, 60 x 128 x 1,250"

    def ours():
        measures = hjorth(x)
        return measures["mobility"], measures["complexity"]

    yield beside(work, "antropy", 30, ours, lambda: antropy.hjorth_params(x, axis=-1), 1e-9)
    (fast, _), (one_pass, _) = on_one_thread(ours, x.max, rounds=20)
    yield Line(work, "one pass over memory (`max`)", fast, one_pass, 0.5, "", True)


def phase_lag(_):
    x = eeg_like(150, 16, 500)
    first, second = np.triu_indices(16, 1)

    def theirs():
        z = signal.hilbert(x)
        return np.abs(np.sign((z[:, first] * z[:, second].conj()).imag).mean(axis=-1))

    yield beside(
        "PLI, 150 x 16 x 500",
        "vectorised NumPy",
        10,
        lambda: pli(x)[:, first, second],
        theirs,
        1e-9,
    )


def forest(_):
    from sklearn.ensemble import RandomForestClassifier

    x, y = eeg_like(8000, 230), np.arange(8000) % 2
    x += np.outer(y, np.linspace(0, 10, 230))
    yield beside(
        "A forest's importances, 20 trees on 8,000 x 230", "scikit-learn", None,
        lambda: gini_importances(x, y, 20, 0),
        lambda: RandomForestClassifier(20, random_state=0).fit(x, y).feature_importances_,
        1e-9, rounds=2,
    )  # fmt: skip


def embedding(settings):
    import networkx

    # The package asks `pkg_resources`, which setuptools no longer has, for gensim's version.
    stand_in = types.SimpleNamespace(get_distribution=importlib.metadata.distribution)
    sys.modules.setdefault("pkg_resources", stand_in)
    from node2vec import Node2Vec

    # People along a line, so that two random embeddings have a shape to agree on.
    people = (np.arange(53)[:, None] * eeg_like(1, 500) + eeg_like(53, 500)).astype(np.float32)
    np.save(settings.scratch / "people.npy", people[None])
    signals = bench.CohortSignals(settings.scratch / "people.npy", ("Cz",), 250.0)

    def ours():
        columns = node2vec(signals, 0, lambda f, items: list(map(f, items)), weights="similarity")
        return np.hstack(list(columns.values()))

    def theirs():
        graph = networkx.from_numpy_array(people_graph([pdist(people)], "similarity", None))
        walks = Node2Vec(graph, 128, 100, 10, p=0.5, q=2, workers=1, quiet=True, seed=0)
        vectors = walks.fit(window=10, min_count=1, workers=1, seed=0).wv
        return np.array([vectors[str(person)] for person in range(53)])

    (fast, got), (slow, expected) = on_one_thread(ours, theirs, rounds=3)
    alike = np.corrcoef(pdist(got), pdist(expected))[0, 1]
    check = f"distances correlate at {alike:.2f}"
    yield Line("Node2vec, 53 nodes", "node2vec", fast, slow, 3, check, alike > 0.8)
