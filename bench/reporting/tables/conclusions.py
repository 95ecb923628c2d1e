"""Conclusions, as lines of text."""

from collections.abc import Sequence

from bench.analysis import Winner


def winner_notes(winners: Sequence[Winner]) -> list[str]:
    """Return a line for each winner that was chosen from several."""
    return [
        f"The best is {winner.id[:8]}: {winner.verdict}. {winner.text}"
        for winner in winners
        if winner.methods > 1
    ]
