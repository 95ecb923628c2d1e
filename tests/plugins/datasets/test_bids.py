import numpy as np
import pytest

import bench
from bench_plugins.datasets.bids import bids
from bench_plugins.datasets.ds003478 import ds003478, read_blocks, read_people
from bench_plugins.datasets.folder import folder
from tests.support.cohorts import features
from tests.support.formats import put, signal, write_edf, write_eeglab


@pytest.fixture
def root(tmp_path):
    root = tmp_path / "download" / "ds1"
    put(root / "participants.tsv", "participant_id\tPHQ9\nsub-01\t2\n2\t22\n".encode("utf-16"))
    for n in (1, 2):
        for session in ("a", "b"):
            write_edf(root / f"sub-0{n}/ses-{session}/eeg/sub-0{n}_ses-{session}_task-rest_eeg.edf")
    write_edf(root / "derivatives/clean/sub-01/eeg/sub-01_task-rest_eeg.edf")
    return root


def test_sessions_are_one_persons_and_derivatives_are_nobodys(root):
    people = [(s.subject, s.label) for s in bids(root.parent).sources]
    assert people == [("sub-01", 0)] * 2 + [("sub-02", 1)] * 2
    assert len(bids(root, session=("B",)).sources) == 2


def test_several_tasks_need_a_choice(root):
    write_edf(root / "sub-01/ses-a/eeg/sub-01_ses-a_task-oddball_eeg.edf")
    with pytest.raises(bench.BenchError, match=r"oddball, rest. Choose with task="):
        bids(root)
    with pytest.raises(bench.BenchError, match="Did you mean 'rest'"):
        bids(root, task=("rst",))
    assert len(bids(root, task=("Rest",)).sources) == 4


def test_names_that_break_the_standard_are_left_to_folder(tmp_path):
    put(tmp_path / "participants.tsv", "participant_id\tgroup\nsub-1\tMDD\n")
    write_edf(tmp_path / "sub-1/eeg/sub-1_task-Resting-state_eeg.EDF")
    with pytest.raises(bench.BenchError, match="--dataset folder"):
        bids(tmp_path)
    assert folder(tmp_path).sources[0].subject == "sub-1"


def test_inherited_sidecars_give_channel_types_and_the_mains(root):
    sidecar = put(root / "task-rest_channels.tsv", "name\ttype\nFp1\tEOG\nFp2\tEEG\nC3\tn/a\n")
    put(root / "task-rest_eeg.json", '{"PowerLineFrequency": 60}')
    cohort = bids(root)
    assert cohort.sources[0].load().channels == ("Fp2", "C3", "O1")
    assert sidecar in cohort.sources[0].files
    assert cohort.mains == 60


def test_ds003478_epochs_stay_within_blocks_of_the_wanted_eye_state(tmp_path):
    root = tmp_path / "ds"
    put(root / "participants.tsv", "participant_id\tsex\tBDI\nsub-001\t1\t7\nsub-002\t2\t13\n")
    ticks = [(1, 8, "1"), (9, 20, "12"), (21, 27, "13"), (32, 38, "13")]
    events = "onset\ttrial_type\tvalue\n2.2\tSTATUS\tkeyboard0\n" + "".join(
        f"{t}\tn/a\t{code}\n" for a, b, code in ticks for t in np.arange(a, b + 0.1, 0.5)
    )
    for n in (1, 2):
        for run in (1, 2):
            stem = root / f"sub-00{n}/eeg/sub-00{n}_task-Rest_run-0{run}"
            data = signal(n, 5, 4000)  # the two runs are identical, as sub-107's are
            write_eeglab(
                stem.with_name(f"{stem.name}_eeg.set"),
                data,
                ["FP1", "CZ", "M1", "CB1", "HEOG"],
                100,
            )
            put(stem.with_name(f"{stem.name}_events.tsv"), events)
    first = ds003478(root).sources[0]
    assert [path.name[-8:] for path in first.files] == ["_eeg.set", "_eeg.fdt", "ents.tsv"]
    assert first.attributes["sex"] == "F"
    recording = first.load()
    assert (recording.channels, recording.notes) == (("FP1", "CZ"), ())
    assert recording.blocks == ((1, 8), (21, 27), (32, 38))
    assert list(features(dataset="ds003478:eyes=open:run=1+2", data=root)["label"]) == [0, 0, 1, 1]


@pytest.mark.parametrize(("labels", "depressed"), [("bdi", 46), ("scid", 11)])
def test_ds003478s_real_people(real_data, labels, depressed):
    people = read_people(real_data / "ds003478-metadata/participants.tsv", labels).rows
    found = {person.subject: person.label for person in people}
    assert [list(found.values()).count(label) for label in (0, 1)] == [75, depressed]
    assert found["sub-038"] is None


def test_ds003478s_real_blocks(real_data):
    def blocks(person, run, eyes):
        name = f"sub-00{person}/eeg/sub-00{person}_task-Rest_run-0{run}_events.tsv"
        return read_blocks(real_data / "ds003478-metadata" / name, (eyes,))

    assert blocks(1, 1, "closed") == [(107.988, 174.74), (186.668, 253.42), (347.298, 414.05)]
    assert blocks(1, 1, "open") == [(20.698, 87.45), (268.118, 334.87), (427.548, 494.3)]
    assert blocks(1, 2, "closed") == [(16.198, 82.95), (273.21, 339.962)]
    assert blocks(2, 2, "open") == [(42.616, 109.368), (289.052, 355.804)]
