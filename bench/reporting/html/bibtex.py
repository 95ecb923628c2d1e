"""References as BibTeX. They are text in the form `Authors (year). Title. Journal 1, 2-3.`"""

import re
from collections import Counter
from collections.abc import Sequence

from bench.reporting.formats.escaping import latex

_REFERENCE = re.compile(
    r"(?P<author>[^()]+?) \((?P<year>\d{4})\)\. (?P<title>.+?[.?])(?: (?P<rest>.*))?"
)
_JOURNAL = re.compile(
    r"(?P<journal>\D+?) (?P<volume>\d+)(?:\((?P<number>\d+)\))?, (?P<pages>[\w-]+)\.?"
)
_DOI_AT_END = re.compile(r" ?\bdoi:(?P<doi>[^\s{}]+?)\.?$")


def bibtex(references: Sequence[str]) -> str:
    """Return an entry for each reference. One in another form keeps its text as a note."""
    n_uses: Counter[str] = Counter()
    entries = []
    for text in references:
        fields = _fields(text)
        first_word = re.split("[, ]", text.lower())[0]
        stem = re.sub("[^a-z]", "", first_word) + fields.get("year", "")
        n_uses[stem] += 1
        key = stem or "reference"
        if n_uses[stem] > 1:
            key += f"-{n_uses[stem]}"
        entry_type = "article" if "journal" in fields else "misc"
        lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
        entries.append(f"@{entry_type}{{{key},\n{lines}}}\n")
    return "\n".join(entries)


def _fields(text: str) -> dict[str, str]:
    doi = _DOI_AT_END.search(text)
    parts = _REFERENCE.fullmatch(text[: doi.start()] if doi else text)
    if not parts:
        return {"note": latex(text)}
    title = latex(parts["title"].removesuffix("."))
    fields = {
        "author": " and ".join(map(_author, parts["author"].split(", "))),
        "title": f"{{{title}}}",  # the braces keep its capitals
        "year": parts["year"],
    }
    rest = parts["rest"] or ""
    if journal := _JOURNAL.fullmatch(rest):
        fields |= {name: latex(value) for name, value in journal.groupdict().items() if value}
        fields["pages"] = fields["pages"].replace("-", "--")
    elif rest:
        fields["howpublished"] = latex(rest.removesuffix("."))
    if doi:
        fields["doi"] = doi["doi"]
    return fields


def _author(name: str) -> str:
    """Turn `Wilson EB` into `Wilson, E. B.`. Any other name is kept whole by braces."""
    if name == "et al.":
        return "others"
    surname, _, initials = name.rpartition(" ")
    if surname and initials.isupper() and initials.isalpha():
        dotted = " ".join(f"{latex(letter)}." for letter in initials)
        return f"{latex(surname)}, {dotted}"
    return f"{{{latex(name)}}}"
