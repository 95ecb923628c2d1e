import json
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from sklearn.dummy import DummyClassifier

import bench
from bench.store import load_studies, save_study
from bench.store.workdir import Workdir
from tests.support.cohorts import noise, run


def test_a_result_opens_as_it_was_returned():
    (made,) = run(
        clf="logreg", tune=2, select="anova:k=5", protocol="subject-holdout:folds=2:repeats=2"
    )
    opened = bench.load_result(made.id[:6])
    assert opened.record == made.record
    assert opened.to_dict() == made.to_dict()
    assert opened.columns == made.columns
    for frame in ("predictions", "subject_predictions", "metrics", "trials", "recordings"):
        pd.testing.assert_frame_equal(getattr(opened, frame), getattr(made, frame))
    assert {"python", "numpy", "scikit-learn"} <= opened.record.versions.keys()
    assert opened.recordings.fingerprint.nunique() == 12


def test_its_experiment_gives_it_again(tmp_path):
    made = run(clf="knn,lda", protocol="loso,epoch-kfold")[3]
    (again,) = bench.run(made.experiment, workdir=tmp_path / "other", jobs=1, track=False)
    assert again.id == made.id
    pd.testing.assert_frame_equal(again.scores, made.scores)


def test_a_stored_result_is_reused_and_a_damaged_one_is_set_aside(workdir):
    (first,) = run()
    assert run()[0].record.created == first.record.created
    (workdir / "results" / first.id / "scores.parquet").write_bytes(b"PAR1")
    with pytest.raises(bench.BenchError, match="damaged"):
        bench.load_result(first.id)
    assert run()[0].subject == first.subject
    assert len(list((workdir / "results").glob(".*damaged*/result.json"))) == 1


def test_a_later_format_is_refused_and_left_alone(workdir):
    path = workdir / "results" / run()[0].id / "result.json"
    path.write_text(json.dumps({"format_version": 99}))
    with pytest.raises(bench.BenchError, match="Upgrade bench"):
        run()
    assert json.loads(path.read_text()) == {"format_version": 99}


def test_whatever_a_plugin_tells_can_be_read_back():
    class Diverging(DummyClassifier):
        def fit(self, x, y):
            self.curves_ = {"loss": [0.5, float("inf"), float("nan")]}
            return super().fit(x, y)

    def dataset():
        sources = [
            bench.Source(i, Path(f"r{i}"), i % 2, partial(noise, i), (), {"ratio": float("inf")})
            for i in range(6)
        ]
        return bench.Cohort(sources, [bench.Exclusion("subject", 7, "withdrew")])

    bench.register("classifier", "diverging", lambda: Diverging())
    bench.register("dataset", "loose", dataset)
    (made,) = run(dataset="loose", clf="diverging")
    assert bench.load_result(made.id).record == made.record
    assert made.record.folds[0].curves == {"loss": [0.5, None, None]}
    with pytest.raises(bench.BenchError, match="no kind 'file'"):
        bench.Exclusion("file", "a.edf", "it is empty")


def test_an_unknown_level_or_part_is_refused():
    (result,) = run()
    with pytest.raises(bench.BenchError, match="no level 'person'"):
        result.measure("person")
    with pytest.raises(bench.BenchError, match="no part 'validation'"):
        result.measure("subject", "validation")


def test_an_empty_choice_of_results_does_not_stand_for_all():
    (result,) = run()
    assert list(bench.compare(result).results) == [result]
    with pytest.raises(bench.BenchError, match="is empty"):
        bench.compare([])


def test_a_later_or_damaged_study_hides_no_other(workdir, caplog):
    sound = bench.StudyRecord(
        id="a", created="", name="mine", title="", dataset="", quick=False, variables={},
        notes=[], grids={}, tables=[],
    )  # fmt: skip
    stored = Workdir(workdir)
    save_study(stored, sound)
    save_study(stored, sound.model_copy(update={"id": "b", "format_version": 2}))
    (workdir / "studies" / "c.json").write_text("{")
    assert load_studies(stored) == [sound]
    assert "Upgrade bench" in caplog.text
    assert "c.json is damaged" in caplog.text
