"""The covariates that a method was to take out, and the people for whom it could not."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from bench.data import Array, Caution, covariate_names, read_covariates, with_facts
from bench.errors import abridge
from bench.plugin import Split
from bench.store import PluginRecord, ResultRecord

MAX_UNKNOWN_SHARE = 0.1  # of the people
# It takes any values as the names of groups, and needs a spread in each. Stored results of every
# age are judged, so this cannot be a trait of the plugin.
_SELECTOR_OF_GROUPS = "combat"


def selector_covariates(plugins: Iterable[PluginRecord]) -> Iterator[tuple[str, str]]:
    """Yield each selector's name with each word of its parameter `by`."""
    for plugin in plugins:
        if plugin.kind == "selector":
            for name in covariate_names(plugin.parameters.get("by")):
                yield plugin.name, name


def removed_covariates(record: ResultRecord, balance: Sequence[str]) -> tuple[str, ...]:
    """Return the cohort's covariates that `--balance`, or a selector's `by`, names."""
    names = list(balance[1:])  # the first word of `--balance` is no covariate
    names += [name for _, name in selector_covariates(record.plugins)]
    if not names:
        return ()
    covariates = read_covariates(with_facts(record.attributes, record.recordings))
    return tuple(name for name in dict.fromkeys(names) if name in covariates)


def unadjusted_people(
    record: ResultRecord, rows: pd.DataFrame, splits: Iterable[Split]
) -> Iterator[Caution]:
    """Judge whether each selector's training set held the groups of the people it was tested on."""
    pairs = list(dict.fromkeys(selector_covariates(record.plugins)))
    if not pairs:
        return
    covariates = read_covariates(with_facts(record.attributes, record.recordings))
    people, person_ids = pd.factorize(rows["person"])
    is_fitted_on_all = record.experiment["select_on"] == "all"
    folds = []
    for split in splits:
        if split.part == "test":
            trained = people if is_fitted_on_all else people[split.train]
            folds.append((np.unique(trained), np.unique(people[split.test])))
    n_tested = len({person for _, tested in folds for person in tested})

    for selector, name in pairs:
        if name not in covariates:
            continue
        values = covariates[name].reindex(person_ids)
        unadjusted: set[int] = set()
        for trained, tested in folds:
            unadjusted.update(tested[_is_unadjusted(selector, values, trained, tested)])
        if values.isna().mean() > MAX_UNKNOWN_SHARE:  # `unknown_covariates` speaks of these
            unadjusted -= set(np.flatnonzero(values.isna()))
        if unadjusted:
            yield _caution(selector, name, values.iloc[sorted(unadjusted)], n_tested)


def _is_unadjusted(selector: str, values: pd.Series, trained: Array, tested: Array) -> Array:
    """Return a mask of the tested people whose value's effect the training people do not show."""
    counts = values.iloc[trained].value_counts()
    test_values = values.iloc[tested]
    if selector == _SELECTOR_OF_GROUPS:
        return np.asarray(~test_values.isin(counts.index[counts >= 2]))
    has_slope = values.dtype == float and len(counts) > 1
    if has_slope:
        return np.zeros(len(tested), dtype=bool)
    return np.asarray(test_values.notna() & ~test_values.isin(counts.index))


def _caution(selector: str, name: str, values: pd.Series, n_tested: int) -> Caution:
    """`values` are those of the people who were left as they were."""
    known = sorted(set(values.dropna()))
    causes = []
    fixes = []
    if known:
        groups = [f"'{value:g}'" if isinstance(value, float) else f"'{value}'" for value in known]
        too_few = "fewer than two people" if selector == _SELECTOR_OF_GROUPS else "nobody"
        causes.append(f"their training set had {too_few} with their {name} ({abridge(groups)})")
        fixes.append("Join small groups, or use a protocol that trains on every group.")
    if values.isna().any():
        causes.append(f"their {name} is unknown")
        fixes.append("Fill in the unknown values, or leave those people out.")
    return Caution(
        "covariates",
        f"{selector} did not take the effect of '{name}' out of {len(values)} of the {n_tested} "
        f"tested people: {', or '.join(causes)}. {' '.join(fixes)}",
    )
