import numpy as np
import pytest
from sklearn.calibration import calibration_curve as their_curve
from sklearn.metrics import brier_score_loss, roc_curve
from statsmodels.stats.proportion import proportion_confint

import bench
from bench.data import DEPRESSION
from bench.metrics import Scored, summarise
from bench.metrics.clinical import at_prevalence, at_specificity, calibration_curve
from bench.metrics.intervals import clopper_pearson
from tests.support.cohorts import noise, register_cohort, run


def people(seed, decimals=6):
    rng = np.random.default_rng(seed)
    labels = (np.arange(70) < 30).astype(int)
    scores = np.round(1 / (1 + np.exp(-rng.normal(labels - 0.5))), decimals)
    return Scored(labels, scores, np.arange(70), np.zeros(70, int), target=DEPRESSION)


def test_brier_score_and_calibration_are_scikit_learns():
    scored = people(0)
    assert summarise(scored)["brier"] == pytest.approx(
        brier_score_loss(scored.labels, scored.scores)
    )
    curve = [(point["depressed"], point["score"]) for point in calibration_curve(scored)]
    assert np.transpose(curve) == pytest.approx(np.array(their_curve(scored.labels, scored.scores)))


@pytest.mark.parametrize("specificity", [0.5, 0.8, 0.9, 0.99])
@pytest.mark.parametrize("decimals", [1, 6])
def test_sensitivity_at_a_specificity_lies_on_scikit_learns_roc_curve(specificity, decimals):
    scored = people(1, decimals)
    false, true, _ = roc_curve(scored.labels, scored.scores, drop_intermediate=False)
    found = at_specificity(scored, specificity)
    assert found["sensitivity"] == pytest.approx(true[false <= 1 - specificity + 1e-9].max())
    assert found["ci"][0] <= found["sensitivity"] < found["ci"][1]


def test_predictive_values_follow_bayes_rule():
    scored = people(2)
    metrics = summarise(scored)
    own = at_prevalence(scored, 30 / 70)
    assert (own["ppv"], own["npv"]) == pytest.approx((metrics["precision"], metrics["npv"]))
    found, alarms = 0.05 * metrics["sensitivity"], 0.95 * (1 - metrics["specificity"])
    assert at_prevalence(scored, 0.05)["ppv"] == pytest.approx(found / (found + alarms))
    nobody = Scored(
        scored.labels, 0 * scored.scores, scored.people, scored.repeats, target=DEPRESSION
    )
    assert at_prevalence(nobody, 0.05)["ppv"] is None


@pytest.mark.parametrize("hits", range(6))
def test_the_exact_interval_is_statsmodels(hits):
    assert clopper_pearson(hits / 5, 5) == pytest.approx(proportion_confint(hits, 5, method="beta"))


def test_the_command_line_adds_them_to_every_format(cli):
    (result,) = run()
    flags = "--prevalence 0.1 --specificity 0.8"
    for command in (f"show {result.id} {flags}", f"compare {flags}"):
        assert "a prevalence of 10% and at a specificity of 80%" in cli.ok(command).out
        (shown,) = cli(f"{command} --format json").json["results"]
        assert shown["at_prevalence"] == result.at_prevalence(0.1)
        assert "at_specificity_sensitivity" in cli.ok(f"{command} --format csv").out
    assert "0.9 for 90%" in cli.refused("compare --prevalence 10")


def test_a_lower_brier_score_ranks_first():
    run(clf="dummy,logreg,knn")
    ranked = bench.compare(metrics="brier")
    scores = [result.subject["brier"] for result in ranked.results]
    assert scores == sorted(scores)
    assert ranked.best == {ranked.results[0].id}


def test_lost_epochs_are_counted_by_class_also_for_a_recording_that_lost_all():
    recordings = [noise(i) for i in range(8)]
    recordings[0].data[0, 700] = recordings[1].data[0, [200, 1200]] = 5000
    recordings[3].data[0, 200::500] = 5000
    (result,) = run(dataset=register_cohort(recordings), preprocess="reject", protocol="loso")
    assert result.epochs_lost == {"healthy": 1, "depressed": 6}


def test_nested_cross_validation_changes_the_interval_and_not_the_score():
    settings = {
        "dataset": "simulated:subjects=16:duration=10:sfreq=128",
        "clf": "lda:shrinkage=0.5",
    }
    folds = "subject-kfold:folds=4:repeats=10"
    plain, nested = run(**settings, protocol=f"{folds},{folds}:nested=true")
    assert nested.subject["balanced_accuracy"] == plain.subject["balanced_accuracy"]
    assert nested.subject["ci"]["balanced_accuracy"] != plain.subject["ci"]["balanced_accuracy"]
    assert (len(nested.record.folds), nested.parts) == (10 * (4 + 6), ["test"])
    assert len(nested.subject_predictions) == 160
