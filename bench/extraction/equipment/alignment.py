"""The common ground on which several datasets can share one table."""

from collections.abc import Sequence

from bench.data import head_order, site
from bench.errors import BenchError, counted
from bench.extraction.cached_blocks import Entry
from bench.extraction.recording.pipeline import Alignment


def find_alignment(entries: Sequence[Entry]) -> Alignment:
    """Return the sites that all the recordings have, and their lowest rate."""
    surveys = [entry.survey for entry in entries if entry.survey]
    if not surveys:
        raise BenchError("no recording could be read")
    shared = set.intersection(*({site(n, s.montage) for n in s.channels} for s in surveys))
    if len(shared) < 2:
        names = " and ".join(dict.fromkeys(entry.listing.name for entry in entries))
        raise BenchError(
            f"{names} share {counted(len(shared), 'channel')}; a common average "
            "reference needs two or more"
        )
    return Alignment(tuple(sorted(shared, key=head_order)), min(s.sfreq for s in surveys))


def describe_alignment(alignment: Alignment) -> str:
    """Return the note that a pooled result carries."""
    return (
        f"The datasets were brought to {alignment.sfreq:g} Hz and to the average reference of "
        f"their {len(alignment.sites)} shared channels: {', '.join(alignment.sites)}."
    )
