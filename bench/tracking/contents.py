"""What an MLflow run shows of a result."""

import json
import re
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from bench.digests import digest
from bench.errors import counted
from bench.metrics import METRICS
from bench.plugin import as_text
from bench.reporting import (
    WIDTH,
    audit_tables,
    caution_note,
    full_labels,
    markdown,
    plain,
    render,
    render_frame_csv,
    render_json,
    run_tables,
    whole_label,
)
from bench.results import Result, with_marks

NOTE_TAG = "mlflow.note.content"
UNSEEN_SCORE = "unseen_balanced_accuracy"
_LONGEST_PARAMETER = 6_000
LONGEST_NOTE = 5_000
_DPI = 130
_MOST_CURVES = 50  # folds; leave-one-out would bury the page


def safe_key(key: str) -> str:
    """MLflow takes no brackets, commas, colons or `@` in a key."""
    return re.sub(r"[^\w./ -]|\.\.+", "_", key, flags=re.ASCII).strip("./")[:250]


def parameters(result: Result) -> dict[str, str]:
    """Return the experiment's settings, and every plugin's parameters with their defaults."""
    values = {
        name: ",".join(value) or "none" if isinstance(value, list) else as_text(value)
        for name, value in result.record.experiment.items()
        if name != "data"
    }
    values["channels"] = ",".join(result.record.experiment["channels"]) or "all"
    tuned = {name for fold in result.record.folds for name in fold.chosen}
    for plugin in result.record.plugins:
        for name, value in plugin.parameters.items():
            was_tuned = plugin.kind == "classifier" and name in tuned
            values.setdefault(f"{plugin.name}.{name}", "tuned" if was_tuned else value)
    if result.record.on_all:
        classifier = result.experiment.clf[0].name
        values |= {f"{classifier}.{k}": as_text(v) for k, v in result.record.on_all.chosen.items()}
    return {safe_key(name): value[:_LONGEST_PARAMETER] for name, value in values.items()}


def tags(result: Result) -> dict[str, str]:
    return {
        "bench.result_id": result.id,
        "subject_wise": as_text(result.subject_wise),
        "marks": ", ".join(result.marks) or "none",
        **standing(result),
        **tables_tag(result),
        "mlflow.source.name": "bench",
        NOTE_TAG: render(run_tables([result])[:1], "markdown")[:LONGEST_NOTE],
    }


def run_name(result: Result) -> str:
    """Return all that was set, in words; the id parts reruns on other data or code."""
    return f"{flagged(whole_label(result)[:170], result)} {result.id[:6]}"


def flagged(name: str, result: Result) -> str:
    return with_marks(name, [*result.marks, "cautions"] if result.cautions else result.marks)


def standing(result: Result) -> dict[str, str]:
    """Return the tags that an audit or a new title can change later."""
    audit = "not audited"
    if result.audit:
        names = [check.name for check in result.audit.warnings]
        audit = f"{counted(len(names), 'warning')}: {', '.join(names)}" if names else "no warnings"
    return {"cautions": caution_names(result), "audit": audit, "title": result.title or "none"}


def unseen_score(result: Result) -> Iterator[tuple[str, float, int]]:
    """Only an honest run has this metric, so that no leaky one can outrank it."""
    if result.subject_wise and (value := result.subject["balanced_accuracy"]) is not None:
        yield UNSEEN_SCORE, value, 0


def tables(result: Result) -> dict[str, pd.DataFrame]:
    """Return the tables that the UI shows as tables, by file."""
    found = {
        "scores": result.metrics.reset_index(),
        "people": result.subject_predictions.drop(columns="person"),
        "trials": result.trials,
    }
    if result.audit:
        found["audit"] = pd.DataFrame(
            check.model_dump(exclude={"ci"}) for check in result.audit.checks
        )
    if result.cautions:
        found["cautions"] = pd.DataFrame(map(vars, result.cautions))
    return {f"tables/{name}.json": frame for name, frame in found.items() if len(frame)}


def dataset_input(result: Result) -> Any:
    """Return the tested cohort. Results on the same recordings and labels share its digest."""
    from mlflow.entities import Dataset, DatasetInput, InputTag

    own = [each for each in result.record.recordings if each["dataset"] == result.dataset]
    content = sorted((each["fingerprint"], each["label"]) for each in own)
    people = {each["person"]: each["label"] for each in own}
    depressed = sum(people.values())
    profile = {"num_rows": len(own), "healthy": len(people) - depressed, "depressed": depressed}
    source = json.dumps({"tags": {"dataset": result.dataset}})
    dataset = Dataset(
        plain(result.dataset)[:250],
        digest(content)[:8],
        "code",
        source,
        profile=json.dumps(profile),
    )
    context = "testing" if result.is_external else "cross-validation"
    return DatasetInput(dataset, [InputTag("mlflow.data.context", context)])


