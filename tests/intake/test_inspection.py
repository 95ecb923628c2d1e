import numpy as np
import pytest

from bench.data import CONFOUND_ADVICE
from bench.results import by_cause
from tests.support.cohorts import noise, register_cohort, run
from tests.support.formats import SITES, put, write_edf


def changed(seed, change):
    recording = noise(seed)
    change(recording.data)
    return recording


def test_each_fault_is_found_where_it_is_and_nowhere_else(cli):
    recordings = [
        noise(0),
        noise(1),
        noise(0),
        changed(3, lambda x: np.multiply(x, 1e3, out=x)),
        changed(4, lambda x: np.clip(x[0], -8, 8, out=x[0])),
        changed(5, lambda x: x[1].fill(3)),
        changed(6, lambda x: x[:, 200:500].fill(0)),
        noise(7, sfreq=200),
        noise(8, channels=("Fp1", "Fp2", "C3")),
        changed(9, lambda x: x[2, 5:].fill(np.nan)),
        changed(10, lambda x: np.add(x, 4200, out=x)),
    ]
    register_cohort(recordings, expected=(6, 9))
    (report,) = cli("data check memory --jobs 1 --format json").json["datasets"]
    found = {(f["kind"], f["name"]): f["detail"] for f in report["findings"]}
    assert set(found) == {
        ("duplicate", "r2"), ("amplitude", "r3"), ("clipped", "r4"), ("flat channel", "r5"),
        ("flat stretch", "r6"), ("rate", "r7"), ("channels", "r8"), ("unreadable", "r9"),
        ("note", "r6"),
    }  # fmt: skip
    assert found["flat stretch", "r6"] == "up to 3.0 s on every channel"
    assert "resample:sfreq=100" in found["rate", "r7"]
    assert report["classes"] == {
        "healthy": {"found": 6, "expected": 6, "usable": 5, "recordings": 6},
        "depressed": {"found": 5, "expected": 9, "usable": 4, "recordings": 5},
    }
    assert 9 < report["recordings"][10]["amplitude"] < 11


def test_files_and_labels_with_no_partner_are_shown(cli, tmp_path):
    put(tmp_path / "d/participants.csv", "subject,label\nS1,MDD\nS2,HC\n")
    write_edf(tmp_path / "d/S1.edf")
    write_edf(tmp_path / "d/S3.edf")
    shown = " ".join(
        cli.ok("data check --dataset folder --jobs 1 --data", tmp_path / "d").out.split()
    )
    assert "S3.edf no label" in shown
    assert "S2 in participants.csv, line 3, but has no file" in shown
    assert "name a dataset" in cli.refused("data check")


def test_it_lists_the_people_on_request_and_is_content_only_if_nothing_was_passed_over(
    cli, tmp_path
):
    put(tmp_path / "d/participants.csv", "subject,diagnosis\nS1,MDD\nS2,HC\n")
    for n in (1, 2):
        write_edf(tmp_path / f"d/S{n}.edf", noise(n, sfreq=128).data)

    def shown(flags=""):
        return " ".join(
            cli.ok(f"data check folder {flags} --jobs 1 --data", tmp_path / "d").out.split()
        )

    assert "Nothing looks wrong" in shown()
    assert "S2.edf" not in shown()
    assert shown("--all").endswith("S2 S2.edf healthy the column 'diagnosis' of participants.csv")
    write_edf(tmp_path / "d/S2.edf", noise(2, sfreq=128, channels="abcde").data, [*SITES, "ECG"])
    assert "passed over: ECG" in shown()
    assert "Nothing looks wrong" not in shown()


@pytest.mark.parametrize("confound", ["setup=0.9", "age=20"])
def test_it_opens_with_the_confounds_that_a_run_finds(cli, confound):
    dataset = f"simulated:subjects=40:duration=20:effect=0:{confound}"
    shown = " ".join(cli.ok("data check --jobs 1", dataset).out.split())
    (result,) = run(dataset=dataset)
    (caution,) = by_cause(caution for caution in result.cautions if caution.name != "order")
    summary, _, _ = shown.partition("Recordings recordings")
    assert caution.text.removesuffix(CONFOUND_ADVICE) in summary
    assert shown.count("Caution") == 1
    assert "Nothing looks wrong" not in shown
    assert "conclusion" not in shown
