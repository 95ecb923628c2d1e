"""The tables of `bench train` and `bench predict`."""

from collections import defaultdict
from collections.abc import Sequence

from bench.data import THRESHOLD
from bench.errors import abridge
from bench.models import Prediction
from bench.plugin import as_text
from bench.reporting.formats.table import Row, Table, caution_note, interval, mark_notes, number
from bench.reporting.tables.conclusions import conclusion_line
from bench.results import CAUTION_SYMBOL, beyond_conclusion, by_cause, mark_symbols
from bench.store import NO_DIAGNOSIS, ModelCard


def card_table(card: ModelCard) -> Table:
    """Return what a saved model is, and how well it did. Empty rows are left out."""
    experiment = card.experiment
    trained_on = f"{_cohort(card)}, {card.n_epochs:,} epochs"
    if card.fold:
        trained_on += f", the training people of fold {card.fold}"
    preprocessing = needs = ""
    if card.input:  # a model of a ready table takes no signals
        preprocessing = ", ".join(experiment["preprocess"])
        needs = f"{abridge(card.input.needed, 20)}; resampled to {card.input.rates[0]:g} Hz"
    chosen = [f"{name}={as_text(value)}" for name, value in card.fit.chosen.items()]
    texts = {
        "Trained on": trained_on,
        "Preprocessing": preprocessing,
        "Features": f"{', '.join(experiment['features']) or 'all'} ({len(card.columns):,} columns)",
        "Selection": ", ".join(experiment["select"]),
        "Classifier": experiment["clf"][0],
        "Tuning chose": " ".join(chosen),
        "Needs": needs,
        "On unseen people": f"{_score(card)}, by {experiment['protocol'][0]}",
        "Its result": card.result_id,
        "The file holds": " ".join(card.holds),
    }
    rows = [[topic, text] for topic, text in texts.items() if text]
    notes = [NO_DIAGNOSIS, *mark_notes(card.marks), *_model_notes(card)]
    return Table(f"Model {card.id}", ["About", "The model"], rows, notes)


def prediction_table(people: Sequence[Prediction], card: ModelCard, with_model: bool) -> Table:
    """`with_model` adds the model's cautions and conclusion. A test on labels has its own."""
    training = f"The model was trained on {_cohort(card)} people."
    if card.conclusion and not with_model:
        training += f" In cross-validation on them, its verdict was {card.conclusion.verdict}."
    notes = [
        f"{NO_DIAGNOSIS} A score above {THRESHOLD} is nearer to the {card.target.positive_class} "
        "training group; it is not a probability.",
        training,
        *mark_notes(card.marks),
        *_caution_notes(people),
    ]
    if with_model:
        notes += _model_notes(card, " for the model")
    headers = ["Subject", "Score", "Nearer group", "Epochs", "Cautions"]
    rows = [_prediction_row(prediction, card) for prediction in people]
    return Table(f"Scores from model {card.id}", headers, rows, notes)


def _model_notes(card: ModelCard, about: str = "") -> list[str]:
    """Return the model's cautions, and last the conclusion of its cross-validation."""
    if card.conclusion:
        cautions = beyond_conclusion(card.cautions)
        ending = conclusion_line(card.conclusion, about)
    else:
        cautions = by_cause(card.cautions)
        ending = (
            f"Conclusion{about}: none, because an earlier release trained it. Train it again, or "
            f"use `bench show {card.result_id[:8]}` in the working folder of its training."
        )
    return [*(caution_note(caution, about) for caution in cautions), ending]


def _prediction_row(prediction: Prediction, card: ModelCard) -> Row:
    label = int(prediction.depressed)  # the released name for "is of the positive class"
    caution_names = dict.fromkeys(caution.name for caution in prediction.cautions)
    return [
        prediction.subject,
        number(prediction.score),
        card.target.classes[label],
        number(prediction.n_epochs, ",d"),
        ", ".join(caution_names),
    ]


def _caution_notes(people: Sequence[Prediction]) -> list[str]:
    subjects_by_text = defaultdict(list)
    for prediction in people:
        for caution in prediction.cautions:
            subjects_by_text[f"({caution.name}): {caution.text}"].append(prediction.subject)
    return [
        f"{CAUTION_SYMBOL} Caution for {abridge(subjects, 3)} {text}"
        for text, subjects in subjects_by_text.items()
    ]


def _cohort(card: ModelCard) -> str:
    counts = [card.people[key] for key in card.target.class_keys]
    return f"{card.dataset}: {card.target.describe_counts(counts)}"


def _score(card: ModelCard) -> str:
    value = number(card.score["balanced_accuracy"])
    edges = interval(card.score["ci"]["balanced_accuracy"])
    return f"balanced accuracy {value.text} {edges.text} {mark_symbols(card.marks)}".strip()
