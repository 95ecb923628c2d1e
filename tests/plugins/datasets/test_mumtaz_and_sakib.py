import mne
import numpy as np
import pytest

import bench
from bench_plugins.datasets.mumtaz import mumtaz
from bench_plugins.datasets.sakib import sakib
from tests.support.cohorts import features
from tests.support.formats import EMOTIV, put, signal, write_edf, write_mat

LABELS = ["EEG Fp1-LE", "EEG T3-LE", "EEG A2-A1", "EEG 23A-23R", "EEG 24A-24R"]


def write(root, name, seed, channels=5):
    return write_edf(root / name, signal(seed, channels, 1280), LABELS[:channels], 256)


def test_mumtaz_names_as_copies_spell_them(tmp_path):
    names = ["H S1 EC.edf", "HS2EC.EDF", "6921143_H S15 EO.edf", "MDD S1  EC.edf", "MDD_S10_EC.edf"]
    for name in [*names, "H S1 TASK.edf", "other.edf"]:
        put(tmp_path / name, b"")
    cohort = mumtaz(tmp_path, ("EC", "EO"))
    assert [(s.name, s.subject, s.label) for s in cohort.sources] == list(
        zip(names, ["H S1", "H S2", "H S15", "MDD S1", "MDD S10"], [0, 0, 0, 1, 1], strict=True)
    )
    assert [exclusion.name for exclusion in cohort.exclusions] == ["other.edf"]
    assert mumtaz(tmp_path).expected == (28, 30)


def test_mumtaz_keeps_scalp_channels_and_counts_a_signal_once(tmp_path, caplog):
    root = tmp_path / "data"
    (
        write(root, "H S27 EC.edf", 0),
        write(root, "H S30 EC.edf", 0),
        write(root, "MDD S1 EC.edf", 1, 3),
    )
    frame = features(dataset="mumtaz", data=root)
    assert list(frame["subject"]) == ["H S27", "MDD S1"]
    assert {name.split("/")[1] for name in frame.columns[4:]} == {"Fp1", "T3"}
    assert caplog.messages[-1:] == ["Left out recording H S30 EC.edf: duplicate of H S27 EC.edf."]
    assert [source.load().file_channels for source in mumtaz(root).sources] == [5, 5, 3]
    write(root, "MDD S2 EC.edf", 0)
    with pytest.raises(bench.BenchError, match="identical signals under different labels"):
        features(dataset="mumtaz", data=root)


@pytest.mark.parametrize("length", [0, 100, 700, -1])
def test_a_truncated_mumtaz_file_is_named(tmp_path, length):
    path = write(tmp_path / "data", "H S1 EC.edf", 0)
    put(path, path.read_bytes()[:length])
    with pytest.raises(bench.RecordingError, match=r"H S1 EC.edf: it is truncated"):
        features(dataset="mumtaz", data=path.parent)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("mumtaz", "bench data fetch mumtaz"), ("ds003478", "bench data fetch ds003478"),
        ("modma128", "licence agreement"), ("modma3", "EEG_3channels"), ("sakib", "10.17632"),
        ("folder", "participants.csv"), ("bids", "participants.tsv"),
    ],
)  # fmt: skip
def test_missing_data_says_where_to_get_it(tmp_path, name, advice):
    with pytest.raises(bench.BenchError, match=f"does not exist.*{advice}.*data="):
        features(dataset=name)
    with pytest.raises(bench.BenchError, match=f"holds none of its recordings.*{advice}"):
        features(dataset=name, data=tmp_path)


def test_real_mumtaz_files(real_data):
    sources = {s.name: s for s in mumtaz(real_data / "mumtaz", ("EC", "EO")).sources}
    assert len(sources) == 65
    for name in ("H S1 EC.edf", "MDD S3 EC.edf"):
        ours, raw = sources[name].load(), mne.io.read_raw(sources[name].files[0], verbose="error")
        np.testing.assert_allclose(ours.data, raw.get_data(range(19), units="uV"), atol=1e-9)
        assert (ours.sfreq, ours.date) == (256, raw.info["meas_date"].date().isoformat())
        assert (ours.file_channels, ours.notes) == (len(raw.ch_names), ())


def test_real_mumtaz_faults_are_found_from_the_signals(real_data, cli):
    command = "data check mumtaz:condition=EO --jobs 1 --format json --data"
    (report,) = cli(command, real_data / "mumtaz").json["datasets"]
    found = {(f["kind"], f["name"]): f["detail"] for f in report["findings"]}
    assert found["flat stretch", "H S10 EO.edf"].startswith("up to 8.")
    assert ("duplicate", "6921959_H S15 EO.edf") in found


def test_sakib(tmp_path):
    data = signal(channels=14) + 4200
    for name in ("DSub2.mat", "DCSub2.mat", "notes.mat"):
        write_mat(tmp_path / name, EEGData=data.T, other=data)
    cohort = sakib(tmp_path)
    assert [(s.subject, s.label) for s in cohort.sources] == [("DCSub2", 0), ("DSub2", 1)]
    recording = cohort.sources[0].load()
    assert (recording.channels, recording.sfreq, recording.notes) == (EMOTIV, 128, ())
    np.testing.assert_array_equal(recording.data, data)
