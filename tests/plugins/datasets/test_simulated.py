import numpy as np
from scipy import signal, stats

import bench


def signals(spec):
    sources = bench.configure("dataset", spec).call().sources
    return np.array([source.load().data for source in sources])


def test_it_is_seeded_and_a_larger_cohort_starts_with_the_same_people():
    one, same, other = (
        signals(f"simulated:duration=2:{p}")
        for p in ("subjects=2", "subjects=4", "subjects=2:seed=1")
    )
    np.testing.assert_array_equal(one, same[:2])
    assert not np.allclose(one, other)


def test_it_looks_like_eeg():
    cohort = signals("simulated:subjects=10:duration=20")
    frequencies, density = signal.welch(cohort, 256, nperseg=256)
    assert 5 < cohort.std() < 50
    back, front = density[:, -1].mean(axis=0), density[:, 0].mean(axis=0)
    assert 8 <= frequencies[4:][back[4:].argmax()] <= 12
    assert back[10] > 2 * front[10]
    assert -2 < np.polyfit(np.log(frequencies[45:110]), np.log(back[45:110]), 1)[0] < -1


def test_the_effect_raises_beta_and_vanishes_at_zero():
    def p_value(effect):
        _, density = signal.welch(
            signals(f"simulated:subjects=60:duration=4:sfreq=64:effect={effect}"), 64, nperseg=64
        )
        beta = np.log(density[..., 16:26].mean(axis=(1, 2)))
        return stats.ttest_ind(beta[1::2], beta[::2], alternative="greater").pvalue

    assert p_value(2) < 0.001 < p_value(0)
