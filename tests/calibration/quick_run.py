"""`bench.run` for a tidy table, with no reading and no storing, which take most of its time."""

import numpy as np
import pandas as pd

import bench
from bench.confounds import find_confounds
from bench.data import DEPRESSION, FeatureTable, plain_attributes
from bench.execution import InlineExecutor
from bench.extraction.table.giveaway import giveaway_cautions
from bench.extraction.table.near_copies import near_copy_cautions
from bench.runner import Design, make_plan
from bench.runner.evaluation import Evaluation, PendingDesign
from bench.runner.records import _fold_records, column_frame, plugin_record


def feature_table(frame):
    features = frame.filter(like="feature_")
    values = features.to_numpy(float)
    columns = tuple(bench.Column(name, feature="table") for name in features)
    ids = frame["subject"].to_numpy()
    names = dict.fromkeys(("person", "subject", "recording", "fingerprint"), ids)
    rows = pd.DataFrame({"dataset": "table", **names, "label": frame["label"].to_numpy(np.int64)})
    covariates = frame.drop(columns=[*features, "label"]).set_index("subject").to_dict("index")
    attributes = {person: plain_attributes(covariates.get(person, {})) for person in ids}
    cautions = (
        *near_copy_cautions(values, rows),
        *giveaway_cautions(values, rows, columns, DEPRESSION),
    )
    return FeatureTable(
        values, columns, rows, rows, attributes, (), (), 0.0, "10-20", cautions,
        target=DEPRESSION, is_of_table=True,
    )  # fmt: skip


def quick_run(frame, **settings):
    """Return a result for each classifier."""
    table = feature_table(frame)
    plan = make_plan(bench.Experiment(**settings), needs=("clf",))
    design = Design(table, plan, plan.protocols[0], "table")
    ids = {step: f"{step.spec} on {table.columns[0].name}" for step in plan.classifiers}
    finished = []
    Evaluation(InlineExecutor(), finished.append).run([PendingDesign(design, ids)])

    findings = find_confounds(table, "table", seed=0)
    results = []
    for validation in finished:
        record = bench.ResultRecord(
            id=validation.id, created="", dataset="table", experiment=plan.experiment.to_dict(),
            marks=[], plugins=[plugin_record(step) for step in (*plan.selectors, *plan.protocols)],
            versions={}, sfreq=0, montage="", recordings=table.recordings.to_dict("records"),
            attributes=table.attributes, exclusions=[], notes=[], folds=_fold_records(validation),
            cautions=[*table.cautions, *findings.cautions], confounds=findings.checks,
        )  # fmt: skip
        scores = validation.score_frame()
        results.append(bench.Result(record, table.rows, scores, column_frame(table.columns)))
    return results
