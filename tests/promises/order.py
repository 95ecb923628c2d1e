"""The order of columns, JSON keys and JSON tables. `make promises` adds to the list."""

import contextlib
import csv
import io
import json
import shutil
import tempfile
from pathlib import Path

import bench
from bench.cli.main import main

LIST = Path(__file__).with_name("order.json")
SAMPLES = Path(__file__).with_name("release-1d9a192")
TUNED, RIVAL, AUDITED = "4b779599fb20", "d6b20549644e", "2b85ba2f0c67"
NEW_PEOPLE = "simulated:subjects=4:duration=10:sfreq=128:seed=1"
_COHORT = "simulated:subjects=16:duration=10:sfreq=128:setup=0.9"
_TABLE = f"--dataset {_COHORT} --features bandpower --channels O1,O2 --jobs 1"
_METHOD = f"{_TABLE} --clf lda --protocol subject-kfold:folds=2 --no-track"
_ADDED = "--prevalence 0.1 --specificity 0.8 --control age"
# The keys under these are data, such as the names of parameters.
_FREE_FORM = ("chosen", "variables", "grids", "figures", "values", "data", "labels", "versions")


def _commands(folder):
    model = folder / "models" / "lda-fused.bench"
    return {
        "show": f"show {TUNED}",
        "show with added metrics": f"show {TUNED} {_ADDED}",
        "compare": f"compare {TUNED} {RIVAL}",
        "compare with everything": f"compare {TUNED} {RIVAL} --paired --published {_ADDED}",
        "run": f"run {_METHOD}",
        "audit": f"audit {_METHOD} --permutations 0",
        "explain": f"explain {_METHOD} --permutations 2",
        "train": f"train {_METHOD} --out {(folder / 'new.bench').as_posix()}",
        "predict": f"predict {model.as_posix()} --dataset {NEW_PEOPLE} --jobs 1 --no-track",
        "stats": f"stats {_TABLE}",
        "stats with control": f"stats {_TABLE} --control age",
        "data check": f"data check --dataset {_COHORT} --jobs 1",
        "study": "study zhu2022 --dataset simulated:subjects=12:duration=20:sfreq=128 --table 4 "
        "--quick --jobs 1 --no-track",
    }


def _printed(command):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        try:
            main(command.split())
        except SystemExit as stop:
            if stop.code:
                raise AssertionError(f"`bench {command}` failed") from stop
    return out.getvalue()


def _csv_headers(text):
    """Several tables are parted by an empty line, and each may follow a row with its title."""
    for block in text.strip().split("\n\n"):
        rows = list(csv.reader(block.splitlines()))
        yield next((row for row in rows if len(row) > 1), [])


def _json_orders(path, content):
    if isinstance(content, list) and path.endswith(".tables"):
        for number, table in enumerate(content):
            yield "columns", f"{path}[{number}]", table["columns"]
    if isinstance(content, list) and content:
        yield from _json_orders(f"{path}[]", content[0])
    if isinstance(content, dict):
        yield "keys", path, list(content)
        for key, value in content.items():
            if key not in _FREE_FORM:
                yield from _json_orders(f"{path}.{key}", value)


def _frames(folder):
    results = bench.Results([bench.load_result(name, folder) for name in (TUNED, RIVAL)])
    tuned = results[0]
    for name in (
        "rows", "scores", "column_frame", "metrics", "calibration", "predictions",
        "subject_predictions", "recordings", "trials",
    ):  # fmt: skip
        yield f"Result.{name}", getattr(tuned, name)
    yield "Results.to_frame", results.to_frame()
    added = {"prevalence": 0.1, "specificity": 0.8, "control": "age"}
    yield "Comparison.to_frame", bench.compare(results, workdir=folder).to_frame()
    everything = bench.compare(results, workdir=folder, published=True, **added)
    yield "Comparison.to_frame with everything", everything.to_frame()
    table = {"dataset": _COHORT, "features": "bandpower", "channels": "O1,O2"}
    table |= {"workdir": folder, "jobs": 1}
    yield "features", bench.features(**table, covariates=True)
    yield "stats", bench.stats(**table)
    yield "stats with control", bench.stats(**table, control="age")
    explanation = bench.explain(**table, clf="lda", permutations=2, track=False)
    yield "Explanation.to_frame", explanation.to_frame()
    model = bench.load_model(folder / "models" / "lda-fused.bench")
    predictions = model.predict(dataset=NEW_PEOPLE, workdir=folder, jobs=1, track=False)
    yield "Predictions.to_frame", predictions.to_frame()


def current():
    """Return the `columns` of each table and the `keys` of each JSON object, by their place."""
    orders = {"columns": {}, "keys": {}}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(SAMPLES, Path(name, "runs")))
        for title, frame in _frames(folder):
            orders["columns"][f"frame {title}"] = list(frame.columns)
        for title, command in _commands(folder).items():
            command = f"{command} --workdir {folder.as_posix()} --format"
            for number, header in enumerate(_csv_headers(_printed(f"{command} csv"))):
                orders["columns"][f"csv {title}[{number}]"] = header
            content = json.loads(_printed(f"{command} json"))
            for kind, path, names in _json_orders(f"json {title}", content):
                orders[kind][path] = names
    return orders


def promised():
    return json.loads(LIST.read_text(encoding="utf-8"))


def broken(then, now):
    """Return the places whose order changed. New columns go last; a new key may go anywhere."""
    places = []
    for place, columns in then["columns"].items():
        if now["columns"].get(place, [])[: len(columns)] != columns:
            places.append(place)
    for place, keys in then["keys"].items():
        if [key for key in now["keys"].get(place, []) if key in keys] != keys:
            places.append(place)
    return places


def _as_text(orders):
    """A line for each place, so that a change is easy to review."""
    sections = []
    for kind, places in orders.items():
        lines = [f"  {json.dumps(place)}: {json.dumps(names)}" for place, names in places.items()]
        sections.append(f' "{kind}": {{\n' + ",\n".join(lines) + "\n }")
    return "{\n" + ",\n".join(sections) + "\n}\n"


if __name__ == "__main__":
    today = current()
    if LIST.exists() and broken(promised(), today):
        raise SystemExit(f"a released order changed: {broken(promised(), today)}")
    LIST.write_text(_as_text(today), encoding="utf-8")
