"""C0, permutation entropy, Higuchi's dimension, DFA and Lempel-Ziv complexity."""

from collections import Counter

import numpy as np
import pytest
from EntropyHub import PermEn
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal, stats

from bench_plugins.features.c0 import c0
from bench_plugins.features.dfa import dfa
from bench_plugins.features.higuchi import higuchi
from bench_plugins.features.lempel_ziv import count_phrases, lempel_ziv
from bench_plugins.features.permutation_entropy import permutation_entropy

NOISE = np.random.default_rng(0).standard_normal((2, 3, 5000))
WALK = NOISE.cumsum(axis=-1)
SINE = np.sin(2 * np.pi * np.arange(5000) / 500)[None]


def each(function, x):
    return pytest.approx(np.apply_along_axis(function, -1, x))


def test_c0_is_what_the_strong_bins_fail_to_rebuild():
    def plain(x):
        x = x - x.mean()
        spectrum = np.fft.fft(x)
        regular = np.fft.ifft(spectrum * (abs(spectrum) ** 2 > np.mean(abs(spectrum) ** 2)))
        return np.sum(abs(x - regular) ** 2) / np.sum(x**2)

    assert c0(WALK + 100) == each(plain, WALK)
    assert c0(NOISE) == pytest.approx(1 - 2 / np.e, abs=0.02)
    assert c0(SINE) == pytest.approx(0)


@pytest.mark.parametrize(("order", "delay"), [(2, 1), (3, 1), (5, 2)])
def test_permutation_entropy_counts_patterns_with_ties_in_order(order, delay):
    def plain(x):
        windows = sliding_window_view(x, (order - 1) * delay + 1)[:, ::delay]
        counts = Counter(map(tuple, windows.argsort(kind="stable")))
        return stats.entropy(list(counts.values())) / np.log(np.arange(1, order + 1)).sum()

    x = WALK[..., :500].round()
    assert permutation_entropy(x, order, delay) == each(plain, x)


def test_permutation_entropy_matches_entropyhub():
    x = WALK[0, 0, :500]
    assert permutation_entropy(x[None], 4) == pytest.approx(PermEn(x, m=4)[0][-1] / np.log2(24))


@pytest.mark.parametrize(("n", "kmax"), [(20, 10), (333, 10), (100, 3)])
def test_higuchi_equals_its_plain_form(n, kmax):
    def plain(x):
        steps = np.arange(1, kmax + 1)
        lengths = [
            np.mean([abs(np.diff(x[m::k])).mean() * (n - 1) / k**2 for m in range(k)])
            for k in steps
        ]
        return stats.linregress(np.log(1 / steps), np.log(lengths)).slope

    assert higuchi(WALK[..., :n], kmax) == each(plain, WALK[..., :n])


def test_dfa_equals_its_plain_form():
    def plain(x):
        sizes = [4, 5, 6, 8, 9, 11, 14, 17, 20, 24, 29]
        walk = np.cumsum(x - x.mean())
        windows = (walk[: len(x) // size * size].reshape(-1, size) for size in sizes)
        return stats.linregress(
            np.log(sizes), [np.log(signal.detrend(w).std()) for w in windows]
        ).slope

    assert dfa(WALK[..., :333] + 1e4) == each(plain, WALK[..., :333])


@pytest.mark.parametrize(
    ("feature", "x", "known"),
    [
        (higuchi, SINE, 1),
        (higuchi, WALK, 1.5),
        (higuchi, NOISE, 2),
        (dfa, NOISE, 0.5),
        (dfa, WALK, 1.5),
        (lempel_ziv, NOISE, 1),
        (lempel_ziv, SINE, 0),
    ],
)
def test_known_values(feature, x, known):
    assert feature(x).mean() == pytest.approx(known, abs=0.06)


@given(st.text("01", min_size=1, max_size=80))
def test_phrases_equal_a_search_for_substrings(text):
    phrases = start = 0
    while start < len(text):
        end = start + 1
        while end < len(text) and text[start:end] in text[: end - 1]:
            end += 1
        phrases, start = phrases + 1, end
    assert count_phrases(np.array([[bit == "1" for bit in text]])) == phrases


def test_a_worked_parsing():
    bits = np.array([list(map(float, "0001101001000101"))])  # 0 001 10 100 1000 101
    assert lempel_ziv(bits) == 6 * 4 / 16
