"""Fitting a result's method on everyone, or on one fold's people, by the code of a fold."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bench.data import CLASS_NAMES, Array, FeatureTable, Source, head_order, site
from bench.digests import digest
from bench.errors import BenchError, blame
from bench.execution import progress_bar
from bench.extraction import Entry, follow, read
from bench.learning import FittedModel, FittedTransformer, Job, fit_models
from bench.models import reference
from bench.models.bundle import Bundle, pipelines_of
from bench.models.measuring import as_trained, in_columns
from bench.models.probes import make_probes
from bench.models.trust import parts_of
from bench.plugin import rows_arguments
from bench.results import Result
from bench.runner import Case, Design, Plan, Runner, library_versions
from bench.signal import Landmarks, landmark_sites, landmarks
from bench.store import ModelCard, ModelInput

_SCORING = ("predict_proba", "decision_function", "predict")


def check_trainable(plan: Plan) -> None:
    """Refuse, before any work, what cannot become one model for new people."""
    for feature in plan.features:
        if feature.traits.cohort:
            raise BenchError(
                f"{feature} places each person among all the others, so it cannot score a new "
                "person without being fitted again. No model can be saved from it."
            )
    for steps in (plan.datasets, plan.classifiers, plan.protocols):
        if len(steps) > 1:
            kind = steps[0].plugin.kind
            raise BenchError(f"{kind.flag}: a model has one {kind.name}; give just one")


def fit_bundle(
    runner: Runner, result: Result, design: Design, case: Case, fold: int | None
) -> Bundle:
    """`result` is the design's score on unseen people. `fold` counts its folds from 1."""
    table = design.table
    job, trained = _training_set(design, fold)
    with progress_bar("Fitting the model", 1):
        fitted, fit = runner.executor.here(lambda: next(fit_models(job)))
    rows = table.rows.iloc[trained]
    arrays: dict[str, Array] = {"known_people": reference.text_signs(_lasting_ids(case, rows))}
    limit, known = None, None
    if job.values.ndim == 2:
        means = pd.DataFrame(job.values).groupby(job.training.people).mean().to_numpy()
        summary, limit = reference.feature_reference(means)
        arrays |= summary
    if table.is_of_table:
        arrays["known_rows"] = reference.known_row_signs(job.values)
    else:
        recordings = table.recordings[table.recordings["recording"].isin(rows["recording"])]
        by_name = {e.source.name: e for e in runner.survey(case.request.listings, skip_bad=True)}
        entries = [by_name[name] for name in recordings["recording"]]
        known = _describe_input(table, entries, list(recordings["setup"]))
        arrays["known_signals"] = reference.text_signs(list(recordings["fingerprint"]))
    labels = rows.drop_duplicates("person")["label"]
    covariates = job.training.rows.covariates if _takes_covariates(fitted) else {}
    arrays["known_levels"] = np.sort(reference.level_signs(covariates))
    card = ModelCard(
        id=digest(result.id, fold)[:12],
        created=datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        result_id=result.id,
        dataset=result.dataset,
        people={name: int((labels == label).sum()) for label, name in enumerate(CLASS_NAMES)},
        n_epochs=len(rows),
        fold=fold,
        experiment=result.record.experiment | {"data": {}},
        plugins=result.record.plugins,
        score=result.subject,
        marks=result.marks,
        cautions=result.cautions,
        holds=list(_holdings(fitted, job, known is not None)),
        versions=library_versions(),
        fit=fit,
        columns=list(table.columns),
        covariates={name: values.dtype.kind == "f" for name, values in covariates.items()},
        input=known,
        feature_limit=limit,
        target=table.target,
    )
    if known:
        card = runner.executor.here(partial(_with_fewest_channels, card, table, entries[0].source))
        assert card.input is not None
        with progress_bar(f"Marking {len(entries)} recordings", 1):
            find = partial(_landmarks, card.input.landmark_sites)
            found = runner.executor.map(find, [e.source for e in entries], "Marking recordings")
            marks, kinds = zip(*found, strict=True)
        known = card.input.model_copy(update={"references": sorted(set(kinds))})
        card = card.model_copy(update={"input": known})
        arrays |= reference.pack_landmarks(marks, pd.factorize(recordings["person"])[0])
    probing = partial(make_probes, Bundle(card, fitted, {}), job.values, job.training.labels)
    return Bundle(card, fitted, arrays | runner.executor.here(probing))


def _training_set(design: Design, fold: int | None) -> tuple[Job, Array]:
    job, n_rows = design.job(design.plan.classifiers), len(design.table.rows)
    if fold is None:
        return job, np.arange(n_rows)
    folds = [each for each in design.folds() if each.part == "test"]
    if not isinstance(fold, int) or not 1 <= fold <= len(folds):
        raise BenchError(f"--fold {fold}: the result has folds 1 to {len(folds)}")
    own = folds[fold - 1]
    return job.subset(own.train(n_rows), own.repeat, own.number), own.train(n_rows)


