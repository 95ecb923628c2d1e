"""The caption that goes with an exported figure. It suits a paper, so it names no command."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from bench.files import replacing
from bench.reporting.figures.picture import Picture, export, figure_format
from bench.reporting.findings import Finding
from bench.reporting.formats.escaping import plain
from bench.reporting.words import listed, sentences
from bench.results import CAUTION_SYMBOL, conclusion_of

_COMMAND_LINE = re.compile(r"`|(?<!\S)--[a-z]")


def caption_text(
    picture: Picture, findings: Sequence[Finding] = (), control: Sequence[str] = ()
) -> str:
    """Return what the picture shows, how to read it, the verdict, the marks and the cautions."""
    names = [f"{name.strip()}." for name in (picture.title, picture.subject) if name]
    cautions = [
        sentences(note.removeprefix(f"{CAUTION_SYMBOL} "))[0]  # the rest is advice
        for note in picture.footnotes
        if note.startswith(CAUTION_SYMBOL)
    ]
    verdicts = _verdicts(picture, findings, control)
    parts = [*names, *picture.explanations, *verdicts, *picture.mark_notes, *cautions]
    kept = [text for part in parts for text in sentences(part) if not _COMMAND_LINE.search(text)]
    return plain(" ".join(kept))


def save_caption(text: str, figure_path: Path) -> None:
    """Write a caption beside its figure: `roc.caption.txt` for `roc.png`."""
    with replacing(figure_path.with_suffix(".caption.txt")) as draft:
        draft.write_text(f"{text}\n", encoding="utf-8", errors="backslashreplace")


def save_picture(picture: Picture, path: Path) -> None:
    """Write a picture in the format that the file's name asks for, and its caption."""
    format = figure_format(path)
    with replacing(path.expanduser()) as draft:
        draft.write_bytes(export(picture, [format])[format])
    save_caption(caption_text(picture), path.expanduser())


def _verdicts(picture: Picture, findings: Sequence[Finding], control: Sequence[str]) -> list[str]:
    """A picture that shows no score gets the report's conclusions."""
    ids = {result.id for result in picture.results}
    shown = [finding for finding in findings if finding.result.id in ids or not ids]
    lines = []
    for finding in shown:
        about = "" if len(ids) == 1 else f" ({finding.subject})"
        lines.append(f"Conclusion{about}: {finding.winner.verdict}. {finding.winner.text}")
    if ids <= {finding.result.id for finding in shown}:
        return lines
    conclusions = [conclusion_of(result, control) for result in picture.results]
    if len(conclusions) == 1:
        return [f"Conclusion: {conclusions[0].verdict}. {conclusions[0].text}"]
    counts = Counter(conclusion.verdict for conclusion in conclusions)
    tally = listed(f"{count} {verdict}" for verdict, count in counts.items())
    return [*lines, f"Verdicts of the results shown, each taken alone: {tally}."]
