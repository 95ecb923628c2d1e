import math

import pytest
from mlflow import MlflowClient

import bench
from bench.store import Workdir
from bench.tracking.conclusions import opened_with
from bench.tracking.connection import tracking_uri

DESCRIPTION = "mlflow.note.content"
RECIPE = """
dataset: simulated:subjects=20:duration=10:sfreq=128:effect=6
settings: {features: bandpower, channels: [O1, O2]}
grids:
  models: {axes: {clf: [logreg]}}
"""


@pytest.mark.slow
def test_an_audit_updates_the_conclusion_of_a_run_its_model_and_its_study(cli, tmp_path, workdir):
    (tmp_path / "mine.yaml").write_text(RECIPE)
    cli.ok("study --jobs 1", tmp_path / "mine.yaml")
    (result,) = bench.load_results()
    bench.train(result, jobs=1)
    client = MlflowClient(tracking_uri(Workdir(workdir)))
    experiments = [client.get_experiment_by_name("bench").experiment_id]

    runs = client.search_runs(experiments)
    assert len(runs) == 2
    for run in runs:
        assert run.data.tags["verdict"] == "supported"
        assert run.data.metrics["conclusion_auc"] == result.conclusion.value
        assert run.data.metrics["conclusion_auc_low"] == result.conclusion.ci[0]
        assert run.data.tags[DESCRIPTION].startswith("Conclusion: supported. The method beats")
        client.set_tag(run.info.run_id, DESCRIPTION, run.data.tags[DESCRIPTION] + "\n\nMy note")
    (model,) = client.search_logged_models(experiments)
    assert model.tags["verdict"] == "supported"

    copies = bench.Check(name="same_person", value=4, verdict="warning", reason="Two pairs match")
    audit = bench.Audit(id=result.id, name="", marks=[], code="", checks=[copies], null_scores=[])
    Workdir(workdir).save_audit(audit)
    bench.train(result.id, jobs=1)  # any command that logs the result renews its run

    for run in client.search_runs(experiments):
        assert run.data.tags["verdict"] == "leaky"
        assert math.isnan(run.data.metrics["conclusion_auc"])
        assert run.data.tags[DESCRIPTION].startswith("Conclusion: leaky.")
        assert "supported" not in run.data.tags[DESCRIPTION]
        assert "My note" in run.data.tags[DESCRIPTION]
    (model,) = client.search_logged_models(experiments)
    assert model.tags["verdict"] == "leaky"


def test_an_earlier_description_loses_only_the_audits_own_judgement():
    earlier = "A table\n\n! Caution: Shuffled diagnoses often score as well (p = 0.10).\n\nMine"
    opened = opened_with(["Conclusion: supported."], earlier)
    assert opened == "Conclusion: supported.\n\nA table\n\nMine"
