"""Commands say each thing once, and count what is routine."""

import numpy as np
import pytest

from bench.plugin import catalogue
from tests.support.cohorts import noise, register_cohort

RUN = "run --jobs 1 --no-track --features hjorth --clf knn --dataset"
CONFOUNDED = "simulated:subjects=40:duration=20:effect=0:setup=0.9"


@pytest.fixture
def noted():
    """Twelve recordings with a routine note each, five with a guess, and two duplicates."""
    recordings = [noise(seed).noting(f"cleaned {seed} s", routine=True) for seed in range(12)]
    recordings[:5] = [recording.noting("its unit was assumed") for recording in recordings[:5]]
    return register_cohort([*recordings, noise(0), noise(1)])


def test_routine_notes_and_exclusions_are_counted_and_a_guess_is_shown(cli, noted):
    outcome = cli.ok(RUN, noted, "--format json")
    short_id = outcome.json["results"][0]["id"][:8]
    assert [line for line in outcome.err.splitlines() if line.startswith("warning")] == [
        "warning: r0, r1, r2 and 2 more: its unit was assumed",
        f"warning: Left out 2 recordings. 12 routine notes. `bench show {short_id}` lists all.",
    ]
    shown = cli.ok("show", short_id).out
    assert "r11: cleaned 11 s" in shown
    assert "r13: duplicate of r1" in shown


def test_a_command_that_stores_no_result_lists_all_on_request(cli, noted):
    command = f"stats --jobs 1 --features hjorth --dataset {noted}"
    counted = cli.ok(command).err
    assert "--debug lists all" in counted
    assert "cleaned" not in counted
    listed = cli.ok(command, "--debug").err
    assert "r11: cleaned 11 s" in listed
    assert "r13: duplicate of r1" in listed


def test_no_line_repeats_when_hum_makes_a_run_read_twice(cli):
    recordings = [noise(seed, sfreq=200) for seed in range(10)]
    for recording in recordings:
        recording.data[:] += 500 * np.sin(2 * np.pi * 50 * np.arange(4000) / 200)
    outcome = cli.ok(RUN, register_cohort(recordings))
    assert "notch" in outcome.out
    assert outcome.err.count("Reading") == 1


def test_stats_and_features_give_one_caution_and_advice_that_works(cli, tmp_path):
    flags = f"--jobs 1 --features hjorth --dataset {CONFOUNDED}"
    shown = " ".join(cli.ok("stats", flags).out.split())
    warned = cli.ok("features", flags, "--out", tmp_path / "f.csv").err
    for text in (shown, warned):
        assert text.count("predicts the label") == 1
        assert "conclusion" not in text
    assert "--control setup" in shown
    assert "set-up predicts" not in " ".join(cli.ok("stats", flags, "--control setup").out.split())


def test_the_list_has_one_line_for_each_plugin(cli):
    lines = cli.ok("list features").out.splitlines()
    names = [plugin.name for plugin in catalogue().all() if plugin.kind.name == "feature"]
    assert [line.split(" ")[0] for line in lines[4:-2]] == names
