import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from bench.data import DEPRESSION, predict_binary
from bench.metrics import Scored, auc, summarise


def scored(labels, scores, people=None, repeats=None):
    people = np.arange(len(labels)) if people is None else people
    repeats = np.zeros(len(labels), int) if repeats is None else repeats
    return Scored(
        *map(np.asarray, (labels, np.asarray(scores, float), people, repeats)), target=DEPRESSION
    )


@pytest.mark.parametrize("seed", range(4))
def test_every_metric_matches_scikit_learn(seed):
    rng = np.random.default_rng(seed)
    labels = (rng.random(60) < 0.35).astype(int)
    scores = (0.35 + 0.25 * labels + rng.normal(0, 0.2, 60)).round(1)  # with ties
    said = (scores > 0.5).astype(int)
    expected = {
        "accuracy": metrics.accuracy_score(labels, said),
        "balanced_accuracy": metrics.balanced_accuracy_score(labels, said),
        "sensitivity": metrics.recall_score(labels, said),
        "specificity": metrics.recall_score(labels, said, pos_label=0),
        "precision": metrics.precision_score(labels, said),
        "npv": metrics.precision_score(labels, said, pos_label=0),
        "f1": metrics.f1_score(labels, said),
        "auc": metrics.roc_auc_score(labels, scores),
        "brier": metrics.mean_squared_error(labels, scores),
    }
    found = summarise(scored(labels, scores))
    assert {name: found[name] for name in DEPRESSION.metrics} == pytest.approx(expected)
    assert list(found["confusion"].values()) == list(metrics.confusion_matrix(labels, said).ravel())


def test_an_undefined_metric_is_none_and_has_no_interval():
    never = summarise(scored([0, 1, 1], [0, 0, 0]))
    assert (never["precision"], never["ci"]["precision"], never["f1"]) == (None, None, 0)
    healthy = summarise(scored([0, 0], [0, 0]))
    undefined = {"balanced_accuracy", "sensitivity", "precision", "npv", "f1", "auc"}
    assert {name for name in DEPRESSION.metrics if healthy[name] is None} == undefined
    assert {name for name in DEPRESSION.metrics if healthy["ci"][name] is None} == undefined


def test_ties_go_to_healthy_and_survive_rounding():
    assert list(predict_binary(np.array([0.5, np.nextafter(0.5, 1), 0.500001]))) == [0, 0, 1]
    assert auc(np.array([0, 1]), np.array([0.3, 0.1 + 0.2])) == 0.5


def test_a_person_has_a_mean_score_in_each_repeat():
    people = scored(
        [1, 1, 0] * 2, [1, 0, 0, 1, 1, 0], [4, 4, 2] * 2, [0, 0, 0, 1, 1, 1]
    ).per_person()
    assert list(people.scores) == [0, 0.5, 0, 1]
    found = summarise(people)
    assert found["accuracy"] == 0.75
    assert found["sd"]["accuracy"] == pytest.approx(np.std([0.5, 1], ddof=1))


@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 4), st.integers(0, 2)), min_size=1))
def test_every_interval_holds_its_estimate_and_has_width(rows):
    people, quarters, repeats = np.array(rows).T
    found = summarise(scored(people % 2, quarters / 4, people, repeats))
    for name in DEPRESSION.metrics:
        if found[name] is not None:
            low, high = found["ci"][name]
            assert 0 <= low <= found[name] + 1e-12
            assert found[name] - 1e-12 <= high <= 1
            assert high - low > 0.01
