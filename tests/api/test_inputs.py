import mne
import numpy as np
import pandas as pd
import pytest

import bench

CHANNELS = ["Fp1", "O1"]
IDS = [f"S{n}" for n in range(12)]
LABELS = [1] * 6 + [0] * 6
X = np.random.default_rng(0).normal(0, 20, (12, 2, 640))
SHEET = pd.DataFrame({"label": LABELS, "age": np.arange(20.0, 32)}, index=IDS)


def arrays(labels=LABELS, subjects=IDS, x=X, channels=CHANNELS, **more):
    return bench.from_arrays(x, labels, sfreq=128, channels=channels, subjects=subjects, **more)


def raws(scale=1e-6):
    info = mne.create_info(CHANNELS, 128, "eeg")
    return [mne.io.RawArray(each * scale, info, verbose="error") for each in X]


def cohort(dataset):
    return bench.configure("dataset", dataset).call()


def facts(dataset):
    return [(s.label, s.attributes.get("age")) for s in cohort(dataset).sources]


def test_ids_that_are_spelt_alike_are_one_person():
    found = cohort(arrays(subjects=[1, "1", 2, 2.0, "S3", "s3", "S4", "S4 ", 5, -5, "1-2", "12"]))
    expected = ["1", "1", "2", "2", "S3", "S3", "S4", "S4", "5", "-5", "1-2", "12"]
    assert [source.subject for source in found.sources] == expected
    assert "S3 and s3" in found.notes[0]
    with pytest.raises(bench.BenchError, match="'S1' and 'S01' may be one person or two"):
        arrays(subjects=[*IDS[:-1], "S01"])


@pytest.mark.parametrize(
    ("subjects", "sheet"),
    [
        (IDS, SHEET.sort_index()),
        (IDS, SHEET.reindex(["S99", *IDS[::-1]])),
        (IDS, SHEET.rename(str.lower)[::-1]),
        (range(12), SHEET.set_axis(pd.RangeIndex(12, name="id"))[::-1]),
        (pd.Series(IDS), SHEET[::-1]),
        # These hold row numbers, or the rows of `subjects` itself.
        (range(11, -1, -1), SHEET.reset_index(drop=True)),
        (IDS, SHEET.set_axis(range(40, 16, -2))),
        (pd.Series(range(12), range(11, -1, -1)), SHEET.set_axis(range(11, -1, -1))),
    ],
)
def test_labels_and_covariates_meet_their_own_recordings(subjects, sheet):
    found = facts(arrays(sheet["label"], subjects, covariates=sheet[["age"]]))
    assert found == list(SHEET.itertuples(index=False))


def test_a_value_for_each_person_serves_all_their_recordings():
    dataset = arrays({"b": 0, "a": 1}, ["a", "b"] * 6, covariates={"age": {"a": 30, "b": 40}})
    assert facts(dataset) == [(1, 30), (0, 40)] * 6


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"labels": SHEET["label"].rename({"S3": "T3"})}, "lacks S3"),
        ({"labels": SHEET["label"], "subjects": range(12)}, "lacks 0"),
        ({"labels": pd.Series(LABELS)[::-1], "subjects": range(12)}, "ids or row numbers"),
        ({"labels": pd.Series(LABELS)[::-1], "subjects": pd.Series(IDS)}, "in another order"),
        ({"labels": SHEET["label"], "covariates": SHEET[::-1], "subjects": None}, "another order"),
        ({"labels": pd.Series(LABELS, sorted(IDS[:6] * 2)), "subjects": None}, "who is who"),
        ({"covariates": SHEET[::-1].reset_index(names="who")}, r"set_index\('who'\)"),
    ],
)
def test_a_doubtful_order_is_refused(given, cause):
    with pytest.raises(bench.BenchError, match=cause):
        arrays(**given)


def test_covariates_that_identify_people_are_not_stored(tmp_path):
    sheet = SHEET.assign(
        subject=IDS,
        name=[f"Anna Meier{n}" for n in range(12)],
        visit=pd.date_range("1980-01-01", periods=12),
        phone=[f"0176 55512{n}" for n in range(12)],
    )
    dataset = arrays(covariates=sheet)
    (result,) = bench.run(dataset=dataset, features="hjorth", clf="lda", jobs=1, track=False)
    assert set().union(*result.record.attributes.values()) - {"setup"} == {"age"}
    assert any("not stored: name, visit, phone. keep=" in note for note in result.record.notes)
    kept = cohort(bench.from_mne(raws(), LABELS, covariates=sheet, keep=["visit"]))
    assert set(kept.sources[0].attributes) == {"age", "visit"}


def test_objects_of_one_person_need_subjects(tmp_path):
    by_header, by_name = raws(), []
    for n, raw in enumerate(by_header):
        raw.save(path := tmp_path / f"S{n // 2}_{'EO' if n % 2 else 'EC'}_raw.fif", verbose="error")
        by_name.append(mne.io.read_raw(path, verbose="error"))
        raw.info["subject_info"] = {"his_id": f"P{n // 2}"}
    for objects, sign in ((by_header, "subject_info"), (by_name, "file names")):
        with pytest.raises(bench.BenchError, match=rf"{sign}, recordings\[0\] and recordings\[1\]"):
            bench.from_mne(objects, LABELS)
        assert len(cohort(bench.from_mne(objects, LABELS, subjects=IDS)).sources) == 12
        assert "different person" in cohort(bench.from_mne(objects[::2], LABELS[::2])).notes[0]


