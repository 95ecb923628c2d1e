import platform
from functools import partial

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_selection import RFE
from sklearn.metrics import mutual_info_score
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVC, LinearSVC

import bench
from bench.plugin.outputs import in_turn
from bench_plugins.selectors import svm_rfe as rfe_module
from bench_plugins.selectors._gini_forest import gini_importances
from bench_plugins.selectors.mi_rank import mi_rank
from bench_plugins.selectors.mrmr import mrmr
from bench_plugins.selectors.rf_rank import consensus, rf_rank
from bench_plugins.selectors.svm_rfe import rbf_criterion, svm_rfe

Y = np.arange(240) % 2
NOISE = np.random.default_rng(0).standard_normal((240, 12))
PLANTED = NOISE + np.outer(Y - 0.5, [0, 0, 0, 1.5, 0, 0, 0, 2.5, 0, 0, 0, 0])
PLANTED /= PLANTED.std(axis=0)  # as the runner would
RANKINGS = {
    "rf": partial(rf_rank, seed=0, parallel=in_turn, trees=10, repeats=3),
    "mi": partial(mi_rank, seed=0),
    "rbf": svm_rfe,
    "linear": partial(svm_rfe, kernel="linear", step=5),
    "mrmr": partial(mrmr, k=None),
}


@pytest.mark.parametrize("name", RANKINGS)
def test_planted_columns_lead_a_constant_trails_and_k_cuts_the_same_order(name):
    x = PLANTED.copy()
    x[:, 0] = 0
    order = RANKINGS[name](x, Y).tolist()
    assert sorted(order) == list(range(12))
    assert order[:2] == [7, 3]
    assert order[-1] == 0
    assert RANKINGS[name](x, Y, k=4).tolist() == order[:4]
    assert RANKINGS[name](x[:, 1:2], Y, k=4).tolist() == [0]


@pytest.mark.parametrize(
    "x",
    [PLANTED, PLANTED.round(), (PLANTED > 0) * 1.0, PLANTED[:, 7:8], PLANTED * (np.arange(12) % 3)],
    ids=["plain", "ties", "binary", "one column", "constant columns"],
)
def test_the_forest_has_scikit_learns_importances(x):
    expected = RandomForestClassifier(60, random_state=3).fit(x, Y).feature_importances_
    # Where a compiler fuses multiplications, equally good cuts fall the other way.
    same_rounding = platform.machine() in ("x86_64", "AMD64")
    tolerance = 1e-12 if same_rounding else 0.02
    np.testing.assert_allclose(gini_importances(x, Y, 60, 3), expected, atol=tolerance)


def test_the_consensus_counts_places_and_not_importance():
    importances = np.array([[0.4, 0.35, 0.25], [0.4, 0.25, 0.35], [0.0, 0.1, 0.9]])
    assert consensus(importances).tolist() == [0, 2, 1]


@pytest.mark.parametrize("max_rows", [0, 1000])
def test_the_rbf_criterion_matches_the_plain_version(max_rows, monkeypatch):
    monkeypatch.setattr(rfe_module, "_MAX_ROWS_PRECOMPUTED", max_rows)
    x = PLANTED.copy()
    x[5, 2] = 60  # similar to nothing until this column is left out
    model = SVC(gamma=1 / 12).fit(x, Y)

    def objective(vectors):
        return model.dual_coef_[0] @ rbf_kernel(vectors, gamma=1 / 12) @ model.dual_coef_[0] / 2

    vectors = model.support_vectors_
    expected = [objective(vectors) - objective(np.delete(vectors, c, axis=1)) for c in range(12)]
    np.testing.assert_allclose(rbf_criterion(x, Y, 1.0), expected, atol=1e-3)


def test_rbf_elimination_finds_columns_that_matter_only_together():
    exclusive_or = (NOISE[:, 4] * NOISE[:, 9] > 0).astype(int)
    assert set(svm_rfe(NOISE, exclusive_or, k=2)) == {4, 9}


def test_linear_elimination_matches_scikit_learn():
    expected = RFE(LinearSVC(dual=False), n_features_to_select=1).fit(PLANTED, Y).ranking_
    assert svm_rfe(PLANTED, Y, "linear", step=1).tolist() == expected.argsort().tolist()


def test_a_step_that_is_neither_a_count_nor_a_share_is_refused():
    with pytest.raises(bench.BenchError, match="whole number of columns"):
        bench.run(dataset="simulated", features="psd", clf="knn", select="svm-rfe:step=2.5")


def test_mrmr_matches_the_plain_version_and_passes_over_a_copy():
    x = np.column_stack([PLANTED, PLANTED[:, 7] + 0.1 * NOISE[:, 0]])
    levels = [pd.qcut(column, 3, labels=False) for column in x.T]
    picks = []

    def merit(c):
        shared = [mutual_info_score(levels[c], levels[pick]) for pick in picks]
        return mutual_info_score(levels[c], Y) - np.mean(shared or [0])

    for _ in range(5):
        picks.append(max(sorted(set(range(13)) - set(picks)), key=merit))
    assert mrmr(x, Y, k=5).tolist() == picks
    assert not {7, 12} <= set(picks[:2])
