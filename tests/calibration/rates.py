"""How often intervals cover the truth, and tests find what is not there: `make calibration`."""

import argparse
import dataclasses
import itertools

import numpy as np
import pandas as pd

from bench.analysis import paired
from bench.analysis.audit.refitting import permutation_p, shuffle_between_people
from bench.confounds import confound_checks
from bench.data import DEPRESSION, predict_binary
from bench.metrics import Scored, auc, balanced_accuracy, summarise
from bench.metrics.clinical import at_prevalence, at_specificity
from tests.calibration.simulation import cross_validate, draw, linear, nearest

ALPHA = 0.05
PREVALENCE, SPECIFICITY = 0.1, 0.9
NEW_PEOPLE = 60  # for each cohort, so the truth rests on that many times the cohorts


@dataclasses.dataclass(frozen=True)
class Scenario:
    model: object
    people: int
    effect: float
    depressed: float = 0.5
    repeats: int = 1
    protocol: str = "k-fold"

    def run(self, rng, seed):
        cohort = draw(rng, self.people, self.effect, self.depressed)
        return cohort, *cross_validate(cohort, self.model, seed, self.repeats, self.protocol)

    def describe(self):
        return {
            "protocol": self.protocol,
            "model": self.model.__name__,
            "people": f"{self.people} ({round(self.depressed * self.people)})",
            "effect": self.effect,
            "repeats": self.repeats,
        }


SCENARIOS = [
    *itertools.starmap(Scenario, itertools.product((linear, nearest), (20, 54), (0, 2))),
    Scenario(linear, 54, 4),
    Scenario(linear, 120, 1, depressed=0.3),
    Scenario(linear, 54, 1, repeats=5),
]
# Only for the intervals.
OTHER_DESIGNS = [
    Scenario(linear, 75, 2, depressed=0.2),
    Scenario(nearest, 75, 2, depressed=0.2),
    Scenario(linear, 75, 4, depressed=0.2),
    *(
        Scenario(model, people, effect, depressed, repeats, protocol)
        for protocol, repeats in (("loso", 1), ("hold-out", 1), ("nested", 10))
        for model, people, effect, depressed in (
            (linear, 20, 0, 0.5),
            (linear, 54, 2, 0.5),
            (nearest, 54, 2, 0.5),
            (linear, 54, 4, 0.5),
            (linear, 75, 2, 0.2),
        )
    ),
    Scenario(linear, 54, 2, repeats=10, protocol="hold-out"),
]


def on_new_people(scenario, cohort, train, rng):
    """Return the scores that the model of the cohort's first fold gives people it never met."""
    new = draw(rng, NEW_PEOPLE, scenario.effect, scenario.depressed)
    scores = scenario.model(cohort.x[train], cohort.y[train], new.x)
    return Scored(new.y, scores, new.people, np.zeros_like(new.people), target=DEPRESSION)


def truths(new):
    """Return the method's metrics per person, and its balanced accuracy per epoch."""
    people = [each.per_person() for each in new]
    labels = np.concatenate([each.labels for each in people])
    said = predict_binary(scores := np.concatenate([each.scores for each in people]))
    right = said == labels
    found = PREVALENCE * right[labels == 1].mean()
    return {
        "accuracy": right.mean(),
        "balanced_accuracy": balanced_accuracy(labels, said),
        "sensitivity": right[labels == 1].mean(),
        "specificity": right[labels == 0].mean(),
        "precision": right[said == 1].mean(),
        "npv": right[said == 0].mean(),
        "f1": 2 * (said & labels).sum() / (said.sum() + labels.sum()),
        "auc": np.mean([auc(each.labels, each.scores) for each in people]),
        "brier": np.mean([np.mean((each.scores - each.labels) ** 2) for each in people]),
        "stated ppv": found / (found + (1 - PREVALENCE) * (1 - right[labels == 0].mean())),
        "stated sens.": np.mean(
            scores[labels == 1] > np.quantile(scores[labels == 0], SPECIFICITY)
        ),
        "epoch": np.mean([balanced_accuracy(each.labels, each.scores) for each in new]),
    }


def coverage(scenario, cohorts, rng):
    """Return the share of 95% intervals that hold what the method scores on new people."""
    intervals, new = [], []
    for seed in range(cohorts):
        cohort, scored, _, train = scenario.run(rng, seed)
        new.append(on_new_people(scenario, cohort, train, rng))
        independent = dataclasses.replace(
            scored.per_person(), cross_validated=False, design_effect=None
        )
        intervals.append(
            summarise(scored.per_person())["ci"]
            | {"epoch": summarise(scored)["ci"]["balanced_accuracy"]}
            | {"stated ppv": at_prevalence(scored.per_person(), PREVALENCE)["ci"]["ppv"]}
            | {"stated sens.": at_specificity(scored.per_person(), SPECIFICITY)["ci"]}
            | {"textbook": summarise(independent)["ci"]["balanced_accuracy"]}
        )
    truth = truths(new)
    truth["textbook"] = truth["balanced_accuracy"]
    return {"truth": truth["balanced_accuracy"]} | {
        name: np.mean([ci[name][0] <= truth[name] <= ci[name][1] for ci in intervals if ci[name]])
        for name in ("textbook", *DEPRESSION.metrics, "epoch", "stated ppv", "stated sens.")
    }


