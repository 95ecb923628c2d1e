import numpy as np
import pytest

import bench
from tests.support.cohorts import features, noise, register_cohort


def tones(*frequencies, sfreq=250, offset=0.0):
    time = np.arange(20 * sfreq) / sfreq
    data = np.sin(2 * np.pi * np.outer(frequencies, time)) + offset
    return bench.Recording(data, sfreq, [f"E{i}" for i in range(len(frequencies))])


def apply(spec, recording):
    return bench.configure("preprocessor", spec).call(recording)


def amplitudes(recording):
    quarter = recording.data.shape[1] // 4
    return recording.data[:, quarter:-quarter].std(axis=1) * np.sqrt(2)


def test_bandpass_halves_its_edges_keeps_its_middle_and_shifts_nothing():
    recording = tones(2, 8, 16, 30, 80, offset=10_000)
    filtered = apply("bandpass:low=8:high=30", recording)
    np.testing.assert_allclose(amplitudes(filtered), [0, 0.5, 1, 0.5, 0], atol=0.002)
    np.testing.assert_allclose(
        filtered.data[2, 1000:-1000], recording.data[2, 1000:-1000] - 10_000, atol=0.002
    )


@pytest.mark.parametrize(
    ("spec", "expected"),
    [("low=30:high=125", [0, 1]), ("low=30:high=none", [0, 1]), ("low=0:high=30", [1, 0])],
)
def test_an_open_edge_gives_a_high_pass_or_a_low_pass(spec, expected):
    np.testing.assert_allclose(
        amplitudes(apply(f"bandpass:{spec}", tones(5, 100))), expected, atol=0.002
    )


def test_notch_removes_only_its_frequencies():
    np.testing.assert_allclose(
        amplitudes(apply("notch:freq=50+100", tones(10, 50, 100, 70))), [1, 0, 0, 1], atol=0.01
    )


def test_resampling_keeps_slow_waves_and_offsets_and_lets_nothing_alias():
    resampled = apply("resample:sfreq=125", tones(10, 100, sfreq=256, offset=10_000))
    assert resampled.sfreq == 125
    np.testing.assert_allclose(
        resampled.data[0, 50:-50], tones(10, sfreq=125, offset=10_000).data[0, 50:-50], atol=0.01
    )
    assert amplitudes(resampled)[1] < 0.01


def test_crop_keeps_the_files_clock():
    recording = noise(0)
    cropped = apply("crop:start=1:stop=3", apply("crop:start=2:stop=500", recording))
    np.testing.assert_array_equal(cropped.data, recording.data[:, 300:500])
    assert cropped.start == 3


def test_rereferencing_to_the_average_or_to_channels():
    recording = noise(0)
    np.testing.assert_allclose(apply("reref", recording).data.sum(axis=0), 0, atol=1e-12)
    np.testing.assert_allclose(
        apply("reref:to=t8+C3", recording).data[0],
        recording.data[0] - recording.data[2:].mean(axis=0),
    )


def test_zscore():
    scored = apply("zscore", noise(0))
    np.testing.assert_allclose(
        [scored.data.mean(axis=1), scored.data.std(axis=1) - 1], 0, atol=1e-12
    )
    assert scored.unit == "z"


def test_reject_leaves_out_oversized_and_nearly_flat_epochs(caplog):
    caplog.set_level("DEBUG", "bench")
    recording = noise(0)
    recording.data[1, 600] = 500
    recording.data[2, 1500:] *= 0.001
    table = features(dataset=register_cohort([recording]), preprocess="reject")
    assert table.epoch.tolist() == [0, 2]
    assert "1 epoch of r0: over 300 µV" in caplog.text
    assert "1 epoch of r0: under 1 µV" in caplog.text
