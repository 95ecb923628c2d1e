"""Selectors as the runner calls them."""

import numpy as np
import pandas as pd
import pytest

import bench
from bench_plugins.selectors import rf_rank
from tests.support.cohorts import noise, register_cohort, run


@pytest.mark.slow
def test_on_thousands_of_noise_columns_only_selection_on_all_data_beats_chance():
    def samples(x):
        return {f"sample{i}": x[..., i] for i in range(500)}

    bench.register("feature", "samples", samples)
    settings = {
        "dataset": register_cohort([noise(i, seconds=5) for i in range(80)]),
        "preprocess": "none",
        "features": "samples",
        "select": "anova,best-size:step=25",
        "clf": "svm",
    }
    (inside,), (on_all,) = run(**settings), run(**settings, select_on="all")
    assert inside.subject["balanced_accuracy"] == pytest.approx(0.5, abs=0.15)
    assert on_all.subject["balanced_accuracy"] > 0.9
    assert inside.subject_wise
    assert not on_all.subject_wise
    assert "selected-on-all" in on_all.marks


@pytest.mark.parametrize(("select_on", "forests"), [({}, 3), ({"select_on": "all"}, 1)])
def test_a_ranking_is_made_once_for_all_sizes_and_classifiers(select_on, forests, monkeypatch):
    calls, original = [], rf_rank.gini_importances
    monkeypatch.setattr(rf_rank, "gini_importances", lambda *a: calls.append(1) or original(*a))
    run(
        select="rf-rank:trees=5,best-size:max=3",
        clf="knn,lda",
        protocol="subject-kfold:folds=3",
        inner_folds=2,
        **select_on,
    )
    assert len(calls) == forests


def test_a_fold_stores_the_ranking_the_curve_and_the_weights():
    (result,) = run(
        select="t-test:k=9,mrmr:k=7,mi-rank:k=6,svm-rfe,best-size,genetic:population=3:generations=2",
        protocol="subject-holdout",
        inner_folds=2,
    )
    *_, ranking, size, weighting = result.record.folds[0].selections
    assert size.details["sizes"] == [1, 2, 3, 4, 5, 6]
    assert size.columns == ranking.columns[: np.argmax(size.details["scores"]) + 1]
    assert len(weighting.weights) == len(size.columns)


def test_a_fold_in_which_nothing_is_significant_does_not_end_the_run():
    (result,) = run(select="anova:p=1e-200")
    assert {len(fold.selections[0].columns) for fold in result.record.folds} == {1}


@pytest.mark.slow
def test_workers_give_the_same_selection(tmp_path):
    one, two = (
        run(
            select="rf-rank:trees=5:repeats=2,best-size:max=3,genetic:population=3:generations=2",
            select_on="all",
            inner_folds=2,
            jobs=jobs,
            workdir=tmp_path / str(jobs),
        )[0]
        for jobs in (1, 2)
    )
    pd.testing.assert_frame_equal(one.scores, two.scores, check_exact=True)
