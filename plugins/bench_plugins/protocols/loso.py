"""Leave one subject out."""

from collections.abc import Iterator, Mapping
from typing import Any

import bench
from bench_plugins.protocols._splitting import leave_one_out, rebalanced

REFERENCE = (
    "Austin GI, Pe'er I, Korem T (2025). Distributional bias compromises leave-one-out "
    "cross-validation."
)


def loso(
    groups: bench.Array, y: bench.Array, seed: int, rebalance: bool = True
) -> Iterator[bench.Split]:
    """Leave one subject out: each person in turn is the test set.

    Args:
        rebalance: Also leave one random person of the other class out of training. With `false`,
            the training set's class counts give away the test label.
    """
    splits = leave_one_out(groups)
    return rebalanced(splits, y, groups, seed) if rebalance else splits


def _prose(values: Mapping[str, Any]) -> str:
    prose = "leave-one-person-out cross-validation"
    if values["rebalance"]:
        prose += ", with one training person of the other class left out too"
    return prose


@bench.hookimpl
def register_protocols(register: bench.Register) -> None:
    register("loso", loso, title="one person left out", prose=_prose, references=[REFERENCE])