def _lasting_ids(case: Case, rows: pd.DataFrame) -> list[str]:
    """Ids tell who is who only in a named population: many labs have a `sub-01`."""
    if not (population := case.tested.cohort.population):
        return []
    used = set(rows["subject"])
    return [f"{population}/{subject}" for subject in sorted(used)]


def _describe_input(table: FeatureTable, entries: Sequence[Entry], setups: list[str]) -> ModelInput:
    surveys = [entry.survey for entry in entries if entry.survey]
    spelt = {site(n, s.montage): n for s in reversed(surveys) for n in s.channels}
    spelt |= {site(n, table.montage): n for column in table.columns for n in column.channels}
    everywhere = set.intersection(*({site(n, s.montage) for n in s.channels} for s in surveys))
    dead = {site(n, s.montage) for s in surveys for n in (*s.flat_channels, s.reference) if n}
    used = {site(n, table.montage) for column in table.columns for n in column.channels}
    channels = sorted(spelt.values(), key=head_order)
    return ModelInput(
        channels=channels,
        needed=[
            n for n in channels if site(n, table.montage) in everywhere & (used | {*spelt} - dead)
        ],
        montage=table.montage,
        rates=[rate for rate, _ in Counter(s.sfreq for s in surveys).most_common()],
        unit="",
        sfreq=table.sfreq,
        setups=reference.training_setups(surveys, setups),
        landmark_sites=sorted(everywhere - dead),
    )


def _with_fewest_channels(card: ModelCard, table: FeatureTable, source: Source) -> ModelCard:
    """Ask for just the columns' channels, if a training recording gives the same values with them.

    It does not where a step mixes channels, as an average reference does.
    """
    known, pipelines = card.input, pipelines_of(card)
    assert known is not None
    reading = read(source)
    whole = follow(as_trained(reading, known, known.channels), source.name, pipelines)
    blocks = [whole.blocks[pipeline.key] for pipeline in pipelines]
    used = {name for column in table.columns for name in column.channels}
    fewer = [name for name in known.needed if name in used]
    needed = known.needed
    if fewer and fewer != needed:
        try:
            part = follow(as_trained(reading, known, fewer), source.name, pipelines).blocks
            own = in_columns([part[each.key] for each in pipelines], card.columns, known.montage)
            full = in_columns(blocks, card.columns, known.montage)
            if own.shape == full.shape and np.allclose(own, full, 1e-7, 0, equal_nan=True):
                needed = fewer
        except (BenchError, KeyError):
            pass
    sites = landmark_sites({site(n, known.montage) for n in needed} & set(known.landmark_sites))
    changes = {"needed": needed, "landmark_sites": sites, "unit": blocks[0].facts.unit}
    return card.model_copy(update={"input": known.model_copy(update=changes)})


def _landmarks(sites: list[str], source: Source) -> tuple[Landmarks, str]:
    """Return the recording's landmarks, and its kind of reference."""
    with blame(source.name):
        live = read(source).live()
        return landmarks(sites, *live), reference.reference_kind(live[0])


def _takes_covariates(fitted: FittedModel) -> bool:
    methods = [
        *(
            getattr(e, name, None)
            for b in fitted.branches
            for e in b.estimators
            for name in _SCORING
        ),
        *(
            step.transformer.transform
            for branch in fitted.branches
            for step in branch.transforms
            if isinstance(step, FittedTransformer)
        ),
    ]
    return any(rows_arguments(method) for method in methods if method)


def _holdings(fitted: FittedModel, job: Job, of_signals: bool) -> Iterator[str]:
    if job.values.ndim == 2 and (count := _rows_kept(fitted, job)):
        yield (
            f"The features of {count:,} of the {len(job.values):,} training rows, with their "
            "labels. Share the file only as you would share the data."
        )
    else:
        yield "No row of features was found in the classifier."
    yield (
        "A signature of each recording, with no label, by which a training person is recognised. "
        "Whoever has a person's EEG can tell that they took part."
        if of_signals
        else "A checksum of each row, by which a training person is recognised."
    )


def _rows_kept(fitted: FittedModel, job: Job) -> int:
    """Look for the training rows, as the classifier got them, in whatever it holds."""
    kept = np.zeros(len(job.values), dtype=bool)
    for branch in fitted.branches:
        values = job.values
        for step in branch.transforms:
            values = step.apply(values, job.training.rows)
        numbers = [each.ravel() for each in _matrices(branch.estimators, set())]
        held = np.isin(values.astype(np.float32), np.concatenate([[], *numbers]).astype(np.float32))
        # It may hold only some of the columns, so look at those in which it holds any row.
        columns = held.mean(axis=0) >= 0.5 * held.mean(axis=0).max()
        kept |= held[:, columns].all(axis=1)
    return int(kept.sum())


def _matrices(value: Any, seen: set[int]) -> Iterator[Array]:
    if id(value) in seen or isinstance(value, type):
        return
    seen.add(id(value))
    if isinstance(value, np.ndarray) and value.ndim == 2 and value.dtype.kind == "f":
        yield from [value] if len(value) > 2 else []
    for part in parts_of(value):
        yield from _matrices(part, seen)
