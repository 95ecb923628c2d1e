"""Standardising each channel."""

import numpy as np

import bench


def zscore(recording: bench.Recording) -> bench.Recording:
    """Give each channel of each unbroken stretch a mean of 0 and an SD of 1."""
    data = recording.data - recording.data.mean(axis=1, keepdims=True)
    sds = data.std(axis=1, keepdims=True)
    # A flat channel must stay flat, not become amplified rounding noise.
    is_live = sds > 1e-10 * sds.max()
    data /= np.where(is_live, sds, np.inf)
    return recording.replace(data=data, unit="z")


@bench.hookimpl
def register_preprocessors(register: bench.Register) -> None:
    register("zscore", zscore, title="z-scored", prose="standardisation of each channel")
