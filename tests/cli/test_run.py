import csv
import io
import subprocess
import sys

import pandas as pd
import pytest

from tests.support.cohorts import SMALL, features
from tests.support.modma import write_modma128

RUN = (
    f"run --dataset {SMALL} --features hjorth --jobs 1 --no-track "
    "--protocol epoch-kfold:repeats=2,subject-kfold"
)
HEAVY = ("mlflow", "sklearn", "mne", "numba", "pandas", "scipy", "matplotlib", "torch")


def test_help_imports_nothing_heavy():
    code = f"""
import sys
from bench.cli.main import main
for words in (["--help"], ["run", "--help"]):
    try:
        main(words)
    except SystemExit:
        pass
print([name for name in {HEAVY} if name in sys.modules])
"""
    out = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout
    assert "--dataset" in out
    assert out.endswith("[]\n")


def test_json_has_a_result_for_each_dataset_classifier_and_protocol(cli):
    results = cli(RUN, f"--dataset {SMALL}:seed=1 --clf knn,dummy --format json").json["results"]
    assert (
        len({(r["dataset"], r["classifier"], r["protocol"]) for r in results}) == len(results) == 8
    )
    mixed, unseen = results[:2]
    assert (mixed["subject_wise"], unseen["subject_wise"]) == (False, True)
    assert (unseen["n_subjects"], unseen["n_epochs"]) == (12, 48)
    low, high = unseen["subject"]["ci"]["balanced_accuracy"]
    assert 0 <= low < unseen["subject"]["balanced_accuracy"] < high <= 1
    assert mixed["epoch"]["sd"]["accuracy"] is not None
    assert unseen["epoch"]["sd"]["accuracy"] is None


@pytest.mark.parametrize(
    ("format", "mark"),
    [
        ("table", "†"),
        ("markdown", "†"),
        ("latex", r"\dag"),
        ("html", "&#8224;"),
        ("csv", "mixes-people"),
    ],
)
def test_marks_show_in_every_format(cli, format, mark):
    out = cli.ok(RUN, f"--clf knn --format {format}").out
    assert mark in out
    assert "simulated" in out


def test_tables_fit_100_columns_and_progress_stays_off_standard_output(cli):
    outcome = cli.ok(
        RUN, f"--dataset {SMALL}:seed=1 --clf knn:k=3:weights=squared-inverse:metric=cosine"
    )
    assert max(map(len, outcome.out.splitlines())) <= 100
    assert "Reading" in outcome.err
    assert "Reading" not in outcome.out


def test_an_undefined_metric_is_never_zero(cli):
    flags = (
        f"run --dataset {SMALL} --features hjorth --clf dummy "
        "--protocol subject-holdout --jobs 1 --no-track"
    )
    (result,) = cli(flags, "--format json").json["results"]
    assert result["subject"]["precision"] is None
    assert "n/a" in cli.ok("show", result["id"]).out
    (row,) = csv.DictReader(io.StringIO(cli.ok(flags, "--format csv").out))
    assert row["subject_precision"] == ""


@pytest.mark.parametrize(("name", "read"), [("f.csv", pd.read_csv), ("f.parquet", pd.read_parquet)])
def test_features_are_written_with_their_names(cli, tmp_path, name, read):
    cli.ok(
        f"features --dataset {SMALL} --features hjorth,moments:bands=theta --jobs 1 --out",
        tmp_path / name,
    )
    written = read(tmp_path / name)
    assert list(written)[:5] == ["subject", "recording", "epoch", "label", "activity/Fp1"]
    assert "skewness/theta/O2" in written
    pd.testing.assert_frame_equal(written, features(features="hjorth,moments:bands=theta"))


def test_the_main_job_runs_as_typed_on_modma(cli, tmp_path):
    write_modma128(tmp_path / "default-data" / "modma128")
    outcome = cli.ok("run --dataset modma128 --features hjorth,entropy --clf knn")
    assert "6 people (3 healthy, 3 depressed), 12 epochs, 640 features" in outcome.out
    assert "channel Cz: flat in every recording" in outcome.err
    assert "MLflow" not in outcome.err


def test_sakibs_method_on_mumtaz_matches_plain_scripts(cli, real_data):
    flags = (
        "--preprocess bandpass:low=8:high=30 --features hjorth,entropy "
        "--clf knn:k=1 --no-track --format json"
    )
    outcome = cli(
        "run --dataset mumtaz --data",
        real_data / "mumtaz",
        flags,
        "--protocol epoch-kfold,subject-kfold:repeats=5",
    )
    mixed, unseen = outcome.json["results"]
    assert unseen["n_subjects"] == 54
    assert "Left out 2 recordings." in outcome.err
    shown = cli.ok("show", unseen["id"]).out
    assert "H S30 EC.edf: duplicate of H S27 EC.edf" in shown
    assert "MDD S34 EC.edf: duplicate of MDD S33 EC.edf" in shown
    assert mixed["epoch"]["accuracy"] == pytest.approx(0.97, abs=0.015)
    assert unseen["epoch"]["accuracy"] == pytest.approx(0.66, abs=0.05)
