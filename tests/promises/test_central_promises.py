"""The central promises in a small form. The slow suite tries them on every method."""

import os

import numpy as np
import pandas as pd
import pytest

import bench
from tests.support.cohorts import SMALL, run

NO_EFFECT = "simulated:effect=0:subjects=120:duration=20:sfreq=128"


class SaysWhereItRan:
    def fit(self, x, y):
        self.details_ = {"process": os.getpid()}
        return self

    def predict(self, x):
        return np.zeros(len(x))


def test_one_seed_gives_one_result_for_any_jobs(tmp_path):
    bench.register("classifier", "where", lambda: SaysWhereItRan())
    settings = {"clf": "rf:trees=3,where", "select": "mi-rank", "protocol": "subject-kfold:folds=3"}
    serial, _ = run(**settings, workdir=tmp_path / "serial", jobs=1)
    parallel, witness = run(**settings, workdir=tmp_path / "parallel", jobs=2)
    assert os.getpid() not in {fold.details["process"] for fold in witness.record.folds}
    assert parallel.id == serial.id
    pd.testing.assert_frame_equal(parallel.scores, serial.scores, check_exact=True)


def test_a_cohort_with_no_effect_scores_at_chance_unless_people_are_mixed():
    settings = {"dataset": NO_EFFECT, "features": "bandpower", "clf": "knn:k=1"}
    honest, leaky = run(**settings, select="mrmr:k=20", protocol="subject-kfold,epoch-kfold")
    # Three standard errors of an AUC, where cross-validation doubles the variance.
    tolerance = 3 * np.sqrt(2 / 3 / honest.n_subjects)
    assert honest.subject["auc"] == pytest.approx(0.5, abs=tolerance)
    assert leaky.subject["auc"] > 0.5 + tolerance, "this cohort would show a leak"


def test_a_saved_model_gives_the_scores_of_its_fold(tmp_path):
    settings = {"features": "bandpower", "select": "mrmr:k=5", "clf": "rf:trees=3"}
    (result,) = run(**settings, protocol="subject-kfold:folds=2")
    path = tmp_path / "fold.bench"
    bench.train(result.experiment, fold=2, out=path, jobs=1, track=False)
    predictions = bench.load_model(path).predict(dataset=SMALL, jobs=1, track=False)
    expected = result.predictions.query("fold == 1").groupby("subject")["score"].mean()
    scores = {prediction.subject: prediction.score for prediction in predictions}
    assert scores == pytest.approx(expected.to_dict(), abs=1e-12)
