"""Which columns of a table of people may be stored. The rule is: private, unless known harmless."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

from bench_plugins.readers.people.labels.classes import clinical_class
from bench_plugins.readers.people.labels.scales import is_item, scale_of
from bench_plugins.readers.tables.cells import is_missing, listed, number, word_key

Value = str | float | None
Attributes = dict[str, Value]
_MOST_CATEGORIES = 12
_OLDEST = 120
_LONGEST_CATEGORY = 40  # characters
_SYNONYMS = {
    "age": re.compile(
        r"(age|alter|edad|idade|âge|età|leeftijd|wiek|возраст|年龄|年齢|나이)"
        r"(\b|_|years?|yrs?)(?!.*(month|onset|group|range|band|first|diagnos|episode)).*"
    ),
    "sex": re.compile(r"(sex|gender|geschlecht|sexe|sexo|sesso|пол|性别|性別|성별)(\s*[(\[].*)?"),
}
_KNOWN = re.compile(
    r"(recording)?(site|cent(er|re))|hospital|device|amplifier|headset|hand(edness)?"
    r"|education.*|yearsofeducation|medicat(ed|ion)|iq|bmi|race|ethnicity|smok(er|ing)"
)
_IDENTIFYING = re.compile(
    r"name|initial|mail|phone|mobil|address|street|birth|born|passport|insur|postcode|postal"
    r"|contact|comment|remark|geburt|nombre|apellido|naissance|nacimiento|nascita|telef|adres"
    r"|имя|фамил|фио|телефон|рожд|姓|名字|氏名|名前|电话|電話|手机|出生|生日|生年|地址|住所|身份证"
    r"|이름|성명|전화|생년|post.?code|zip.?code|postleit|postn(umme)?r|wohnort|stra(ss|ß)e|邮编|郵便|우편"
    r"|(?<![^\W\d_])(id|tel|cell|fax|dob|yob|mrn|ssn|nhs|zip|plz|npa|cep|geb|notes?|nom|pr[eé]nom|nome|naam"
    r"|room|number(?! of|_of)|no\.)(?![^\W\d_])"
)
_LIKE_LABEL = re.compile(
    r"label|group|diagnos|dx|class|type|status|condition|categor|mdd|depress|patient|case"
    r"|control|healthy|sever|target|outcome|scid|^y$"
)
# A date, a run of digits as in a phone number, an address or a postcode.
_PERSONAL_VALUE = re.compile(
    r"\d+[-/.年]\d+[-/.月]\d|\d(?:[\s()/-]*\d){5}|@|\d{4}[-/]\d|\d[-/]\d{4}"
    r"|^[a-z]{1,2}\d[a-z\d]? \d[a-z][a-z\d]$|^\d{4} ?[a-z]{2}$"
    r"|\d[\W_]*(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\W_]*\d",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"[~<>≥≤]?\s*([-+]?\d+(?:[.,]\d+)?)\s*([^\d\s-][^\d]{0,11})")
_UNIT = re.compile(r"[(\[]|[\W_](ms|s|g|mg|ml|hz|kcal)$", re.IGNORECASE)
_MONTHS = re.compile(r"m(o|onths?|ths?|onate?)?|个?月")


def attribute(cell: str) -> Value:
    """Return a cell as a number if it is one, and as `None` if it is missing."""
    return None if is_missing(cell) else cell if (value := number(cell)) is None else value


def is_known(header: str) -> bool:
    """Whether a header is that of a usual covariate or of a symptom score."""
    is_usual = _name_of(header) in _SYNONYMS or _KNOWN.fullmatch(word_key(header))
    return bool(is_usual or scale_of(header))


def choose_covariates(
    columns: Mapping[str, Mapping[Hashable, str]],
    labels: Mapping[Hashable, int],
    named: Sequence[str] = (),
) -> tuple[dict[str, dict[Hashable, Value]], list[str]]:
    """Return the values that may be stored, by covariate and person, and notes on the rest.

    Args:
        columns: For each header, the cell of each person who has one.
        labels: The class of each person who has one.
        named: Headers that the user asked for, which are always kept.
    """
    kept: dict[str, dict[Hashable, Value]] = {}
    private, restating, notes = [], [], []
    for header, own in columns.items():
        cells = {person: cell for person, cell in own.items() if not is_missing(cell)}
        name = _name_of(header)
        values = _values(name, header, cells)
        if header not in named and cells:
            if _is_identifying(header):
                private.append(header)
                continue
            if is_item(header) or _restates(header, cells, labels):
                restating.append(header)
                continue
            if not _is_harmless(header, list(cells.values()), list(values.values())):
                private.append(header)
                continue
        if cells or header in named or is_known(header):
            kept[header.lower() if name in kept else name] = values
        if lost := sum(value is None for value in values.values()):
            notes.append(f"In '{header}', values that cannot be right count as missing: {lost}.")
    if private:
        notes.append(
            f"Columns that could identify people were not stored: {listed(private, 30)}. "
            "covariates=COLUMN keeps one."
        )
    if restating:
        notes.append(
            f"Columns that only restate the label or a score were not stored: {listed(restating)}."
        )
    return kept, notes


def _name_of(header: str) -> str:
    lower = header.lower()
    return next((name for name, pattern in _SYNONYMS.items() if pattern.fullmatch(lower)), lower)


def _values(name: str, header: str, cells: Mapping[Hashable, str]) -> dict[Hashable, Value]:
    """Read a column that is mostly numbers as numbers, though a unit may follow them."""
    numbers: dict[Hashable, float] = {}
    units = set()
    for person, cell in cells.items():
        if (value := number(cell)) is None and (parts := _WITH_UNIT.fullmatch(cell)):
            value, unit = number(parts[1]), word_key(parts[2])
            units.add(unit)
            if value and name == "age" and _MONTHS.fullmatch(unit):
                value /= 12
        if value is not None:
            numbers[person] = value
    scale = scale_of(header)
    is_measured = name == "age" or scale
    if 2 * len(numbers) <= len(cells) or (len(units) > 1 and not is_measured):
        return dict(cells)
    if is_measured and not re.search(r"change|delta|diff", name):
        highest = scale.highest if scale else _OLDEST
        numbers = {person: value for person, value in numbers.items() if 0 <= value <= highest}
    return {person: numbers.get(person) for person in cells}


def _restates(header: str, cells: Mapping[Hashable, str], labels: Mapping[Hashable, int]) -> bool:
    """A site or device that follows the label is a confound, so the words must point to it too."""
    pairs = {(word_key(cell), labels[person]) for person, cell in cells.items() if person in labels}
    words = {word for word, _ in pairs}
    if len(words) < len(pairs) or len(words) > _MOST_CATEGORIES:
        return False
    if any(clinical_class(cell) is not None for cell in set(cells.values())):
        return True
    is_equipment = re.search(
        r"device|amp|cap|headset|system|electrode|(?<![a-z])age|site|med|smok|marital|employ",
        header.lower(),
    )
    if scale_of(header):  # its scores stay, but not the grades that are made from them
        return not any(number(cell) is not None for cell in cells.values())
    return bool(_LIKE_LABEL.search(header.lower())) and not is_equipment


def _is_identifying(header: str) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()
    is_place = re.fullmatch(r"(site|cent(er|re)|device|group|diagnosis)[\W_]*(id|name)", spaced)
    return bool(_IDENTIFYING.search(spaced)) and not is_known(header) and not is_place


def _is_harmless(header: str, cells: Sequence[str], values: Sequence[Value]) -> bool:
    known = is_known(header)
    if numbers := [value for value in values if isinstance(value, float)]:
        return known or _is_measurement(header, cells, numbers)
    counts = Counter(cells)
    if any(_PERSONAL_VALUE.search(cell) or len(cell) > _LONGEST_CATEGORY for cell in counts):
        return False
    if known:
        return len(counts) <= max(_MOST_CATEGORIES, len(cells) // 2)
    alone = sum(count == 1 for count in counts.values())
    is_few = 2 <= len(counts) <= _MOST_CATEGORIES and 4 * alone <= len(cells)
    return is_few and not all(map(_is_like_a_name, counts))


def _is_measurement(header: str, cells: Sequence[str], numbers: Sequence[float]) -> bool:
    """Phone numbers, record numbers and dates are long whole numbers; years may be of birth."""
    if any(re.match(r"0\d\d|\+\d{3}|\d{3,}\.\d{4}$|\d\d\.(19|20)\d\d$", cell) for cell in cells):
        return False
    whole = [abs(value) for value in numbers if value.is_integer()]
    are_years = len(whole) == len(numbers) and all(1900 <= value <= 2100 for value in whole)
    if are_years:
        return bool(re.search(r"record|eeg|scan|visit|test", header, re.IGNORECASE))
    # With no unit, numbers that all have four digits are more likely postcodes or other codes.
    are_codes = all(re.fullmatch(r"\d{4}", cell) for cell in cells) and not _UNIT.search(header)
    return not are_codes and all(value < 10_000 for value in whole)


def _is_like_a_name(cell: str) -> bool:
    words = re.findall(r"[^\W\d_]+", cell)
    return len(words) > 1 and all(word.istitle() for word in words) and len(words[-1]) > 1
