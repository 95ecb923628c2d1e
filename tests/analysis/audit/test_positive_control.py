import numpy as np
import pandas as pd
import pytest

import bench

RUN = {"clf": "lda", "permutations": 0, "jobs": 1, "track": False}


def table(n_people, ageing=0.0, shared=1.0, ages=(18, 70)):
    """Return band powers. `shared` is the SD of what the channels of a band have in common."""
    rng = np.random.default_rng(0)
    age = rng.uniform(*ages, n_people)
    columns = {"subject": range(n_people), "label": np.arange(n_people) % 2, "age": age}
    columns["sex"] = rng.choice(["F", "M"], n_people)
    for band in ("theta", "alpha", "beta"):
        level = shared * rng.normal(size=n_people) + ageing * (age - age.mean()) / age.std()
        for channel in ("F3", "F4", "O1"):
            columns[f"{band}_{channel}"] = np.exp(level + rng.normal(size=n_people))
    return pd.DataFrame(columns)


@pytest.mark.parametrize(
    ("settings", "verdict"),
    [
        ({"n_people": 300}, "warning"),
        ({"n_people": 300, "ageing": 0.5}, "ok"),
        ({"n_people": 300, "shared": 0}, "note"),
        ({"n_people": 200}, "note"),
        ({"n_people": 300, "ages": (18, 24)}, "unchecked"),
        ({"n_people": 50}, "unchecked"),
    ],
)
def test_it_warns_only_on_enough_evidence(settings, verdict):
    (audit,) = bench.audit(dataset=table(**settings), **RUN)
    assert audit["positive_control"].verdict == verdict
    names = [caution.name for caution in audit.cautions]
    assert ("positive_control" in names) == (verdict == "warning")


def test_simulated_people_are_not_checked():
    (audit,) = bench.audit(dataset="simulated:subjects=10:duration=8", features="bandpower", **RUN)
    assert audit["positive_control"].reason.startswith("Simulated")


def test_park_gets_the_warning(real_data):
    (audit,) = bench.audit(dataset="park", data=real_data / "park", features="power", **RUN)
    assert audit["positive_control"].verdict == "warning"
