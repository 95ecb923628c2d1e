"""The words that commonly stand for each class, such as `MDD` and `control`."""

import re
import unicodedata

from bench.data.cohort import DEPRESSED, HEALTHY
from bench.data.subject_ids import without_decimal_zeros

_CLINICAL_WORDS = {
    DEPRESSED: (
        "depressed", "depression", "depressive", "dep", "mdd", "majordepression",
        "majordepressivedisorder", "mddpatient", "depressedpatient", "depressivedisorder",
        "patient", "case",
    ),
    HEALTHY: (
        "healthy", "hc", "control", "healthycontrol", "ctl", "ctrl", "normal", "normalcontrol",
        "nondepressed", "notdepressed", "nonmdd", "nodepression", "neverdepressed",
    ),
}  # fmt: skip
# Inside a longer text these could mean anything, so they count only where they stand alone.
_CODES = {
    DEPRESSED: ("positive", "yes", "true", "1"),
    HEALTHY: ("h", "nc", "negative", "no", "false", "0"),
}
_LABEL_BY_KEY = {
    word + plural: label
    for label in (DEPRESSED, HEALTHY)
    for word in (*_CLINICAL_WORDS[label], *_CODES[label])
    for plural in ("", "s")
}
_ALL_CODES = {*_CODES[DEPRESSED], *_CODES[HEALTHY]}
# Words that descriptions put around a class's name: `patients diagnosed with MDD`.
_FILLER = re.compile(
    r"\b(?:an?|the|with|of|group|subjects?|participants?|volunteers?|individuals?|people|persons?"
    r"|adults?|diagnosed|diagnosis|current|clinical|matched|age)\b|\(.*\)",
    re.IGNORECASE,
)
# Word processors turn a minus into a dash.
_MINUS_SIGNS = (
    "-", "\N{MINUS SIGN}", "\N{HYPHEN}", "\N{NON-BREAKING HYPHEN}", "\N{FIGURE DASH}",
    "\N{EN DASH}", "\N{EM DASH}", "\N{FULLWIDTH HYPHEN-MINUS}",
)  # fmt: skip
_BARE_DECIMAL_POINT = re.compile(r"^[.,](?=\d)")
_LEADING_PATIENTS = re.compile(r"^patients?\s+(?=\S)", re.IGNORECASE)
# What spreadsheets put around text: quotes and invisible characters. They would hide a sign.
_WRAPPING = re.compile(r"""^[\s='"]+|[\s'"]+$""")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\0\x1a]")


def label_key(word: str) -> str:
    """Return what all spellings of a group's name share. Case and punctuation do not count.

    Args:
        word: A cell of a column of groups, or a folder's name.

    Returns:
        Its letters and digits, with any sign: -1 is not 1, and `MDD-` is not `MDD+`.

    Example:
        >>> bench.label_key("Non-MDD"), bench.label_key("1.0"), bench.label_key("-1")
        ('nonmdd', '1', '-1')
    """
    word = without_decimal_zeros(word.strip())
    word = _BARE_DECIMAL_POINT.sub("0.", word)  # so that .1 is not taken for 1
    leading_sign = "-" if word.startswith(_MINUS_SIGNS) else ""
    trailing_sign = word[-1] if word.endswith(("+", "-")) else ""
    letters_and_digits = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", word).casefold())
    return leading_sign + letters_and_digits + trailing_sign


def usual_label(word: str) -> int | None:
    """Return the class for which a word commonly stands, as the built-in datasets read it.

    Args:
        word: A group's name or description, such as `HC`, `1` or `patients with MDD`.

    Returns:
        `bench.DEPRESSED` or `bench.HEALTHY`, or `None` if the word is not known.

    Example:
        >>> [bench.usual_label(word) for word in ("MDD", "healthy controls", "2")]
        [1, 0, None]
    """
    label = _look_up(word)
    if label is not None or re.search(r"\d", word):
        return label
    return _label_of_description(word)


def read_label(value: object) -> int | None:
    """Return the class of a number, a Boolean or a word; `None` if it is missing or unknown."""
    for label in (HEALTHY, DEPRESSED):
        if value in {label}:  # a set, since `pandas.NA == label` is neither true nor false
            return label
    text = _WRAPPING.sub("", _INVISIBLE.sub("", str(value)))
    return usual_label(" ".join(text.split()))


def _look_up(word: str) -> int | None:
    return _LABEL_BY_KEY.get(label_key(word))


def _label_of_description(description: str) -> int | None:
    """Read `patients with MDD` or `healthy controls (HC)`. All its parts must name one class."""
    without_filler = _FILLER.sub("", description).strip()
    name = _LEADING_PATIENTS.sub("", without_filler)
    if label_key(name) in _ALL_CODES:
        return None
    label = _look_up(name)
    is_of_patients = name != without_filler
    if is_of_patients and label != DEPRESSED:
        return None
    in_brackets = re.findall(r"\((.*)\)", description)
    if any(_look_up(text) != label for text in in_brackets):
        return None
    return label
