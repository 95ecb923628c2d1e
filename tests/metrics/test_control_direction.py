"""The controlled score's p-value is one-sided: only a score above chance has a small one."""

import numpy as np
import pytest

from bench.data import DEPRESSION
from bench.metrics import Scored
from bench.metrics.control import controlled


def test_a_right_score_has_a_small_p_and_its_opposite_a_large_one():
    rng = np.random.default_rng(0)
    people = np.arange(100)
    labels = people % 2
    site = np.where(rng.random(100) < 0.3 + 0.4 * labels, "a", "b")
    right = 0.3 * labels + 0.7 * rng.random(100)

    def p_of(scores):
        scored = Scored(labels, scores, people, np.zeros(100, int), target=DEPRESSION)
        return controlled(scored, [site])["p"]

    assert p_of(right) < 0.01
    assert p_of(1 - right) == pytest.approx(1, abs=0.01)
