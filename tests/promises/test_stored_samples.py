"""What 1d9a192 stored opens whole. Never fix a failure here by editing the samples."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest
import sklearn
from packaging.version import Version

import bench
from bench.store import parse_record
from bench.store.migrations import MIGRATIONS, current_format
from tests.promises.order import AUDITED, NEW_PEOPLE, SAMPLES, TUNED

EXPECTED = json.loads((SAMPLES / "expected.json").read_text(encoding="utf-8"))
DEPRESSION = bench.Target("depression", "binary", ("healthy", "depressed"))
SCHEMAS = {
    "*/results/*/result.json": bench.ResultRecord,
    "*/audits/*.json": bench.Audit,
    "*/explanations/*.json": bench.Explanation,
    "*/studies/*.json": bench.StudyRecord,
    "**/*.bench": bench.ModelCard,
}


@pytest.fixture
def released(workdir):
    return shutil.copytree(SAMPLES, workdir)


def stored_text(path):
    if path.suffix != ".bench":
        return path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        return archive.read("card.json")


def assert_holds(opened, stored):
    """Whatever was stored is still there. A later format may have added keys."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(opened[key], value)
    elif isinstance(stored, list):
        for opened_item, stored_item in zip(opened, stored, strict=True):
            assert_holds(opened_item, stored_item)
    else:
        assert opened == stored


@pytest.mark.parametrize(("pattern", "schema"), SCHEMAS.items())
def test_every_sample_of_every_release_migrates_and_loses_nothing(pattern, schema):
    paths = list(Path(__file__).parent.glob(pattern))
    assert paths
    for path in paths:
        stored = json.loads(stored_text(path))
        record = parse_record(stored_text(path), path, schema)
        assert stored.pop("format_version") == 1
        assert record.format_version == current_format(schema)
        assert_holds(record.model_dump(mode="json"), stored)
        if schema is not bench.StudyRecord:
            assert "target" in record.model_fields_set, "the migration says it, and no default"
            assert record.target == DEPRESSION


def test_each_schema_has_a_step_from_every_earlier_format():
    assert set(MIGRATIONS) == set(SCHEMAS.values())
    for schema, steps in MIGRATIONS.items():
        assert sorted(steps) == list(range(1, current_format(schema))), schema


def test_results_give_the_metrics_that_they_gave(released):
    results = {result.id: result for result in bench.load_results()}
    assert results.keys() == EXPECTED["results"].keys()
    for result_id, levels in EXPECTED["results"].items():
        for level, metrics in levels.items():
            for name, value in metrics.items():
                assert results[result_id].measure(level)[name] == pytest.approx(value, abs=1e-12)
    assert results[TUNED].title == "Tuned"
    assert len(results[AUDITED].audit.null_scores) == 19
    assert sum(result.is_nested for result in results.values()) == 1
    assert sum(result.is_external for result in results.values()) == 1
    assert sum(result.is_of_table for result in results.values()) == 1


def test_opening_changes_no_file(released, cli):
    cli.ok("compare --paired")
    cli.ok("show", AUDITED)
    for path in SAMPLES.rglob("*.*"):
        assert (released / path.relative_to(SAMPLES)).read_bytes() == path.read_bytes()


@pytest.mark.parametrize("name", EXPECTED["models"])
def test_models_give_the_scores_that_they_gave(name):
    if name in ("dbn", "eegnet"):
        pytest.importorskip("skorch")
    path = SAMPLES / "models" / f"{name}.bench"
    saved_with = json.loads(stored_text(path))["versions"]["scikit-learn"]
    if Version(sklearn.__version__) < Version(saved_with):
        pytest.skip("the promise is about later releases, and this scikit-learn is older")
    people = NEW_PEOPLE
    if name == "table":
        people = bench.features(dataset=NEW_PEOPLE, features="bandpower", channels="O1,O2", jobs=1)
    predictions = bench.load_model(path).predict(dataset=people, jobs=1, track=False)
    scores = [prediction.score for prediction in predictions]
    assert scores == pytest.approx(EXPECTED["models"][name], abs=1e-4)
