"""A saved model in MLflow, linked to the run and the dataset of its cross-validation."""

import tempfile
import time
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

from bench.plugin import DISTRIBUTION
from bench.results import Result
from bench.store import NO_DIAGNOSIS, ModelCard, Workdir
from bench.tracking import contents
from bench.tracking.connection import Connection
from bench.tracking.runs import conclude_model, log_results

_MODEL_TAG = "bench.model_id"
_OUTPUT_TYPES = {  # the released columns of a prediction
    "subject": "string",
    "score": "double",
    "depressed": "boolean",
    "n_epochs": "long",
    "cautions": "string",
    "model_cautions": "string",
    "notice": "string",
}


class Saveable(Protocol):
    @property
    def card(self) -> ModelCard: ...
    def save(self, path: str | Path) -> Path: ...


def log_model(connection: Connection, workdir: Workdir, result: Result, model: Saveable) -> None:
    """Log the model unless MLflow has it."""
    from mlflow.entities import LoggedModelOutput, LoggedModelStatus

    client = connection.client
    card = model.card
    log_results(connection, workdir, [result])
    query = f"tags.`{_MODEL_TAG}` = '{card.id}' AND status = 'READY'"
    if client.search_logged_models([connection.experiment_id], query):
        return
    run_id = connection.find({contents.RESULT_TAG: result.id})[0].info.run_id
    tags = {_MODEL_TAG: card.id, "notice": NO_DIAGNOSIS}
    name = f"{result.experiment.clf[0].name}-{card.id}".replace(".", "-")
    logged = client.create_logged_model(
        connection.experiment_id, name, run_id, tags, contents.parameters(result)
    )
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it wants an example of input, which would be a person's
        _save(model, Path(folder), run_id, logged.model_id)
        client.log_model_artifacts(logged.model_id, Path(folder, "model"))
    client.log_outputs(run_id, [LoggedModelOutput(logged.model_id, 0)])
    client.log_batch(run_id, metrics=_metrics(card, result, logged.model_id))
    conclude_model(connection, run_id, logged.model_id, result)
    client.finalize_logged_model(logged.model_id, LoggedModelStatus.READY)


def _metrics(card: ModelCard, result: Result, model_id: str) -> list[Any]:
    """Return the cross-validated scores, linked to the model and the dataset."""
    from mlflow.entities import Metric

    dataset = contents.dataset_input(result).dataset
    links = {"model_id": model_id, "dataset_name": dataset.name, "dataset_digest": dataset.digest}
    now = int(time.time() * 1000)
    return [
        Metric(f"cv_{name}", card.score[name], now, 0, **links)
        for name in ("balanced_accuracy", "auc")
        if card.score[name] is not None
    ]


def _save(model: Saveable, folder: Path, run_id: str, model_id: str) -> None:
    import mlflow.pyfunc
    from mlflow.models import Model

    mlflow.pyfunc.save_model(
        folder / "model",
        loader_module="bench.api.pyfunc",
        data_path=str(model.save(folder / "model.bench")),
        signature=_signature(model.card),
        pip_requirements=_requirements(model.card),
        mlflow_model=Model(run_id=run_id, model_id=model_id),
    )


def _requirements(card: ModelCard) -> list[str]:
    """Pin the libraries. bench itself is on no index, where its name could be a stranger's."""
    requirements = []
    for package, version in card.versions.items():
        if package not in ("python", DISTRIBUTION):
            public_version = version.partition("+")[0]
            requirements.append(f"{package}=={public_version}")
    return requirements


def _signature(card: ModelCard) -> Any:
    from mlflow.models import ModelSignature

    if card.input:
        input_types = {"path": "string"}
    else:  # a model of a ready table
        input_types = {"subject": "string"} | {column.name: "double" for column in card.columns}
    return ModelSignature(_schema(input_types), _schema(_OUTPUT_TYPES))


def _schema(types: Mapping[str, str]) -> Any:
    from mlflow.types import ColSpec, Schema

    return Schema([ColSpec(column_type, name) for name, column_type in types.items()])
