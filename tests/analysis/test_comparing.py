"""What is said of several results: the corrected t-test, versions, and the curve of sizes."""

import dataclasses
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import balanced_accuracy_score

from bench.analysis.chosen import size_curve
from bench.analysis.contrast import contrasts
from bench.analysis.versions import versions_of
from tests.support.cohorts import noise, register_cohort, run


def test_the_corrected_t_test_takes_the_ratio_of_test_people_to_training_people():
    dataset = register_cohort([noise(seed, seconds=10) for seed in range(12)])
    baseline, result = run(
        dataset=dataset, clf="lda,knn", protocol="subject-kfold:folds=3:repeats=2"
    )

    def fold_accuracies(result):
        people = result.predictions.groupby(["repeat", "fold", "person"])[["label", "score"]].mean()
        folds = people.groupby(["repeat", "fold"])
        return np.array(
            [balanced_accuracy_score(fold.label, fold.score > 0.5) for _, fold in folds]
        )

    gains = fold_accuracies(result) - fold_accuracies(baseline)
    t = gains.mean() / np.sqrt(gains.var(ddof=1) * (1 / 6 + 4 / 8))
    assert abs(t) > 0.1
    (contrast,) = contrasts([result], baseline)
    assert contrast.corrected_t_p == pytest.approx(2 * stats.t.sf(abs(t), 5))


def test_versions_say_whether_the_data_or_the_code_changed():
    dataset = register_cohort([noise(seed, seconds=10) for seed in range(6)])
    result, other_method = run(dataset=dataset, clf="lda,knn", protocol="loso")
    first, *others = result.record.recordings
    relabelled = {"recordings": [first | {"label": 1}, *others]}
    with_age = {"attributes": {first["person"]: {"age": 30.0}}}

    def versions_with(source, **changes):
        record = source.record.model_copy(
            update={"id": "new", "created": "2999-01-01T12:00:00", **changes}
        )
        return versions_of([dataclasses.replace(source, record=record), result])

    cases = [
        (versions_with(result), "code", "with other code"),
        (versions_with(result, **with_age), "data", "the covariates differ"),
        (versions_with(result, **with_age, **relabelled), "data", "r0 has another label"),
        (versions_with(other_method, **relabelled), "data", "r0 has another label"),
    ]
    for versions, what_changed, note in cases:
        assert versions.tags == {
            result.id: f"earlier {what_changed}",
            "new": f"later {what_changed}",
        }
        assert note in versions.notes[0]
    assert versions_with(other_method, **with_age).tags == {}


def test_the_curve_of_sizes_is_the_mean_over_the_sizes_that_every_fold_tried():
    def curve(*details):
        folds = [SimpleNamespace(selections=[SimpleNamespace(details=fold)]) for fold in details]
        return size_curve(SimpleNamespace(record=SimpleNamespace(on_all=None, folds=folds)))

    first = {"sizes": [1, 2, 4], "scores": [0.5, 0.6, 0.9]}
    second = {"sizes": [2, 1], "scores": [0.8, 0.7]}
    assert curve(first, second) == pytest.approx({1: 0.6, 2: 0.7})
    assert curve({}, {"sizes": [1]}) == {}