def caution_names(result: Result) -> str:
    return ", ".join(dict.fromkeys(caution.name for caution in result.cautions)) or "none"


def caution_lines(result: Result) -> list[str]:
    """Return the cautions as a run's description has them."""
    return [markdown(caution_note(caution)) for caution in result.cautions]


def metrics(result: Result) -> Iterator[tuple[str, float, int]]:
    """Yield key, value and step. An undefined metric is left out, never logged as 0."""
    yield from unseen_score(result)
    yield "n_subjects", result.n_subjects, 0
    yield "n_epochs", result.n_epochs, 0
    yield from ((f"epochs_lost_{name}", n, 0) for name, n in result.epochs_lost.items())
    for level, values in (("subject", result.subject), ("epoch", result.epoch)):
        named = {name: values[name] for name in METRICS}
        named["balanced_accuracy_sd"] = values["sd"]["balanced_accuracy"]
        low, high = values["ci"]["balanced_accuracy"] or (None, None)
        named |= {"balanced_accuracy_low": low, "balanced_accuracy_high": high}
        yield from ((f"{level}_{name}", v, 0) for name, v in named.items() if v is not None)
    on_all = {"all_data": result.record.on_all} if result.record.on_all else {}
    folds = {f"repeat{f.repeat}_fold{f.fold}": f for f in result.record.folds[:_MOST_CURVES]}
    for where, fit in {**on_all, **folds}.items():
        yield from (
            (f"tuning/{where}", t.value, t.number) for t in fit.trials if t.value is not None
        )
        for trial in (each for each in fit.trials if each.value is not None):
            for name, value in trial.parameters.items():
                if isinstance(value, int | float):
                    yield safe_key(f"tuning_{name}/{where}"), value, trial.number
        for name, curve in fit.curves.items():
            yield from (
                (safe_key(f"{name}/{where}"), value, step)
                for step, value in enumerate(curve)
                if value is not None
            )


def write_figures(result: Result, folder: Path) -> None:
    """Add the result's main figures to a folder, as PNG."""
    # Here, so that a run that logs nothing new never imports Matplotlib.
    from bench.reporting import confusion, export, people, roc

    (label,) = full_labels([result])
    curves = [roc([result])] if result.subject["auc"] is not None else []
    for each in (*curves, confusion([result]), people(result, label)):
        (folder / f"{each.name}.png").write_bytes(export(each, ["png"], _DPI)["png"])


def write_artifacts(result: Result, stored: Path, folder: Path) -> None:
    """Fill a folder with the stored result and with views of it that the UI can show."""
    shutil.copytree(stored, folder / "result")
    files = {
        "metrics.json": render_json(result.to_dict()),
        "experiment.yaml": result.experiment.to_yaml(),
        "subjects.csv": render_frame_csv(result.subject_predictions),
        "exclusions.txt": "\n".join(map(str, [*result.exclusions, *result.record.notes])),
        "tuning.csv": render_frame_csv(result.trials),
    }
    _write(files, folder)
    write_standing(result, folder)


def write_standing(result: Result, folder: Path) -> None:
    """Write the files that an audit changes."""
    files = {
        "summary.txt": render(run_tables([result]), width=WIDTH),
        "cautions.txt": "\n".join(f"{c.name}: {c.text}" for c in result.cautions),
        "audit.txt": render(audit_tables(result.audit), width=WIDTH) if result.audit else "",
    }
    (folder / "tables").mkdir()
    for name, frame in tables(result).items():
        files[name] = frame.to_json(orient="split", index=False)
    _write(files, folder)


def tables_tag(result: Result) -> dict[str, str]:
    """MLflow's UI takes a file for a table only if this tag says so."""
    listed = [{"path": name, "type": "table"} for name in tables(result)]
    return {"mlflow.loggedArtifacts": json.dumps(listed)}


def _write(files: Mapping[str, str], folder: Path) -> None:
    for name, text in files.items():
        if text:
            (folder / name).write_text(text + "\n", encoding="utf-8")
