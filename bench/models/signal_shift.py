"""Whether a new recording was made unlike the training recordings (dataset shift)."""

from collections.abc import Iterator, Sequence

import numpy as np

from bench.data import Caution, Floats
from bench.errors import abridge
from bench.extraction import (
    BlockInfo,
    Survey,
    excessive_hum,
    find_equipment,
    has_comparable_spectrum,
)
from bench.plugin import Role
from bench.signal import contrasts
from bench.store import ModelCard, ModelInput, TrainingSetup

# A spectrum is unlike a set-up if one of its contrasts differs by more than both of these.
_MAX_DIFFERENCE_DB = 10.0
_MAX_DIFFERENCE_SDS = 4.0
_MAX_LEVEL_DIFFERENCE_DB = 25.0  # more suggests another unit or gain
_N_SAMPLES_FOR_REFERENCE = 20_000


def training_setups(surveys: Sequence[Survey], names: Sequence[str]) -> list[TrainingSetup]:
    """Summarise the spectra of each set-up. `names` has the set-up of each survey."""
    setups = []
    for name in sorted(set(names)):
        members = [
            survey
            for survey, setup_name in zip(surveys, names, strict=True)
            if setup_name == name and has_comparable_spectrum(survey)
        ]
        if not members:
            continue
        length = min(len(survey.spectrum) for survey in members)
        values = np.array([contrasts(survey.spectrum[:length]) for survey in members])
        setup = TrainingSetup(
            name=name,
            band=find_equipment(members).setups[0].band,
            mean=values.mean(axis=0).round(2).tolist(),
            sd=values.std(axis=0).round(2).tolist(),
        )
        setups.append(setup)
    return setups


def compare_equipment(trained: ModelInput, survey: Survey, unit: str) -> tuple[str, list[Caution]]:
    """Return the training set-up that a recording is like, if any, and how it is unlike them.

    `unit` is the recording's after preprocessing.
    """
    cautions = []
    if unit != trained.unit:
        text = (
            f"Its samples are in {unit}, but the model was trained on {trained.unit}. "
            "The score may mean nothing."
        )
        cautions.append(Caution("unit", text))
    if survey.sfreq < 0.9 * min(*trained.rates, trained.sfreq):
        text = (
            f"It was recorded at {survey.sfreq:g} Hz and holds nothing above {survey.sfreq / 2:g} "
            f"Hz, unlike the training recordings at {trained.rates[0]:g} Hz. The score may reflect "
            "that."
        )
        return "", [*cautions, Caution("setup", text)]
    if not trained.setups or not has_comparable_spectrum(survey):
        return "", cautions

    new_contrasts = contrasts(survey.spectrum)
    if unit == trained.unit == survey.unit:  # levels in different units cannot be compared
        cautions += _amplitude_cautions(new_contrasts, trained.setups)
    nearest = min(trained.setups, key=lambda setup: _shape_distance(new_contrasts, setup))
    if _shape_distance(new_contrasts, nearest) <= 1:
        return nearest.name, cautions
    bands = " or ".join(dict.fromkeys(setup.band for setup in trained.setups))
    text = (
        f"Its spectrum is unlike every training set-up (those pass {bands}), so the score may "
        "reflect the equipment. Test the model on labelled people from this set-up first."
    )
    return "", [*cautions, Caution("setup", text)]


def _amplitude_cautions(
    new_contrasts: Floats, setups: Sequence[TrainingSetup]
) -> Iterator[Caution]:
    # The last contrast is half the overall level.
    differences_db = [2 * (new_contrasts[-1] - setup.mean[-1]) for setup in setups]
    smallest_db = min(differences_db, key=abs)
    if abs(smallest_db) > _MAX_LEVEL_DIFFERENCE_DB:
        ratio = 10 ** (abs(smallest_db) / 20)
        direction = "larger" if smallest_db > 0 else "smaller"
        yield Caution(
            "unit",
            f"Its amplitude is about {ratio:,.0f} times {direction} than in training. "
            "Check its unit and its gain.",
        )


def _shape_distance(new_contrasts: Floats, setup: TrainingSetup) -> float:
    """Return the largest difference between two spectra's shapes, where 1 is the most allowed."""
    # Compare as far as both reach, without the last two values: the noise floor and the level.
    n_compared = min(len(new_contrasts), len(setup.mean)) - 2
    differences = np.abs(new_contrasts[:n_compared] - setup.mean[:n_compared])
    allowed = np.maximum(_MAX_DIFFERENCE_DB, _MAX_DIFFERENCE_SDS * np.array(setup.sd[:n_compared]))
    return float(np.max(differences / allowed))


def hum_cautions(info: BlockInfo) -> Iterator[Caution]:
    """Yield a caution if too much mains hum is left after preprocessing."""
    if excessive_hum(info):
        yield Caution(
            "mains",
            "Mains hum survives the model's preprocessing, so the score may measure it. "
            "Remove the hum first.",
        )


def reference_kind(samples: Floats) -> str:
    """Return `average` if the channels sum to zero, and else `other`."""
    changes = np.diff(samples[:, :_N_SAMPLES_FOR_REFERENCE])
    sums_to_zero = len(samples) > 1 and changes.mean(axis=0).std() < 0.02 * changes.std()
    return "average" if sums_to_zero else "other"


def reference_cautions(card: ModelCard, trained: ModelInput, samples: Floats) -> Iterator[Caution]:
    """Yield a caution for another kind of reference, unless the model sets its own."""
    kind = reference_kind(samples)
    is_rereferenced = any(plugin.name == Role.REREFERENCER.spec().name for plugin in card.plugins)
    if kind not in trained.references and not is_rereferenced:
        has = "has" if kind == "average" else "does not have"
        yield Caution(
            "reference",
            f"It {has} the average reference, unlike the training recordings, and that changes "
            "the features. Train the model with `reref` in --preprocess.",
        )


def flat_channel_cautions(
    trained: ModelInput, survey: Survey, info: BlockInfo
) -> Iterator[Caution]:
    """Yield a caution if a channel that the model needs is flat, and was not rebuilt."""
    flat_channels = [name for name in survey.flat_channels if name in trained.needed]
    if flat_channels and not info.cleaning.get("channels_rebuilt"):
        yield Caution(
            "flat_channels",
            f"It is flat on {abridge(flat_channels)}, which the model's preprocessing mixes into "
            "other channels. Train the model with `interpolate` in --preprocess.",
        )
