"""How often set-ups and controlled scores are wrong, on the dataset `simulated`."""

import argparse

import numpy as np
from sklearn.linear_model import LogisticRegression

import bench
from bench.data import DEPRESSION
from bench.extraction import equipment_cautions, find_equipment, measure_epochs
from bench.extraction.recording.reading import read
from bench.metrics import Scored, auc
from bench.metrics.control import controlled
from tests.calibration.rates import ALPHA, show

PLANTS = {"setup": 0.8, "site": 0.8, "age": 15}
SECONDS, SFREQ = 24, 128


def population(size, **planted):
    """Return each person's survey, band power, label and covariates."""
    spec = bench.Spec("simulated").updated(subjects=size, duration=SECONDS, sfreq=SFREQ, **planted)
    sources, surveys, x = bench.configure("dataset", spec).call().sources, [], []
    feature = bench.configure("feature", "bandpower")
    for source in sources:
        reading = read(source)
        surveys.append(reading.survey)
        signal = reading.recording
        x.append(measure_epochs(signal.data[None], SFREQ, signal.channels, feature, 0)[0][0])
    facts = {n: np.array([s.attributes[n] for s in sources]) for n in sources[0].attributes}
    return surveys, np.array(x), np.array([source.label for source in sources]), facts


def cohorts_of(labels, people, count, rng):
    for _ in range(count):
        classes = (np.flatnonzero(labels == label) for label in (0, 1))
        yield np.concatenate([rng.choice(own, people // 2, replace=False) for own in classes])


def caution_rates(everyone, people, count, rng):
    surveys, _, labels, _ = everyone
    found = []
    for own in cohorts_of(labels, people, count, rng):
        equipment = find_equipment([surveys[i] for i in own])
        cautions = list(equipment_cautions(equipment, own, labels[own], target=DEPRESSION))
        found.append([len(equipment.setups) == 1, len(equipment.setups) == 2, bool(cautions)])
    return dict(zip(("one set-up", "two", "caution"), np.mean(found, axis=0), strict=True))


def control_rates(everyone, name, people, count, rng):
    surveys, x, labels, facts = everyone
    found, plain = [], []
    for own in cohorts_of(labels, people, count, rng):
        y, scores, ids = labels[own], np.empty(people), np.arange(people)
        for train, test in bench.stratified_folds(y, ids, 5, rng):
            z = (x[own] - x[own[train]].mean(axis=0)) / x[own[train]].std(axis=0)
            scores[test] = (
                LogisticRegression(C=0.01).fit(z[train], y[train]).predict_proba(z[test])[:, 1]
            )
        if name == "setup":
            values = np.array(find_equipment([surveys[i] for i in own]).names)
        else:
            values = facts[name][own]
        plain.append(auc(y, scores))
        found.append(controlled(Scored(y, scores, ids, 0 * ids, target=DEPRESSION), [values]))
    told = [each for each in found if each["auc"] is not None]
    return {
        "plain AUC": np.mean(plain),
        "controlled": np.mean([each["auc"] for each in told]),
        "gives a number": len(told) / count,
        **{
            f"{metric} holds 0.5": np.mean(
                [e["ci"][metric][0] <= 0.5 <= e["ci"][metric][1] for e in told]
            )
            for metric in ("auc", "balanced_accuracy")
        },
        "p <= 0.05": np.mean([each["p"] <= ALPHA for each in told]),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cohorts", type=int, default=300, help="for each row")
    parser.add_argument("--seed", type=int, default=2)
    options = parser.parse_args()
    count, rng = options.cohorts, np.random.default_rng(options.seed)
    rows = []
    for share in (None, 0.5, 0.8):
        everyone = population(2000, setup=share, seed=options.seed)
        rows += [
            {"setup": share, "people": people} | caution_rates(everyone, people, count, rng)
            for people in (20, 60)
        ]
    show(f"Set-ups, {count} cohorts", rows)
    rows = []
    for name, value in PLANTS.items():
        for effect in (0, 1):
            everyone = population(2000, effect=effect, seed=options.seed, **{name: value})
            rows.append(
                {"planted": f"{name}={value}", "effect": effect}
                | control_rates(everyone, name, 60, count, rng)
            )
    show(f"Controlled scores, {count} cohorts of 60", rows)


if __name__ == "__main__":
    main()
