"""The two kinds of input that a model can take. Other files need not ask which it is."""

from typing import TypeAlias

from bench.models.signal_input import SignalInput
from bench.models.table_input import TableInput
from bench.store import ModelCard

InputKind: TypeAlias = SignalInput | TableInput  # both have the same methods


def input_of(card: ModelCard) -> InputKind:
    """Return the kind of input that a model was trained on."""
    if card.input is None:
        return TableInput(card)
    return SignalInput(card, card.input)
