import numpy as np
import pytest

import bench
from bench.reporting.figures.boxes import boxes
from bench.reporting.figures.connections import connections
from bench.reporting.figures.correlations import correlations
from bench.reporting.figures.embedding import embedding
from bench.reporting.figures.group_maps import group_maps
from bench.reporting.figures.head import flat_positions
from bench.reporting.figures.picture import export
from bench.reporting.profile import by_table, rebuild
from bench.runner.engine import Runner
from tests.support.cohorts import CHANNELS, noise, register_cohort, run
from tests.support.figures import drawn, texts


def profile_of(**settings):
    with Runner(jobs=1) as runner:
        return rebuild(run(**settings), runner, {})


@pytest.fixture
def planted():
    """The depressed have more power at T4, where Fp1's signal also arrives a little late."""
    recordings = [noise(seed) for seed in range(12)]
    for recording in recordings[1::2]:
        recording.data[3] += 3 * np.roll(recording.data[0], 2)
    return register_cohort(recordings)


def test_a_planted_difference_shows_where_it_is_in_maps_and_boxes(planted):
    profile = profile_of(dataset=planted, features="bandpower:bands=alpha+beta")
    (maps,) = group_maps(profile)
    difference = drawn(maps).axes[4]
    (found,) = [line for line in difference.lines if line.get_markerfacecolor() == "white"]
    t4 = flat_positions(CHANNELS, "10-20")["T4"]
    np.testing.assert_allclose(found.get_xydata(), [t4])
    (disc,) = [p for p in difference.patches if p.get_fill() and np.allclose(p.center, t4)]
    red, _, blue, _ = disc.get_facecolor()
    assert red > blue
    first = drawn(boxes(profile)[0]).axes[0]
    assert first.get_title().split("\n")[0].endswith(", T4")
    matrix = drawn(correlations(profile)[0]).axes[0].collections[0].get_array()
    assert matrix[3, 7] > 0.6  # alpha and beta at T4
    assert connections(profile) == embedding(profile) == []


def test_a_selected_connection_joins_its_channels_in_the_row_of_its_direction(planted):
    profile = profile_of(dataset=planted, features="pli:bands=beta", select="anova:k=1")
    selected, most_different = connections(profile)
    (higher,) = drawn(selected).axes  # no head for the direction that has no pair
    assert higher.get_title() == "beta: 1 pair"
    assert "Higher in depressed" in [higher.get_ylabel(), *(t.get_text() for t in higher.texts)]
    places = flat_positions(CHANNELS, "10-20")
    np.testing.assert_allclose(higher.lines[0].get_xydata(), [places["Fp1"], places["T4"]])
    assert "the 6 largest differences of 6" in most_different.note


@pytest.mark.slow
def test_results_of_single_channels_are_pictured_as_one_table(planted):
    results = [run(dataset=planted, channels=channel)[0] for channel in CHANNELS]
    (together,) = by_table(results)
    with Runner(jobs=1) as runner:
        joined = rebuild(together, runner, {})
    whole = profile_of(dataset=planted)
    ours, theirs = (p.differences.set_index("feature").sort_index() for p in (joined, whole))
    np.testing.assert_allclose(ours[["g", "q"]], theirs[["g", "q"]])
    assert len(group_maps(joined)) == 1


def test_changed_code_is_noted_and_unchanged_code_is_not():
    bench.register("feature", "mine", lambda x: x.max(axis=-1))
    results = run(features="mine")
    with Runner(jobs=1) as runner:
        assert rebuild(results, runner, {}).notes == []
        bench.register("feature", "mine", lambda x: x.min(axis=-1))
        assert "of mine have changed" in rebuild(results, runner, {}).notes[0]


def test_a_full_cap_gets_interpolated_maps():
    (maps,) = group_maps(profile_of(features="bandpower:bands=alpha"))
    assert export(maps, ["svg"])["svg"].count(b"<image") >= 3


def test_a_cohort_feature_gets_t_sne_and_no_map_of_its_dimensions():
    def spread(signals):
        values = np.stack([signals.channel(c).std(axis=1) for c in range(len(signals.channels))], 1)
        return {"spread": values}

    bench.register("feature", "spread", spread, cohort=True)
    profile = profile_of(features="spread")
    assert group_maps(profile) == boxes(profile) == correlations(profile) == []
    (picture,) = embedding(profile)
    assert any("Transductive" in note for note in picture.footnotes)
    assert {"Healthy (6)", "Depressed (6)"} <= set(texts(drawn(picture)))
