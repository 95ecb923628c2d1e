"""Gaussian naive Bayes."""

from pydantic import PositiveFloat
from sklearn.naive_bayes import GaussianNB

import bench


def naive_bayes(smoothing: PositiveFloat = 1e-3) -> GaussianNB:
    """Gaussian naive Bayes.

    Args:
        smoothing: The share of the largest variance that is added to every variance.
    """
    return GaussianNB(var_smoothing=smoothing)


@bench.hookimpl
def register_classifiers(register: bench.Register) -> None:
    register("naive-bayes", naive_bayes, space={"smoothing": bench.Range(1e-4, 10.0, log=True)})
