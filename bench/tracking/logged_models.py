"""A saved model in MLflow, linked to the run and the dataset of its cross-validation."""

import tempfile
import time
import warnings
from pathlib import Path
from typing import Any, Protocol

from bench.plugin import DISTRIBUTION
from bench.results import Result
from bench.store import NO_DIAGNOSIS, ModelCard, Workdir
from bench.tracking import contents
from bench.tracking.connection import Connection
from bench.tracking.runs import log_results

_MODEL_TAG = "bench.model_id"
_OUTPUT = {
    "subject": "string", "score": "double", "depressed": "boolean", "n_epochs": "long",
    "cautions": "string", "model_cautions": "string", "notice": "string",
}  # fmt: skip


class Saveable(Protocol):
    @property
    def card(self) -> ModelCard: ...
    def save(self, path: str | Path) -> Path: ...


def log_model(connection: Connection, workdir: Workdir, result: Result, model: Saveable) -> None:
    """Log the model unless MLflow has it."""
    from mlflow.entities import LoggedModelOutput, LoggedModelStatus, Metric

    client, card = connection.client, model.card
    log_results(connection, workdir, [result])
    query = f"tags.`{_MODEL_TAG}` = '{card.id}' AND status = 'READY'"
    if client.search_logged_models([connection.experiment_id], query):
        return
    run_id = connection.find({"bench.result_id": result.id})[0].info.run_id
    tags = {_MODEL_TAG: card.id, "cautions": contents.caution_names(result), "notice": NO_DIAGNOSIS}
    name = f"{result.experiment.clf[0].name}-{card.id}".replace(".", "-")
    logged = client.create_logged_model(
        connection.experiment_id, name, run_id, tags, contents.parameters(result)
    )
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it wants an example of input, which would be a person's
        _save(model, Path(folder), run_id, logged.model_id)
        client.log_model_artifacts(logged.model_id, Path(folder, "model"))
    client.log_outputs(run_id, [LoggedModelOutput(logged.model_id, 0)])
    dataset, now = contents.dataset_input(result).dataset, int(time.time() * 1000)
    links = {
        "model_id": logged.model_id,
        "dataset_name": dataset.name,
        "dataset_digest": dataset.digest,
    }
    scores = {name: card.score[name] for name in ("balanced_accuracy", "auc")}
    metrics = [Metric(f"cv_{n}", v, now, 0, **links) for n, v in scores.items() if v is not None]
    client.log_batch(run_id, metrics=metrics)
    client.finalize_logged_model(logged.model_id, LoggedModelStatus.READY)


def _save(model: Saveable, folder: Path, run_id: str, model_id: str) -> None:
    import mlflow.pyfunc
    from mlflow.models import Model

    # bench itself is on no package index, where its name could be a stranger's.
    versions = model.card.versions.items()
    pins = [f"{n}=={v.partition('+')[0]}" for n, v in versions if n not in ("python", DISTRIBUTION)]
    mlflow.pyfunc.save_model(
        folder / "model",
        loader_module="bench.api.pyfunc",
        data_path=str(model.save(folder / "model.bench")),
        signature=_signature(model.card),
        pip_requirements=pins,
        mlflow_model=Model(run_id=run_id, model_id=model_id),
    )


def _signature(card: ModelCard) -> Any:
    from mlflow.models import ModelSignature
    from mlflow.types import ColSpec, Schema

    table = {"subject": "string"} | {column.name: "double" for column in card.columns}
    sides = ({"path": "string"} if card.input else table, _OUTPUT)
    return ModelSignature(*(Schema([ColSpec(kind, n) for n, kind in s.items()]) for s in sides))
