"""Features of one recording. This runs in a worker, and sees no other recording."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from bench.data.arrays import Array
from bench.data.bands import Band
from bench.data.channels import site
from bench.data.cohort import Source
from bench.data.columns import Column
from bench.data.epochs import EpochGrid, epoch_grid
from bench.data.filters import butterworth
from bench.data.flatness import flat_share
from bench.data.recording import Recording
from bench.data.regions import find_channels
from bench.errors import BenchError, RecordingError, abridge, blame
from bench.plugin.outputs import in_turn
from bench.runner.feature_output import as_columns
from bench.runner.reading import Reading, preprocess, read
from bench.runner.recipe import Block, BlockFacts, Recipe, Survey

_NO_ROWS = np.empty(0, dtype=np.int64)
_ROUNDING_NOISE = 1e-10  # relative to the liveliest channel


@dataclass(frozen=True, eq=False)
class Extraction:
    """A recording's blocks by recipe key. `failures` says why one has none; `""` is for all."""

    survey: Survey | None
    blocks: dict[str, Block]
    failures: dict[str, str]


def extract(source: Source, recipes: Sequence[Recipe]) -> Extraction:
    """Read a recording once, and follow each recipe."""
    try:
        with blame(source.name, RecordingError):
            reading = read(source)
    except RecordingError as error:
        return Extraction(None, {}, {"": str(error)})
    blocks, failures = {}, {}
    by_signal = sorted(recipes, key=lambda recipe: recipe.signal_key)
    for _, group in groupby(by_signal, key=lambda recipe: recipe.signal_key):
        recording = None
        for recipe in group:
            try:
                with blame(source.name), np.errstate(all="ignore"):
                    recording = recording or preprocess(reading, recipe)
                    blocks[recipe.key] = _block(reading, recording, recipe)
            except RecordingError as error:
                failures[recipe.key] = str(error)
    return Extraction(reading.survey, blocks, failures)


def _block(reading: Reading, recording: Recording, recipe: Recipe) -> Block:
    recording, flat = _choose_channels(reading, recording, recipe)
    facts = BlockFacts(
        recording.sfreq, recording.unit, recording.montage, list(recording.channels), flat,
        notes=list(recording.notes),
    )  # fmt: skip
    if len(flat) > len(recording.channels):
        return _unusable(facts, f"flat on {abridge(flat)}")
    if recipe.feature.traits.cohort:
        pieces = [recording.data[:, a:b].astype(np.float32) for a, b in recording.spans()]
        if not pieces:
            return _unusable(facts, "no usable stretch is left")
        return Block(
            np.hstack(pieces), (), np.zeros(1, np.int64), np.full(1, recording.start), facts
        )
    grid = epoch_grid(recording, recipe.epoch, recipe.overlap)
    if not len(grid):
        return _unusable(facts, f"no stretch of it is as long as an epoch of {recipe.epoch:g} s")
    grid, dropped = _screen(reading, recording, grid, recipe)
    if not len(grid):
        return _unusable(facts, f"every epoch was left out ({'; '.join(dropped)})")
    parts = [
        _measure(recording, grid, recipe, band) for band in recipe.feature.shared("bands") or [None]
    ]
    return Block(
        np.concatenate([values for values, _ in parts], axis=1),
        tuple(column for _, columns in parts for column in columns),
        grid.numbers,
        recording.start + grid.starts / recording.sfreq,
        dataclasses.replace(facts, dropped=dropped),
    )


def _unusable(facts: BlockFacts, reason: str) -> Block:
    facts = dataclasses.replace(facts, unusable=reason)
    return Block(np.empty((0, 0)), (), _NO_ROWS, _NO_ROWS, facts)


def _choose_channels(
    reading: Reading, recording: Recording, recipe: Recipe
) -> tuple[Recording, list[str]]:
    """Return the chosen channels that carry a signal, and the names of those that are flat."""
    dead = reading.survey.flat_channels
    if recipe.alignment:
        dead = [n for n in dead if site(n, recording.montage) in recipe.alignment.sites]
    names = [*recording.channels, *dead]
    with blame("--channels"):
        chosen = find_channels(recipe.channels or ["all"], names, recording.montage)
    ranges = np.array([np.ptp(row) for row in recording.data])  # a row stays in the CPU's cache
    if not np.isfinite(ranges).all():
        raise RecordingError("preprocessing gave non-finite values (NaN or infinity)")
    live = set(np.flatnonzero(ranges > _ROUNDING_NOISE * ranges.max(initial=0)).tolist())
    return recording.pick([i for i in chosen if i in live]), [
        names[i] for i in chosen if i not in live
    ]


def _screen(
    reading: Reading, recording: Recording, grid: EpochGrid, recipe: Recipe
) -> tuple[EpochGrid, dict[str, int]]:
    """Leave out flat epochs, then those that the recipe's screens name."""
    flat = np.zeros(len(grid), dtype=bool)
    starts = recording.start + grid.starts / recording.sfreq
    for name in recording.channels:
        if (stretches := reading.flat.get(site(name, recording.montage))) is not None:
            flat |= flat_share(stretches, starts, grid.length / recording.sfreq) >= 0.5
    dropped = {"flat for half the epoch or more": int(flat.sum())}
    grid = grid.without(flat)
    for step in recipe.preprocessors:
        if not step.traits.screens_epochs or not len(grid):
            continue
        verdicts = [
            step.call(x, unit=recording.unit, seed=recipe.seed)
            for x in grid.batches(recording.data)
        ]
        bad = np.zeros(len(grid), dtype=bool)
        with blame(f"{step} must return a Boolean for each epoch, by reason"):
            for reason in verdicts[0]:
                mask = np.concatenate([verdict[reason] for verdict in verdicts]) & ~bad
                dropped[reason] = dropped.get(reason, 0) + int(mask.sum())
                bad |= mask
        grid = grid.without(bad)
    return grid, {reason: count for reason, count in dropped.items() if count}


def _measure(
    recording: Recording, grid: EpochGrid, recipe: Recipe, band: Band | None
) -> tuple[Array, list[Column]]:
    feature = recipe.feature
    if band:
        with blame(str(feature)):
            band.check(recording.sfreq)
        recording = butterworth(recording, band.low, band.high)
    parts: list[Array] = []
    columns: list[Column] = []
    for x in grid.batches(recording.data):
        output = feature.call(
            x, sfreq=recording.sfreq, channels=recording.channels, montage=recording.montage,
            seed=recipe.seed, parallel=in_turn,
        )  # fmt: skip
        values, named = as_columns(
            output, feature, len(x), recording.channels, band.name if band else None
        )
        if parts and named != columns:
            raise BenchError(f"{feature} must give the same measures for every epoch")
        parts.append(values)
        columns = named
    return np.concatenate(parts), columns
