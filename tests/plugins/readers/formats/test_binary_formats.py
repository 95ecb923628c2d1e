import datetime
import pickle

import h5py
import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bench
from bench_plugins.readers import limits
from bench_plugins.readers.formats.electrodes import choose_electrodes
from bench_plugins.readers.formats.hints import NO_HINTS, Hints
from bench_plugins.readers.formats.recordings import read_recording
from bench_plugins.readers.inventory import take_inventory
from tests.support import formats
from tests.support.formats import EMOTIV, SITES, put, signal, write_edf, write_mat

DATA = signal()
CHANLOCS = np.array([(name,) for name in SITES], [("labels", object)])


def assert_is(recording, channels=SITES, atol=0.0):
    assert (recording.channels, recording.sfreq) == (channels, 128)
    np.testing.assert_allclose(recording.data, DATA, atol=atol, rtol=1e-6)


def refusal(path, **hints):
    with pytest.raises(bench.RecordingError) as caught:
        read_recording(path, Hints(**hints))
    return str(caught.value)


@given(
    seed=st.integers(0, 99),
    suffix=st.sampled_from([".edf", ".bdf"]),
    unit=st.sampled_from(["uV", "mV", "V"]),
    sfreq=st.sampled_from([32, 64, 128]),
    offset=st.sampled_from([0, -300, 4200]),
)
def test_edf_and_bdf_agree_with_mne(tmp_path, seed, suffix, unit, sfreq, offset):
    path = write_edf(tmp_path / f"r{suffix}", signal(seed) + offset, sfreq=sfreq, unit=unit)
    ours, theirs = read_recording(path), mne.io.read_raw(path, verbose="error")
    assert ours.sfreq == theirs.info["sfreq"]
    np.testing.assert_allclose(ours.data, theirs.get_data() * 1e6, rtol=1e-9, atol=1e-6)


@given(position=st.integers(168, 1279), byte=st.sampled_from(b"\0 -.09x\xff"))
def test_a_damaged_edf_header_gives_a_recording_or_a_message(tmp_path, position, byte):
    content = bytearray(write_edf(tmp_path / "r.edf").read_bytes())
    content[position] = byte
    try:
        assert read_recording(put(tmp_path / "r.edf", content)).data.size
    except bench.RecordingError as error:
        assert "Quibble" not in str(error)  # noqa: PT017


def test_emotivs_edf_with_nul_bytes_and_signals_of_other_rates(tmp_path):
    names = ["COUNTER", *SITES, "CQ_Fp1", "GYROX"]
    path = write_edf(tmp_path / "r.edf", [DATA[0], *DATA, DATA[1, ::2], np.tile(DATA[2], 2)], names)
    content = path.read_bytes()
    put(path, content[:256] + content[256:2048].replace(b"  ", b"\0\0") + content[2048:])
    assert_is(read_recording(path), atol=0.01)


@pytest.mark.parametrize("unit", ["UV", "uv", ""])
def test_an_odd_edf_unit_is_not_taken_for_volts(tmp_path, unit):
    recording = read_recording(write_edf(tmp_path / "r.EDF", unit=unit))
    assert_is(recording, atol=0.01)
    assert bool(recording.notes) == (not unit)


