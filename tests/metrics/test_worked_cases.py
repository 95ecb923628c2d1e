"""Metrics and intervals in cases that are small enough to work by hand."""

import numpy as np
import pytest
from statsmodels.stats.proportion import proportion_confint

from bench.data import DEPRESSION
from bench.metrics import Scored, summarise
from bench.metrics.clinical import calibration_curve
from bench.metrics.intervals import Z, effective_size

LABELS = np.repeat([1, 0], [20, 30])
SCORES = np.repeat([1.0, 0, 0, 1], [16, 4, 21, 9])


def scored(labels, scores, people=None, **fields):
    if people is None:
        people = np.arange(len(labels))
    return Scored(labels, scores, people, np.zeros_like(people), **fields, target=DEPRESSION)


def test_each_proportion_of_a_hold_out_has_wilsons_interval_on_its_own_people():
    metrics = summarise(scored(LABELS, SCORES, cross_validated=False))
    counts = {
        "sensitivity": (16, 20),
        "specificity": (21, 30),
        "precision": (16, 25),
        "npv": (21, 25),
    }
    for name, (hits, n) in counts.items():
        assert metrics[name] == pytest.approx(hits / n)
        assert metrics["ci"][name] == pytest.approx(proportion_confint(hits, n, method="wilson"))
    jaccard_limits = np.array(proportion_confint(16, 29, method="wilson"))
    assert metrics["f1"] == pytest.approx(32 / 45)
    assert metrics["ci"]["f1"] == pytest.approx(2 * jaccard_limits / (1 + jaccard_limits))


@pytest.mark.parametrize("people", [np.arange(50), 3 * np.arange(50)])
def test_the_brier_interval_adds_one_right_and_one_wrong_person_to_those_tested(people):
    half_width = Z * np.sqrt(14 * 0.74**2 + 38 * 0.26**2) / 52
    interval = summarise(scored(LABELS, SCORES, people, cross_validated=False))["ci"]["brier"]
    assert interval == pytest.approx([0.26 - half_width, 0.26 + half_width])


def test_predictions_count_as_cross_validated_by_default():
    assert scored(LABELS, SCORES).variance_factor(0.5) == 2


@pytest.mark.parametrize(
    ("hits", "size"),
    [
        ([4, 8], 6),  # 0.6 * 0.4 over the squared standard error of 0.4 and 0.8
        ([3, 6, 9], 8),
        ([6], 1),
        ([10, 10], 2),
        ([0, 10], 2),
        ([6, 6], 20),
    ],
)
def test_the_effective_size_lies_between_the_people_and_their_epochs(hits, size):
    assert effective_size(np.array(hits), np.full(len(hits), 10), 1) == pytest.approx(size)


def test_a_score_of_one_is_in_the_last_bin_of_the_calibration_curve():
    curve = calibration_curve(scored(np.array([0, 0, 1, 0, 1]), np.array([0, 0.1, 0.2, 0.8, 1])))
    points = [(point["score"], point["depressed"], point["people"]) for point in curve]
    np.testing.assert_allclose(points, [(0.05, 0, 2), (0.2, 1, 1), (0.9, 0.5, 2)])
