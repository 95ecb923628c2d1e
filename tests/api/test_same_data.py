"""What `compare` takes for the same data, and what for changed data."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import bench
from bench.analysis import comparable_groups, versions_of
from bench.analysis.contrast import contrasts
from bench.analysis.ranking import comparable_key


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    names = ("alpha_F3", "alpha_F4", "theta_F3", "theta_F4")
    # Few decimals, so that people share values in a single column.
    features = {name: rng.normal(size=40).round(1) for name in names}
    people = {"subject": range(40), "label": np.arange(40) % 2, "age": rng.integers(20, 60, 40)}
    return pd.DataFrame(people | features)


@pytest.fixture
def run(tmp_path):
    def run_on(frame, dataset="table", **settings):
        frame.to_csv(tmp_path / "features.csv", index=False)
        settings |= {"clf": "lda", "jobs": 1, "track": False}
        return bench.run(dataset=dataset, data=tmp_path / "features.csv", **settings)[0]

    return run_on


def as_older_release(result):
    """It has other code, no fingerprint of the whole table, and fewer covariates and switches."""
    record = result.record
    recordings = [dict(recording) for recording in record.recordings]
    for recording in recordings:
        recording.pop("table_fingerprint", None)
    plugins = [plugin.model_copy(update={"code": "old"}) for plugin in record.plugins]
    plugins[-1] = plugins[-1].model_copy(update={"parameters": {"folds": "5", "repeats": "1"}})
    changes = {
        "id": result.id[::-1],
        "created": "2020-01-01T00:00:00",
        "recordings": recordings,
        "plugins": plugins,
        "attributes": {person: {} for person in record.attributes},
    }
    return dataclasses.replace(result, record=record.model_copy(update=changes))


def test_choices_of_columns_are_the_same_data(frame, run):
    results = [
        run(frame),
        run(frame, channels="F3"),
        run(frame, features="theta", channels="F4"),
        run(frame, "table:columns=alpha_*"),
        run(frame, "table:columns=theta_F3"),
    ]
    assert len(set(map(comparable_key, results))) == 1
    assert versions_of(results).tags == {}
    for baseline in results:
        assert [contrast.obstacle for contrast in contrasts(results, baseline)] == [""] * 4


@pytest.mark.parametrize("channels", ["F3", "F4"])
@pytest.mark.parametrize("column", ["alpha_F3", "label"])
def test_changed_values_and_labels_are_other_data(frame, run, column, channels):
    old = run(frame, channels="F3")
    frame.loc[0, column] = 1
    new = run(frame, channels=channels)
    assert versions_of([old, new]).tags == {old.id: "earlier data", new.id: "later data"}
    assert len(comparable_groups([old, new])) == 2


def test_a_change_to_an_unused_column_parts_only_those_that_used_it(frame, run):
    old_f3, old_f4 = (run(frame, channels=name) for name in ("F3", "F4"))
    frame.loc[0, "alpha_F4"] = 9
    new_f3, new_f4 = (run(frame, channels=name) for name in ("F3", "F4"))
    groups = comparable_groups([old_f3, old_f4, new_f3, new_f4])
    assert groups == [[old_f3, new_f3, new_f4], [old_f4]]
    assert "a column that neither used" in versions_of([old_f3, new_f3]).notes[0]


def test_a_changed_covariate_is_other_data(frame, run):
    old = run(frame)
    new = run(frame.assign(age=frame["age"] + 1))
    assert versions_of([old, new]).tags[old.id] == "earlier data"


def test_another_release_is_other_code(frame, run):
    f3, f4 = (run(frame, channels=name) for name in ("F3", "F4"))
    old = as_older_release(f3)
    assert versions_of([old, f3, f4]).tags == {old.id: "earlier code", f3.id: "later code"}
    assert versions_of([old, f4]).tags == {}
    assert len(comparable_groups([old, f3, f4])) == 1
    assert contrasts([f4], old)[0].obstacle == ""
