"""What a participants table lists about each person, beside the id and the label."""

from collections.abc import Hashable, Mapping, Sequence

import bench
from bench_plugins.readers.people.covariates import Attributes, choose_covariates
from bench_plugins.readers.people.labels.classes import Labelling
from bench_plugins.readers.people.labels.evidence import Evidence
from bench_plugins.readers.people.labels.legends import Legend, Legends
from bench_plugins.readers.people.labels.scales import scale_of
from bench_plugins.readers.people.spelling import Key
from bench_plugins.readers.tables.cells import is_missing, number, word_key
from bench_plugins.readers.tables.table_file import Table


def read_attributes(
    table: Table,
    people: Sequence[Key],
    labels: Mapping[Hashable, int],
    evidence: Evidence | None,
    choice: Labelling,
    legends: Legends,
) -> tuple[dict[Key, Attributes], list[str]]:
    """Return the attributes that may be stored for each person, and notes on the others.

    Args:
        table: The columns that are neither ids, files nor visits.
        people: The person of each row.
        labels: The class of each person who has one.
        evidence: The column that gave those classes.
        choice: The covariates that the user asked for.
        legends: What the codes of some columns mean.
    """
    named = [table.require(name) for name in choice.covariates]
    label_header = None
    # A symptom score stays, though it gave the label: no audit takes one for a confound.
    if evidence and not (evidence.is_score and scale_of(evidence.column)):
        label_header = evidence.column
    if label_header in named:
        raise bench.BenchError(f"'{label_header}' gives the label, so it cannot be a covariate")

    columns = {
        header: _decode(header, cells, legends)
        for header, cells in _first_cells(table, people).items()
        if header != label_header
    }
    kept, notes = choose_covariates(columns, labels, named)
    attributes = {}
    for person in set(people):
        attributes[person] = {name: values.get(person) for name, values in kept.items()}
    return attributes, notes


def _first_cells(table: Table, people: Sequence[Key]) -> dict[str, dict[Hashable, str]]:
    """Return each person's first cell that is not missing, by header."""
    columns: dict[str, dict[Hashable, str]] = {header: {} for header in table.headers}
    for row, person in zip(table.rows, people, strict=True):
        for header, cell in row.cells.items():
            if header in columns and not is_missing(cell):
                columns[header].setdefault(person, cell)
    return columns


def _decode(header: str, cells: dict[Hashable, str], legends: Legends) -> dict[Hashable, str]:
    """Replace numbers by their meanings, if the legend explains them all and they are no scores."""
    meanings = legends.get(word_key(header), Legend()).meanings
    are_codes = all(
        number(cell) is not None and bench.label_key(cell) in meanings for cell in cells.values()
    )
    if not are_codes or scale_of(header):
        return cells
    return {person: meanings[bench.label_key(cell)] for person, cell in cells.items()}
