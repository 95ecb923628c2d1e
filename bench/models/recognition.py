"""Hashes and landmarks, by which a model recognises its training data without holding it."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import xxhash

from bench.data import Array, Floats
from bench.signal import Landmarks, matching_pairs

_KEEP_ONE_PATTERN_IN = 4
_MIN_INFORMATIVE_DIGITS = 9  # in a rounded row, so that no other person's row equals it by luck


def hash_texts(texts: Iterable[str]) -> Array:
    """Return a hash of each id or fingerprint."""
    return np.array([xxhash.xxh3_64_intdigest(text.encode()) for text in texts], dtype=np.uint64)


def hash_subjects(population: str | None, subjects: Iterable[str]) -> Array:
    """Return a hash of each subject's id within a population."""
    return hash_texts(f"{population}/{subject}" for subject in subjects)


def hash_categories(covariates: Mapping[str, Array]) -> Array:
    """Return a hash of each category of the covariates that are not amounts."""
    categories = []
    for name, values in covariates.items():
        if values.dtype.kind != "f":
            categories += [f"{name}={category}" for category in set(values)]
    return hash_texts(categories)


def hash_rows(values: Floats) -> Array:
    """Return a hash of each row of a table. The values cannot be recovered from it."""
    rounded = np.nan_to_num(values).astype(np.float32) + 0  # adding zero makes -0 equal 0
    return np.array([xxhash.xxh3_64_intdigest(row.tobytes()) for row in rounded], dtype=np.uint64)


def hash_rows_at_all_precisions(values: Floats) -> Array:
    """Return the hashes of the rows, also as a file with fewer digits would hold them."""
    values = np.nan_to_num(values)
    magnitudes = 10 ** np.floor(np.log10(np.where(values == 0, 1, np.abs(values))))
    # The steps of rounding to 2 to 8 decimals, and to 3 to 7 significant digits.
    steps = [np.full_like(values, 10.0**-decimals) for decimals in range(2, 9)]
    steps += [magnitudes * 10.0**-decimals for decimals in range(2, 7)]
    hashes = [hash_rows(values)]
    for step in steps:
        steps_per_sd = values.std(axis=0) / np.median(step, axis=0)
        informative_digits = np.log10(steps_per_sd.clip(1)).sum()
        if informative_digits >= _MIN_INFORMATIVE_DIGITS:
            hashes.append(hash_rows(np.round(values / step) * step))
    return np.unique(hashes)


def pack_landmarks(recordings: Sequence[Landmarks], people: Array) -> dict[str, Array]:
    """Return the training recordings' landmarks as arrays, with only some of their patterns."""
    arrays = {"landmark_people": people}
    for number, landmarks in enumerate(recordings):
        patterns = landmarks["patterns"]
        is_kept = patterns[:, 0] % 1013 % _KEEP_ONE_PATTERN_IN == 0
        thinned = landmarks | {"patterns": patterns[is_kept]}
        for part, values in thinned.items():
            arrays[f"landmark{number}_{part}"] = values
    return arrays


def _unpack_landmarks(arrays: Mapping[str, Array], number: int) -> Landmarks:
    landmarks = {}
    for part in ("patterns", "power", "coupling"):
        name = f"landmark{number}_{part}"
        if name in arrays:
            landmarks[part] = arrays[name]
    return landmarks


def match_landmarks(
    arrays: Mapping[str, Array], recordings: Sequence[Landmarks], people: Array, n_sites: int
) -> set[int]:
    """Return the positions of the new recordings whose landmarks match a training recording's.

    `people` numbers the person of each new recording.
    """
    training_people = arrays["landmark_people"]
    n_training = len(training_people)
    training = [_unpack_landmarks(arrays, number) for number in range(n_training)]
    new_people = training_people.max() + 1 + people
    everyone = np.concatenate([training_people, new_people])
    pairs, _ = matching_pairs([*training, *recordings], everyone, n_sites)
    return {int(max(pair)) - n_training for pair in pairs if min(pair) < n_training <= max(pair)}
