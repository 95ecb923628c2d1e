import pydantic
import pytest

import bench
from tests.support.cohorts import SMALL, run

YAML = f"""
Dataset: {SMALL}
preprocess:
  - bandpass: {{low: 8, high: 30}}
channels: [T4, frontal]
features: hjorth, entropy
clf:
  - name: knn
    k: 1
skip-bad: no
"""


def test_flags_yaml_and_python_build_the_same_experiment(cli, tmp_path):
    (tmp_path / "e.yaml").write_text(YAML)
    flags = (
        f"--dataset {SMALL} --preprocess bandpass:low=8:high=30 --channels "
        "T4,frontal --features hjorth --features entropy --clf knn:k=1"
    )
    common = "--jobs 1 --no-track --format json"
    (python,) = run(
        preprocess="bandpass:low=8:high=30",
        channels=["T4", "frontal"],
        features=["hjorth", "entropy"],
        clf="knn:k=1",
    )
    assert python.experiment == bench.Experiment.from_yaml(tmp_path / "e.yaml")
    assert cli("run", flags, common).json["results"][0]["id"] == python.id
    assert cli("run", tmp_path / "e.yaml", common).json["results"][0]["id"] == python.id
    assert (
        cli("run", tmp_path / "e.yaml", common, "--clf lda").json["results"][0]["classifier"]
        == "lda"
    )


def test_it_is_frozen_and_survives_its_own_yaml(tmp_path):
    experiment = bench.Experiment(
        dataset="a,b", data=[f"a={tmp_path}"], preprocess="none", overlap=0.5
    )
    with pytest.raises(pydantic.ValidationError):
        experiment.epoch = 2
    (tmp_path / "e.yaml").write_text(experiment.to_yaml())
    assert {bench.Experiment.from_yaml(tmp_path / "e.yaml")} == {experiment}


def test_data_in_a_file_is_relative_to_the_file(tmp_path):
    (tmp_path / "e.yaml").write_text("data: eeg")
    assert bench.Experiment.from_yaml(tmp_path / "e.yaml").data == {"": tmp_path / "eeg"}