@pytest.mark.parametrize("ids", [["X"] * 6 + IDS[6:], ["export"] * 12, IDS[:6] * 2])
def test_fillers_and_ids_that_restart_in_each_class_join_nobody(ids):
    objects = raws()
    for raw, own in zip(objects, ids, strict=True):
        raw.info["subject_info"] = {"his_id": own}
    assert len({s.subject for s in cohort(bench.from_mne(objects, LABELS)).sources}) == 12


def test_arrays_lose_the_channels_that_are_no_eeg():
    given = {"x": np.tile(X, (1, 2, 1)), "channels": ["Fp1", "ECG", "O1", "Trigger"]}
    found = cohort(arrays(**given))
    assert found.sources[0].load().channels == ("Fp1", "O1")
    assert "ECG, Trigger" in found.notes[0]
    assert cohort(arrays(**given, keep=["ECG"])).sources[0].load().channels == ("Fp1", "ECG", "O1")
    assert cohort(arrays(channels=["left", "right"])).sources[0].load().channels == (
        "left",
        "right",
    )


def test_signals_in_the_wrong_unit_are_refused():
    with pytest.raises(bench.BenchError, match="too large"):
        arrays(unit="V")
    for scale, size in ((1, "large"), (1e-12, "small")):
        with pytest.raises(bench.BenchError, match=f"too {size}.*volts"):
            bench.from_mne(raws(scale), LABELS)


def test_epochs_of_several_events_say_that_they_are_pooled():
    events = np.column_stack([np.arange(12) * 640, [0] * 12, [1, 2] * 6])
    info, names = mne.create_info(CHANNELS, 128, "eeg"), {"closed": 1, "open": 2}
    both = mne.EpochsArray(X * 1e-6, info, events, event_id=names, verbose="error")
    sources = cohort(bench.from_mne([both, both["closed"]], [0, 1])).sources
    assert ["(closed, open)" in " ".join(s.load().notes) for s in sources] == [True, False]


def labels_of_table(labels):
    """Return the classes that the dataset `table` reads, or `None` if it refuses or drops a row."""
    header = getattr(labels, "name", "label")
    frame = pd.DataFrame({"subject": IDS, header: list(labels), "alpha": X[:, 0, 0]})
    try:
        classes = list(bench.configure("dataset", f"table:label={header}").call(root=frame).labels)
    except bench.BenchError:
        return None
    return classes if len(classes) == len(IDS) else None


@pytest.mark.parametrize(
    "pair",
    [
        ("MDD", "HC"),
        ("Patients with MDD", "healthy controls (HC)"),
        ("yes", "no"),
        ("1.0", "0,0"),
        ('="1"', "'0"),
        (" Depressed", "HEALTHY"),
        (True, False),
        (np.float32(1), -0.0),
    ],
)
def test_labels_take_the_words_that_a_table_takes(pair):
    words = [pair[0]] * 6 + [pair[1]] * 6
    assert labels_of_table(words) == LABELS
    for dataset in (arrays(words), bench.from_mne(raws(), words)):
        assert [source.label for source in cohort(dataset).sources] == LABELS


@pytest.mark.parametrize(
    "odd", [2, -1, "-1", "'-1", "\u200b-1", 0.5, 0.1, np.nan, None, pd.NA, "", "MDD-", "bipolar"]
)
def test_an_unknown_or_missing_label_is_refused(odd):
    words = [1] * 6 + [odd] * 6
    assert labels_of_table(words) is None
    with pytest.raises(bench.BenchError, match="is not 1 or 'depressed', nor 0 or 'healthy', nor"):
        arrays(words)


def test_a_note_says_how_words_were_read_unless_they_name_the_classes():
    (note,) = cohort(arrays(["MDD", "patient"] * 3 + ["HC"] * 6)).notes
    assert note == "The labels were read as 'MDD', 'patient' for depressed, and 'HC' for healthy."
    assert not cohort(arrays(["Depressed"] * 6 + [0] * 6)).notes


def test_a_header_that_could_reverse_the_words_is_refused():
    answers = pd.Series(["yes"] * 6 + ["no"] * 6)
    assert labels_of_table(answers.rename("is_control")) is None
    for labels in (answers.rename("is_control"), pd.Series(map(str, LABELS), name="0=MDD 1=HC")):
        with pytest.raises(bench.BenchError, match=f"is depressed under '{labels.name}'"):
            arrays(labels)
    assert [label for label, _ in facts(arrays(answers.rename("depressed")))] == LABELS


@pytest.mark.parametrize(
    ("pair", "is_one_in_files", "is_one_in_python"),
    [
        (("S3", "s_3"), True, True),
        (("7.0", "7"), True, True),
        (("-5", "5"), True, False),
        (("-5.0", "-5"), False, True),
        (("7,0", "7"), True, False),
        (("7,0", "7-0"), False, True),
        (("\uff33\uff11", "S1"), True, False),
        (("Zoe\u0308", "Zo\u00eb"), True, False),
        (("s\u0663", "s_\u0663"), False, True),
    ],
)
def test_which_spellings_of_an_id_are_one_subject(pair, is_one_in_files, is_one_in_python):
    assert (bench.subject_key(pair[0]) == bench.subject_key(pair[1])) == is_one_in_files
    first, second = cohort(arrays([1, 1], pair, X[:2])).sources
    assert (first.subject == second.subject) == is_one_in_python


@pytest.mark.parametrize(
    "word", ["-1", "\N{EN DASH}1", "\N{EM DASH}1", "\N{MINUS SIGN}1", ".1", ",1"]
)
def test_a_sign_or_a_decimal_point_before_a_code_is_not_dropped(word):
    assert bench.usual_label(word) is None
    assert bench.label_key(word) != bench.label_key("1")
