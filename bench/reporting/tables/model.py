"""The tables of `bench train`, `bench predict` and `bench explain`."""

from collections import defaultdict
from collections.abc import Sequence

from bench.errors import abridge
from bench.models import Prediction
from bench.plugin import as_text
from bench.reporting.formats.render import render, render_frame_csv, render_json
from bench.reporting.formats.table import Cell, Table, caution_note, interval, mark_notes, number
from bench.results import mark_symbols
from bench.store import NO_DIAGNOSIS, Explanation, ModelCard

_MOST_ROWS = 20  # of one grouping
_MOST_PATTERNS = 10


def card_table(card: ModelCard) -> Table:
    experiment, known = card.experiment, card.input
    whose = f", the training people of fold {card.fold}" if card.fold else ""
    rows = {
        "Trained on": f"{_cohort(card)}, {card.n_epochs:,} epochs{whose}",
        "Preprocessing": ", ".join(experiment["preprocess"]) if known else "",
        "Features": f"{', '.join(experiment['features']) or 'all'} ({len(card.columns):,} columns)",
        "Selection": ", ".join(experiment["select"]),
        "Classifier": experiment["clf"][0],
        "Tuning chose": " ".join(f"{k}={as_text(v)}" for k, v in card.fit.chosen.items()),
        "Needs": f"{abridge(known.needed, 20)}; resampled to {known.rates[0]:g} Hz"
        if known
        else "",
        "On unseen people": f"{_score(card)}, by {experiment['protocol'][0]}",
        "Its result": card.result_id,
        "The file holds": " ".join(card.holds),
    }
    notes = [NO_DIAGNOSIS, *mark_notes(card.marks), *map(caution_note, card.cautions)]
    return Table(
        f"Model {card.id}", ["About", "The model"], [list(r) for r in rows.items() if r[1]], notes
    )


def _cohort(card: ModelCard) -> str:
    return (
        f"{card.dataset}: {card.people['healthy']} healthy and {card.people['depressed']} depressed"
    )


def _score(card: ModelCard) -> str:
    value, edges = card.score["balanced_accuracy"], card.score["ci"]["balanced_accuracy"]
    text = f"balanced accuracy {number(value).text} {interval(edges).text}"
    return f"{text} {mark_symbols(card.marks)}".strip()


def prediction_table(people: Sequence[Prediction], card: ModelCard, with_model: bool) -> Table:
    """`with_model` adds the model's own cautions, which a table of results would repeat."""
    rows: list[list[Cell | str]] = []
    texts: dict[str, list[str]] = defaultdict(list)
    for each in people:
        names = ", ".join(dict.fromkeys(caution.name for caution in each.cautions))
        group = "depressed" if each.depressed else "healthy"
        rows.append([each.subject, number(each.score), group, number(each.n_epochs, ",d"), names])
        for caution in each.cautions:
            texts[f"({caution.name}): {caution.text}"].append(each.subject)
    notes = [
        f"{NO_DIAGNOSIS} A score above 0.5 is nearer to the depressed training group; it is not "
        "a probability.",
        f"The model was trained on {_cohort(card)} people. On unseen people of that cohort it has "
        f"{_score(card)}.",
        *mark_notes(card.marks),
        *(f"! Caution for {abridge(who, 3)} {text}" for text, who in texts.items()),
        *(caution_note(each, " for the model") for each in card.cautions if with_model),
    ]
    headers = ["Subject", "Score", "Nearer group", "Epochs", "Cautions"]
    return Table(f"Scores from model {card.id}", headers, rows, notes)


def render_explanation(found: Explanation, format: str = "table") -> str:
    """Return an explanation as `bench explain` prints it."""
    if format == "json":
        return render_json(found.to_dict())
    if format == "csv":
        cautions = " ".join(f"{each.name}: {each.text}" for each in found.cautions)
        return render_frame_csv(found.to_frame().assign(cautions=cautions))
    return render(explanation_tables(found), format)


def explanation_notes(found: Explanation) -> list[str]:
    return [*mark_notes(found.marks), *map(caution_note, found.cautions)]


def explanation_tables(found: Explanation) -> list[Table]:
    """Return the table of importance, and that of the strongest patterns if there are any."""
    shown = [
        each
        for by in ("band", "channel", "measure")
        for each in [own for own in found.importance if own.by == by][:_MOST_ROWS]
    ]
    rows: list[list[Cell | str]] = [
        [
            each.by,
            each.name,
            Cell(f"{each.drop:z.3f}", each.drop, each.is_clear),
            interval(each.ci, "z.3f"),
            number(each.auc_drop, "z.3f"),
        ]
        for each in shown
    ]
    clear = [each.name for each in found.importance if each.is_clear]
    notes = [
        f"It clearly relies on {abridge(clear, 12)}." if clear else "No reliance is clear.",
        f"On held-out people, the depressed score {found.gap:.3f} above the healthy (AUC "
        f"{found.auc:.3f}). The drop is how much of that gap goes when one group of features is "
        "swapped between people. The intervals hold together 95% of the time. Features that can "
        "stand in for each other each get a small drop.",
        *["These are the largest drops; --format json lists all."] * (shown != found.importance),
        *found.notes,
        *explanation_notes(found),
    ]
    headers = ["By", "Name", "Drop", "95% CI", "AUC drop"]
    tables = [Table(f"What result {found.id} relies on", headers, rows, notes)]
    if strongest := sorted(found.patterns, key=lambda each: -abs(each.value))[:_MOST_PATTERNS]:
        note = (
            "Each feature's correlation with the linear model's output (Haufe 2014). Above 0 is "
            "higher in those whom it calls depressed."
        )
        rows = [[each.column.name, number(each.value, "+.2f")] for each in strongest]
        tables.append(Table("Strongest activation patterns", ["Feature", "Pattern"], rows, [note]))
    return tables
