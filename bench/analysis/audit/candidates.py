"""The possible confounds: what is known of each person besides the EEG of their brain."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bench.data import read_covariates
from bench.store import SCORE_CHECKS


def candidate_confounds(
    recordings: pd.DataFrame,
    attributes: Mapping[str, Mapping[str, Any]],
    noise: Mapping[str, pd.DataFrame],
) -> dict[str, pd.DataFrame]:
    """Return each candidate by the name of its check, as a frame with a row for each person.

    Args:
        recordings: The table's recordings.
        attributes: By person.
        noise: What `noise_power` gave, with a row for each recording.
    """
    measures = _recording_measures(recordings, noise)
    # Age and sex always get a check, so that the audit shows when they were not recorded.
    covariates = {"age": pd.Series(), "sex": pd.Series()} | read_covariates(attributes)

    candidates = {}
    for name, values in covariates.items():
        is_taken = name in measures or name in SCORE_CHECKS
        candidates[f"{name} (covariate)" if is_taken else name] = values.to_frame()
    people = recordings["person"].to_numpy()
    for name, frame in measures.items():
        candidates[name] = frame.astype(float).groupby(people).mean() if frame.size else frame
    return candidates


def _recording_measures(
    recordings: pd.DataFrame, noise: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """Return how the signals were recorded and cleaned, with a row for each recording."""
    dates = pd.to_datetime(recordings["date"], errors="coerce", format="ISO8601", utc=True)
    days = (dates - pd.Timestamp(0, tz="UTC")).dt.days
    measures = {
        "channel_count": recordings[["file_channels"]],
        "rate": recordings[["sfreq"]],
        "duration": recordings[["duration"]],
        "date": days.to_frame(),
        **noise,
    }
    if "lines" in recordings:
        measures["lines"] = _line_indicators(recordings["lines"])
    if "cleaning" in recordings:
        n_lost = recordings["epochs_lost"]
        measures["epochs_lost"] = (n_lost / (n_lost + recordings["epochs"])).to_frame()
        cleaning = pd.DataFrame(list(recordings["cleaning"])).fillna(0)
        for name, amounts in cleaning.items():
            is_taken = name in measures or name in SCORE_CHECKS
            measures[f"{name} (cleaning)" if is_taken else name] = amounts.to_frame()
    return measures


def _line_indicators(lines: pd.Series) -> pd.DataFrame:
    """Return a column for each narrow spectral line, which is 1 where a recording has it."""
    indicators = lines.str.get_dummies("+")
    if indicators.size:
        return indicators
    # A frame with no columns would mean "could not be measured", and not "nobody has a line".
    return pd.DataFrame({"": np.zeros(len(lines))})
