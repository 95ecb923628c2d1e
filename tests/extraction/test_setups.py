import json

import numpy as np
import pytest
from scipy import stats

import bench
from bench.extraction.equipment.confounds import _fisher_exact
from bench.signal.lines import find_lines
from bench.signal.spectrum import sample_spectrum

RUN = {"jobs": 1, "track": False, "features": "bandpower", "clf": "logreg"}
SMALL = "simulated:subjects=30:duration=24:sfreq=128"


def test_one_setup_gives_no_caution():
    (result,) = bench.run(dataset=SMALL, **RUN)
    assert set(result.recordings["setup"]) == {"A"}
    assert not result.cautions


def test_a_planted_filter_is_found_cautioned_and_removed_by_the_shared_band():
    dataset = f"{SMALL}:effect=0:setup=1"
    (plain,) = bench.run(dataset=dataset, **RUN)
    assert plain.recordings.groupby("label")["setup"].nunique().tolist() == [1, 1]
    assert [caution.name for caution in plain.cautions] == ["setup", "gain"]
    assert plain.subject["auc"] > 0.9
    assert plain.controlled("setup")["auc"] is None
    steps = "notch:lines=true,bandpass:shared=true"
    (shared,) = bench.run(dataset=dataset, preprocess=steps, **RUN | {"features": "hjorth"})
    assert shared.subject["ci"]["auc"][0] < 0.5
    stored = shared.experiment.preprocess[1]
    assert stored.get("shared") is None
    assert 2 <= float(stored.get("low")) < 20 <= float(stored.get("high")) < 28


@pytest.mark.slow
def test_the_audit_sees_decisions_flip_under_a_low_pass():
    (audit,) = bench.audit(dataset=f"{SMALL}:effect=0:setup=1", permutations=0, **RUN)
    assert audit["stress_low_pass"].verdict == "warning"
    assert audit["stress_gain"].verdict == "ok"


def test_an_aliased_harmonic_is_named_and_a_sharp_alpha_is_no_line():
    time = np.arange(256 * 64) / 256
    waves = sum(np.sin(2 * np.pi * hertz * time) for hertz in (10.2, 50.1, 5 * 50.1))
    data = np.random.default_rng(0).normal(size=(3, len(time))) + waves
    lines = find_lines(sample_spectrum(bench.Recording(data, 256, ("Fz", "Cz", "Pz"))), 256)
    assert [line.origin for line in lines] == ["aliased harmonic 5 of the mains", "mains"]
    assert lines[0].frequency == pytest.approx(5.5, abs=0.05)


@pytest.mark.parametrize("counts", [(4, 28), (12, 1), (10, 12), (25, 29)])
def test_fisher_exacts_test_matches_scipy(counts):
    counts, sizes = np.array(counts), np.array([25, 29])
    assert _fisher_exact(counts, sizes) == pytest.approx(
        stats.fisher_exact([counts, sizes - counts])[1]
    )


def test_the_steep_filter_passes_its_band_and_stops_the_rest():
    time, step = (
        np.arange(256 * 40) / 256,
        bench.configure("preprocessor", "bandpass:low=2.5:high=28:fir=true"),
    )
    for hertz, gain in {1.9: 0, 3.1: 1, 27.4: 1, 28.6: 0}.items():
        wave = np.sin(2 * np.pi * hertz * time)
        out = step.call(bench.Recording(4000 + wave[None], 256, ("Cz",))).data[0]
        np.testing.assert_allclose(out[1000:-1000], gain * wave[1000:-1000], atol=2e-3)


def test_mumtaz_has_two_setups_and_an_aliased_line(real_data, cli, tmp_path):
    plot = tmp_path / "spectra.svg"
    outcome = cli.ok("data check mumtaz --format json --data", real_data / "mumtaz", "--plot", plot)
    (found,) = json.loads(outcome.out)["datasets"]
    assert [(s["healthy"], s["depressed"]) for s in found["setups"]] == [(4, 28), (21, 1)]
    line = found["lines"][0]
    assert (line["healthy"], line["depressed"]) == (12, 1)
    assert line["origin"] == "aliased harmonic 5 of the mains"
    assert {recording["setup"] for recording in found["recordings"]} == {"A", "B"}
    assert [caution["name"] for caution in found["cautions"]] == ["setup", "lines"]
    assert plot.stat().st_size
