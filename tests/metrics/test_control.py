import numpy as np
import pytest
import statsmodels.api as sm
from scipy.stats import rankdata
from sklearn.metrics import balanced_accuracy_score, roc_auc_score

from bench.data import DEPRESSION
from bench.metrics import Scored
from bench.metrics.control import controlled, score_test
from bench.metrics.overlap import design_matrix, propensity


def scored(labels, scores):
    return Scored(
        labels, scores, np.arange(len(labels)), np.zeros(len(labels), int), target=DEPRESSION
    )


@pytest.fixture
def cohort():
    rng = np.random.default_rng(0)
    labels = np.arange(200) % 2
    site = np.where(rng.random(200) < 0.2 + 0.6 * labels, "a", "b")
    return labels, site, (0.3 * (site == "a") + 0.1 * labels + 0.6 * rng.random(200)).round(2)


def test_weighted_metrics_match_scikit_learn(cohort):
    labels, site, scores = cohort
    weights = np.abs(labels - np.where(site == "a", *(labels[site == s].mean() for s in "ab")))
    found = controlled(scored(labels, scores), [site])
    area = roc_auc_score(labels, scores, sample_weight=weights)
    accuracy = balanced_accuracy_score(labels, scores > 0.5, sample_weight=weights)
    assert [found["auc"], found["balanced_accuracy"]] == pytest.approx([area, accuracy], abs=1e-4)


def test_the_score_test_matches_statsmodels(cohort):
    labels, site, scores = cohort
    design = design_matrix([site], 200)
    fit = sm.GLM(labels, design, family=sm.families.Binomial()).fit()
    chi_squared = fit.score_test(exog_extra=rankdata(scores)[:, None])[0]
    z = score_test(scores, labels, design, propensity(design, labels))
    assert z**2 == pytest.approx(np.ravel(chi_squared)[0], rel=1e-3)


def test_a_score_that_is_only_the_covariate_is_left_with_nothing(cohort):
    labels, site, _ = cohort
    found = controlled(scored(labels, (site == "a") * 1.0), [site])
    assert [found["auc"], found["p"]] == pytest.approx([0.5, 0.5], abs=1e-3)


def test_patients_who_are_both_young_and_old_are_controlled_too():
    rng = np.random.default_rng(0)
    labels = np.arange(400) % 2
    age = 45 + rng.normal(size=400) * (6 + 8 * labels)
    scores = np.abs(age - 45) / 60
    assert roc_auc_score(labels, scores) > 0.7
    assert controlled(scored(labels, scores), [age])["auc"] == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize("exceptions", [0, 1, 2])
def test_too_little_overlap_gives_no_number(exceptions):
    labels = np.arange(60) % 2
    site = np.array(["a", "b"])[labels]
    site[: 2 * exceptions : 2] = "b"
    found = controlled(scored(labels, labels * 1.0), [site])
    assert found["auc"] is found["p"] is found["ci"]["auc"] is None
