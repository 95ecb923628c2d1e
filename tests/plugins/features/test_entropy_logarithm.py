"""The entropy kernel's own logarithm."""

import numpy as np

from bench_plugins.features.entropy import entropy


def test_it_is_numpys_at_every_scale():
    sizes = np.concatenate([np.logspace(-150, 150, 2001), np.linspace(0.5, 2, 2001)])
    logs = entropy(-sizes[:, None, None])["log_energy"].ravel()
    np.testing.assert_allclose(logs, 2 * np.log(sizes), rtol=1e-15, atol=1e-16)


def test_zeros_are_left_out_and_non_finite_samples_show():
    x = np.tile([0.0, 2.0], (1, 3, 50))
    x[0, 1:, 7] = np.nan, np.inf
    measures = entropy(x)
    np.testing.assert_allclose(measures["log_energy"][0, 0], 50 * np.log(4))
    assert not any(np.isfinite(values[0, 1:]).any() for values in measures.values())
