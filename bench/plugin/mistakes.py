"""Calling a plugin's function, and naming the fix for its author's usual first mistakes."""

import inspect
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from bench.data import Array
from bench.errors import BenchError, PluginCodeError, describe, plugin_code_location

_RATE_NAME = re.compile(r"fs|sf|sr|srate|f_?samp\w*|samp(le|ling)?_?(rate|freq\w*)(_hz)?", re.I)
_MIN_RATE = 50  # Hz; a smaller `rate` is something else
RATE_ADVICE = "If it is the sampling rate, call the argument `sfreq`, and bench supplies it."
_Feature = Callable[[Array], Any]


def is_rate_name(name: str) -> bool:
    return bool(_RATE_NAME.fullmatch(name))


def check_rate(values: Mapping[str, Any], sfreq: float) -> None:
    """Refuse a feature whose own argument for the rate is not the signal's."""
    for name, rate in values.items():
        if not isinstance(rate, int | float):
            continue
        is_rate = is_rate_name(name) or (name == "rate" and rate >= _MIN_RATE)
        matches = abs(rate - sfreq) <= 1e-6 * sfreq
        if is_rate and not matches:
            raise PluginCodeError(
                f"{name} is {rate:g}, but the signal has {sfreq:g} Hz. {RATE_ADVICE}"
            )


def check_instance(output: Any) -> None:
    """Refuse a class where an object is needed."""
    if inspect.isclass(output):
        name = output.__name__
        raise PluginCodeError(f"it returned the class {name}. Return an object: `{name}()`.")


def by_signal(feature: _Feature, x: Array) -> Any:
    """Call a function of one signal on each epoch and channel."""
    outputs = [feature(signal) for signal in x.reshape(-1, x.shape[-1])]
    if not isinstance(outputs[0], Mapping):
        return _as_epochs_by_channels(outputs, x)
    measures = {}
    for name in outputs[0]:
        measures[name] = _as_epochs_by_channels([output[name] for output in outputs], x)
    return measures


def _as_epochs_by_channels(outputs: list[Any], x: Array) -> Array:
    values = np.asarray(outputs)
    if values.size != len(outputs):
        raise PluginCodeError(
            "with per_signal=True it must return one number, or a dict of numbers"
        )
    return values.reshape(x.shape[:-1])


def on_batch(feature: _Feature, x: Array) -> Any:
    """Call a third party's feature on epochs x channels x samples."""
    try:
        output = feature(x)
    except (BenchError, MemoryError):
        raise
    except Exception as error:
        if _takes_one_signal(feature, x):
            raise _per_signal_error(f"{describe(error)}{plugin_code_location(error)}") from error
        raise
    if np.isscalar(output) and _takes_one_signal(feature, x):
        raise _per_signal_error("it gave one number for many signals")
    if _is_stacked(feature, x, output):
        raise PluginCodeError(
            f"it stacks {x.shape[1]} measures in one array, which with {x.shape[1]} channels would "
            'be taken for pairs of channels. Return a dict: {"first": ..., "second": ...}.'
        )
    return output


def _per_signal_error(cause: str) -> BenchError:
    return PluginCodeError(
        f"{cause}. A feature gets epochs x channels x samples, but this one works on a single "
        "signal. Register it with per_signal=True."
    )


def _takes_one_signal(feature: _Feature, x: Array) -> bool:
    """Whether the feature gives single numbers when it is tried on a single signal."""
    with suppress(Exception):
        output = feature(x[0, 0].copy())
        values = output.values() if isinstance(output, Mapping) else [output]
        return all(map(np.isscalar, values))
    return False


def _is_stacked(feature: _Feature, x: Array, output: Any) -> bool:
    """Whether an output that has the shape of pairs of channels is really a stack of measures."""
    if not isinstance(output, np.ndarray) or np.ndim(x) != 3:
        return False
    n_epochs, n_channels, _ = x.shape
    if n_channels < 2 or output.shape != (n_epochs, n_channels, n_channels):
        return False
    is_symmetric = np.allclose(np.abs(output), np.abs(output.swapaxes(1, 2)), equal_nan=True)
    if is_symmetric:
        return False
    # With one channel less, a matrix of pairs shrinks on both axes, and a stack only on one.
    with suppress(Exception):
        smaller_output = feature(x[:1, :-1].copy())
        return n_channels in np.shape(smaller_output)[1:]
    return False