def paired_alarms(scenario, cohorts, rng):
    """Return how often two equally good methods are told apart. Each has its own features."""
    found = []
    for seed in range(cohorts):
        (_, first, folds, _), (_, second, _, _) = (scenario.run(rng, seed) for _ in range(2))
        pair = paired.Pair(first.per_person(), second.per_person())
        raw = {"mcnemar": paired.mcnemar(pair), "delong": paired.delong(pair)[1]}
        p = {f"textbook {name}": value for name, value in raw.items()}
        p |= {name: paired.allow_for_folds(value, pair) for name, value in raw.items()}
        if scenario.repeats > 1:
            fold_of_person = dataclasses.replace(first, scores=folds).per_person().scores
            p["corrected t"] = paired.corrected_t(paired.fold_gains(pair, fold_of_person), 1 / 4)
        low, high = paired.balanced_difference(pair)[1]
        alarms = {name: value is not None and value <= ALPHA for name, value in p.items()}
        found.append(alarms | {"interval covers": low <= 0 <= high})
    return pd.DataFrame(found).mean().to_dict()


def permutation_alarms(scenario, cohorts, rng, permutations=19):
    """Return how often the permutation test finds an effect."""

    def score(cohort, seed):
        people = cross_validate(cohort, scenario.model, seed)[0].per_person()
        return balanced_accuracy(people.labels, people.scores)

    alarms = 0
    for seed in range(cohorts):
        cohort = draw(rng, scenario.people, scenario.effect, scenario.depressed)
        rows = pd.DataFrame({"dataset": "", "person": cohort.people, "label": cohort.y})
        shuffles = (shuffle_between_people(rows, DEPRESSION, rng) for _ in range(permutations))
        null = [score(dataclasses.replace(cohort, y=y), seed) for y in shuffles]
        alarms += permutation_p(score(cohort, seed), null) <= ALPHA
    return alarms / cohorts


def confound_alarms(people, age_gap, cohorts, rng):
    """Return how often any of eight facts gets a warning. Only age may follow the label."""
    labels = pd.Series(np.arange(people) % 2)
    alarms = 0
    for seed in range(cohorts):
        facts = {
            "age": (rng.normal(40, 12, people) + 12 * age_gap * labels).round(),
            "sex": rng.choice(["f", "m"], people),
            "channel_count": rng.choice([20, 22], people),
            "rate": rng.choice([250, 256, 500], people),
            "duration": rng.normal(300, 20, people),
            "date": rng.integers(0, 700, people),
            "mains": rng.normal(size=(people, 4)),
            "high_frequency": rng.normal(size=(people, 4)),
        }
        checks = confound_checks({n: pd.DataFrame(v) for n, v in facts.items()}, labels, seed)
        alarms += any(check.verdict == "warning" for check in checks)
    return alarms / cohorts


def show(title, rows):
    table = pd.DataFrame(rows).astype(object)
    table = table.where(table.notna(), None).to_markdown(index=False, floatfmt=".3f")
    print(f"{title}\n\n{table}\n", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cohorts", type=int, default=1000, help="for each row")
    parser.add_argument("--seed", type=int, default=2)
    options = parser.parse_args()
    n, few, rng = options.cohorts, options.cohorts // 2, np.random.default_rng(options.seed)
    designs = SCENARIOS + OTHER_DESIGNS
    show(f"Coverage, {n} cohorts", [s.describe() | coverage(s, n, rng) for s in designs])
    repeated = [Scenario(nearest, 20, 2, repeats=5), Scenario(linear, 20, 0, repeats=5)]
    show(
        f"Equal methods, {n} cohorts",
        [s.describe() | paired_alarms(s, n, rng) for s in SCENARIOS + repeated],
    )
    show(
        f"Permutation test, {few} cohorts",
        [
            s.describe() | {"p <= 0.05": permutation_alarms(s, few, rng)}
            for s in (Scenario(nearest, 20, 0), Scenario(linear, 54, 0), Scenario(linear, 54, 2))
        ],
    )
    show(
        f"Confounds, {few} cohorts",
        [
            {"people": people, "age gap": gap, "warned": confound_alarms(people, gap, few, rng)}
            for people, gap in ((20, 0), (54, 0), (54, 1.5))
        ],
    )


if __name__ == "__main__":
    main()