def test_no_epoch_crosses_a_gap_in_an_edf(tmp_path):
    path = write_edf(tmp_path / "r.edf", signal(samples=384), annotations=[])
    assert read_recording(path).blocks is None
    put(path, path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+2\x14\x14", b"+9\x14\x14"))
    assert read_recording(path).blocks == ((0, 2), (2, 3))


def test_truncated_files_are_refused(tmp_path):
    paths = [
        write_edf(tmp_path / "a.edf"),
        write_edf(tmp_path / "b.bdf"),
        formats.write_brainvision(tmp_path / "c.vhdr", DATA),
        formats.write_eeglab(tmp_path / "d.set", DATA),
        write_mat(tmp_path / "e.mat", x=DATA),
        tmp_path / "f.npy",
    ]
    np.save(paths[-1], DATA)
    assert take_inventory(tmp_path).recordings == paths
    for path in paths:
        assert_is(read_recording(path, Hints(128, channels=SITES)), atol=0.01)
        data = path.with_suffix({".vhdr": ".eeg", ".set": ".fdt"}.get(path.suffix, path.suffix))
        put(data, data.read_bytes()[:-101])
        assert "truncated" in refusal(path, sfreq=128)


def test_fif_keeps_its_channel_types_and_bad_stretches(tmp_path):
    raw = formats.as_raw(np.vstack([DATA, DATA[:1]]), [*SITES, "Fpz"], types=[*["eeg"] * 4, "eog"])
    raw.set_annotations(mne.Annotations([0.5, 1.0], [0.25, 0.5], ["BAD_move", "tone"]))
    raw.save(tmp_path / "r_raw.fif.gz", verbose="error")
    recording = read_recording(tmp_path / "r_raw.fif.gz")
    assert_is(recording)
    assert recording.blocks == ((0, 0.5), (0.75, 2))


def test_an_egi_folder_is_one_recording(tmp_path):
    from mffpy.bin_writer import BinWriter
    from mffpy.writer import Writer

    data = signal(channels=129) * (np.arange(129) < 128)[:, None]
    block = BinWriter(sampling_rate=250)
    block.add_block(data.astype(np.float32))
    writer = Writer(str(path := tmp_path / "r.mff"))
    writer.addxml("fileInfo", recordTime=datetime.datetime(2020, 1, 2, tzinfo=datetime.UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 128 1.0")
    writer.addbin(block)
    writer.write()
    assert take_inventory(tmp_path).recordings == [path]
    recording = read_recording(path)
    assert (recording.sfreq, recording.montage, recording.reference) == (250, "hydrocel", "Cz")
    np.testing.assert_allclose(recording.data, data, rtol=1e-6)


def test_an_eeglab_boundary_splits_the_signal_and_loses_none(tmp_path):
    path = formats.write_eeglab(tmp_path / "r.set", DATA, boundary=1)
    assert read_recording(path).blocks == ((0, 1), (1, 2))


@pytest.mark.parametrize(
    "variables",
    [
        {"data": DATA, "fs": 128, "channels": np.array(SITES, object)},
        {"x": DATA.T, "SamplingRate": 128.0, "ch_names": list(SITES), "time": np.arange(256.0)},
        {"EEG": {"data": DATA, "srate": 128, "chanlocs": CHANLOCS}},
        {"sfreq": 128, **dict(zip(SITES, DATA, strict=True))},
        {"eeg": DATA / 1e3, "unit": "mV", "Fs": 128, "labels": list(SITES), "cov": np.eye(70)},
    ],
)  # fmt: skip
def test_mat_layouts(tmp_path, variables):
    assert_is(read_recording(write_mat(tmp_path / "r.mat", **variables)))


def test_mat_7_3(tmp_path):
    with h5py.File(path := tmp_path / "r.mat", "w", userblock_size=512) as file:
        for name, value in (("data", DATA.T), ("fs", [[128.0]])):
            file.create_dataset(name, data=value).attrs["MATLAB_class"] = np.bytes_("double")
    put(path, b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + path.read_bytes()[128:])
    assert_is(read_recording(path, Hints(channels=SITES)))


def test_arrays_that_do_not_say_enough(tmp_path):
    path = write_mat(tmp_path / "r.mat", closed=DATA, open=-DATA)
    assert "variable=NAME" in refusal(path)
    assert "Did you mean 'closed'" in refusal(path, variable="close")
    assert "sfreq=HZ" in refusal(path, variable="closed")
    assert "gives 2 names" in refusal(path, variable="closed", channels=SITES[:2])
    assert_is(read_recording(path, Hints(128, channels=SITES, variable="closed")))
    assert "3 axes" in refusal(write_mat(path, x=np.ones((4, 100, 3))))
    np.savez(tmp_path / "r.npz", data=DATA, sfreq=128, channels=SITES)
    assert_is(read_recording(tmp_path / "r.npz"))


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path):
    trap = Trap(tmp_path / "sprung")
    np.save(tmp_path / "a.npy", np.array([trap]))
    np.savez(tmp_path / "b.npz", data=np.array([trap]))
    put(tmp_path / "c.npy", pickle.dumps(trap))
    for name in ("a.npy", "b.npz", "c.npy"):
        assert "never unpickles" in refusal(tmp_path / name, sfreq=128)
    assert not trap.path.exists()


def test_the_limit_on_values(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VALUES", 1000)
    np.savez_compressed(tmp_path / "c.npz", x=DATA)
    write_edf(tmp_path / "a.edf"), write_mat(tmp_path / "b.mat", x=DATA)
    formats.write_brainvision(tmp_path / "d.vhdr", DATA)
    assert ["the limit is 1,000" in refusal(p) for p in take_inventory(tmp_path).recordings] == [
        True
    ] * 4


@pytest.mark.parametrize(
    ("eeg", "others"),
    [
        (EMOTIV, ["TIME_STAMP_s", "COUNTER", "BATTERY", "CQ_AF3", "EQ_AF3", "GYROX", "MARKER"]),
        (["Fp1"], ["A1", "A2", "EEG A2-A1", "HEOG", "Status"]),
        ([f"{bank}{n}" for bank in "ABCD" for n in range(1, 33)], ["EXG1", "Status"]),
        (["Fp1-F7", "F7-T7"], ["ECG"]),
    ],
)
def test_electrodes_are_told_from_other_signals(eeg, others):
    chosen = choose_electrodes([*others, *eeg], NO_HINTS)
    assert (chosen.names, chosen.notes) == (tuple(eeg), ())


def test_a_doubtful_channel_is_named_and_can_be_kept():
    assert "CB1" in choose_electrodes(["Cz", "CB1", "M1"], NO_HINTS).notes[0]
    assert choose_electrodes(["Cz", "CB1", "M1"], Hints(keep=("m1",))).names == ("Cz", "M1")


@pytest.mark.parametrize(
    ("name", "shape", "sfreq", "last"),
    [
        ("bdf/test.bdf", (64, 2048), 2048, "O2"),
        ("brainvision/test.vhdr", (26, 7900), 1000, "FC6"),
        ("egi-raw/test_egi.raw", (256, 77), 250, "E256"),
        ("muse/data_2017-09-13-15.55.05.csv", (4, 30732), 256, "TP10"),
        ("openbci/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", (8, 22490), 250, "Ch8"),
    ],
)
def test_real_samples(real_data, name, shape, sfreq, last):
    path = real_data / "formats" / name
    recording = read_recording(path)
    assert (recording.data.shape, recording.sfreq, recording.channels[-1]) == (shape, sfreq, last)
    if path.suffix in (".csv", ".txt"):
        skipped = 1 if path.suffix == ".csv" else 5
        expected = np.loadtxt(
            path, delimiter=",", skiprows=skipped, usecols=range(1, shape[0] + 1)
        ).T
    else:
        read = mne.io.read_raw_egi if path.suffix == ".raw" else mne.io.read_raw
        expected = read(path, verbose="error").get_data(list(recording.channels), units="uV")
    np.testing.assert_allclose(recording.data, expected, atol=1e-6)


def test_the_real_muse_monitor_summary_is_refused_at_any_given_rate(real_data):
    path = real_data / "formats/muse/testmusemonitor.csv"
    assert "0.98 rows a second, so it holds no raw EEG" in refusal(path, sfreq=256)


def test_xdf_and_curry_7(tmp_path, monkeypatch):
    paths = [
        formats.write_curry7(tmp_path / "a.dat", DATA),
        formats.write_xdf(tmp_path / "b.xdf", DATA, np.arange(256) / 128),
    ]
    found = take_inventory(tmp_path)
    assert (found.recordings, found.unread) == (paths, {})
    for path in paths:
        assert_is(read_recording(path))
    cut = formats.write_curry7(tmp_path / "c.dat", DATA, trials=2)
    assert read_recording(cut).blocks == ((0, 1), (1, 2))
    monkeypatch.setattr(limits.importlib.util, "find_spec", lambda _: None)
    assert "pip install curryreader" in refusal(paths[0])
    assert "pip install pyxdf" in refusal(paths[1])


def test_real_cnt_and_nexstim_files(real_data):
    folder = real_data / "formats"
    ours = read_recording(path := folder / "neuroscan/scan41_short.cnt")
    theirs = mne.io.read_raw_cnt(path, data_format="int16", verbose="error")
    np.testing.assert_allclose(ours.data, theirs.get_data(list(ours.channels)) * 1e6)
    assert read_recording(folder / "ant/test_CA_208.cnt").data.shape == (61, 4025)
    spread = np.median(read_recording(folder / "nexstim/test_eximia.nxe").data.std(axis=1))
    assert spread == pytest.approx(60, abs=1)


def test_an_edf_that_holds_more_than_its_header_counts(tmp_path):
    content = write_edf(tmp_path / "r.edf").read_bytes()
    recording = read_recording(put(tmp_path / "r.edf", content[:236] + b"1       " + content[244:]))
    assert_is(recording, atol=0.01)
    assert "counts 1 s, but it holds 2 s" in recording.notes[0]


def test_fieldtrip_and_stacks_of_epochs(tmp_path):
    trials = np.empty(2, object)
    trials[:] = [DATA[:, :100], DATA[:, 100:]]
    data = {"trial": trials, "fsample": 128, "label": np.array(SITES, object), "hdr": {"Fs": 512}}
    recording = read_recording(write_mat(tmp_path / "r.mat", data=data))
    assert_is(recording)
    assert recording.spans() == [(0, 100), (100, 256)]
    np.save(tmp_path / "r.npy", np.stack(np.split(DATA, 2, axis=1)))
    recording = read_recording(tmp_path / "r.npy", Hints(128, channels=SITES))
    assert_is(recording)
    assert recording.blocks == ((0, 1), (1, 2))


def test_a_fif_continuation_counts_once_and_a_second_recording_twice(tmp_path):
    for name in ("S1.fif", "S1-2.fif"):
        formats.as_raw(DATA).save(tmp_path / name, verbose="error")
    long = formats.as_raw(signal(samples=100_000))
    long.save(tmp_path / "S2.fif", split_size="2MB", verbose="error")
    long.save(tmp_path / "S3_eeg.fif", split_size="2MB", split_naming="bids", verbose="error")
    found = take_inventory(tmp_path).recordings
    assert {p.name for p in found} == {"S1.fif", "S1-2.fif", "S2.fif", "S3_split-01_eeg.fif"}
    assert (tmp_path / "S2-1.fif").exists()
    assert read_recording(found[-1]).data.shape == (4, 100_000)


def test_narrow_values_are_counted_from_the_header(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VALUES", 1000)
    np.save(tmp_path / "a.npy", DATA.astype(np.int8))
    np.savez(tmp_path / "b.npz", x=DATA.astype(np.int8))
    for name in ("a.npy", "b.npz"):
        assert "it holds 1,024 values" in refusal(tmp_path / name)


@pytest.mark.parametrize(
    "label", ["1 Fp1", "01-Fp1", "Fp1 (1)", "Ch1: Fp1", "EEG 001 Fp1", "*Fp1", "Fp1:Ref", "1Fp1"]
)
def test_a_site_among_numbers_and_marks(label):
    assert choose_electrodes([label, "Cz"], NO_HINTS).names == ("Fp1", "Cz")


def test_pairs_with_an_ear_and_a_repeated_label():
    chosen = choose_electrodes(["FP1-F7", "A1-T3", "T4-A2", "T8-P8", "T8-P8"], NO_HINTS)
    assert chosen.names == ("FP1-F7", "A1-T3", "T4-A2", "T8-P8")
    assert chosen.notes == ("named twice, so only the first was kept: T8-P8",)


def test_a_biosemi_caps_sensors_are_no_sites_and_can_be_renamed(tmp_path):
    names = [f"{bank}{n}" for bank in "ABCD" for n in range(1, 33)]
    path = write_edf(tmp_path / "r.edf", signal(channels=128), names)
    cap = read_recording(path)
    left = {names[i] for i in bench.find_channels(["left"], cap.channels, cap.montage)}
    assert ("D19" in left, "C3" in left) == (True, False)  # the sensor C3 lies on the right
    assert bench.site("C3", cap.montage) != bench.site("C3")
    assert "gives 4 names" in refusal(path, channels=SITES)
    new = tuple(f"Ch{n}" for n in range(1, 129))
    assert read_recording(path, Hints(channels=new)).channels == new


def test_a_site_without_a_position_is_kept(tmp_path):
    raw = formats.as_raw(DATA, types=["eeg", "eeg", "misc", "eeg"])
    raw.save(tmp_path / "r_raw.fif", verbose="error")
    assert_is(read_recording(tmp_path / "r_raw.fif"))


def test_no_library_prints_among_the_results(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(mne.io, "read_raw", lambda _: print("noise") or formats.as_raw(DATA))
    assert_is(read_recording(put(tmp_path / "r.gdf", b"")))
    assert capsys.readouterr().out == ""
