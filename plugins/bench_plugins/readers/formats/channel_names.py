"""What a channel's label says: its plain name, and whether that is a name of EEG."""

import re
from collections import Counter
from collections.abc import Sequence

import bench

UNIT_IN_NAME = re.compile(r"\s*[(\[_ ]\s*([nmu\u00b5\u03bc]?V)\s*[)\]]?$", re.IGNORECASE)
_NOT_EEG = re.compile(
    r"eog|ecg|ekg|emg|exg|resp|pulse|ppg|gsr|eda|temp|spo2|sao2|photic|aux|misc|stim|sti \d|trig"
    r"|status|mark|event|annot|time|date|count|sample|index|packet|unnamed|interpol|batt|gyro|acc"
    r"|quality|analog|digital|other|not used|element|headband|label|class|subject|epoch|signal$"
    r"|^(cq|eq|mot|pow|pm|mc|fe|hsi|mag|delta|theta|alpha|beta|gamma)[\W_]|raw_?cq|^(|t|n|id|row)$"
    r"|^[am][12](-[am][12])?$|^(ref|gnd|cms|drl)$",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"(?:ch|chan|channel|eeg|electrode)[\s._#-]*(\d+)", re.IGNORECASE)
_LETTERED = re.compile(r"[A-H]\d{1,3}", re.IGNORECASE)  # EGI's nets and BioSemi's caps
EARS = ("A1", "A2")
# What may stand beside a site in its label: a number, a prefix, a reference or a unit.
_AROUND_SITE = re.compile(
    r"\d+|(?:ch|chan|channel|eeg|electrode|e|exg)\d*|raw|pol|ref\d?|le|avg?|ar|car|gnd|cms"
    r"|(?:[am][12]){1,2}|[ab]\d\d?|[u\u00b5\u03bc]v",
    re.IGNORECASE,
)


def plain_name(label: str) -> str:
    """Strip a label of its decoration: `RAW_TP9 (uV)` is `TP9`, and `Channel 01` is `Ch1`."""
    label = UNIT_IN_NAME.sub("", label.strip(" \t\0'\""))
    if match := _NUMBERED.fullmatch(label):
        return f"Ch{int(match[1])}"
    name = bench.undecorate(label)
    if bench.is_scalp_site(name):
        return name
    words = _words(label)
    if not all(bench.is_scalp_site(word) or _AROUND_SITE.fullmatch(word) for word in words):
        return name
    sites = [word for word in words if bench.is_scalp_site(word)]
    if len(sites) == 2 and "-" in label:
        return "-".join(sites)
    if len(sites) != 1:
        return name
    is_pair_from_ear = words[0] != sites[0] and is_pair(name)  # such as A1-T3
    return name if is_pair_from_ear else sites[0]


def plain_names(labels: Sequence[str]) -> list[str]:
    """Return a file's plain names. Among bipolar pairs, `T4-A2` is a pair, and not the site T4."""
    names = [plain_name(label) for label in labels]
    is_bipolar = sum(map(is_pair, names)) > sum(map(bench.is_scalp_site, names))
    if not is_bipolar:
        return names
    for row, label in enumerate(labels):
        pair = "-".join(filter(_is_electrode, _words(label)))
        if is_pair(pair) and bench.is_scalp_site(names[row]):
            names[row] = pair
    return names


def stated_reference(labels: Sequence[str]) -> str | None:
    """Return the reference that ends most labels, as in `Fp1-LE`. `Fp1-REF` does not say which."""
    references = Counter(_reference_in(label) for label in labels)
    for reference, count in references.most_common(1):
        if 2 * count > len(labels):
            return reference
    return None


def _reference_in(label: str) -> str | None:
    first, _, last = label.strip().rpartition("-")
    if not first:
        return None
    if re.fullmatch(r"le|([am][12]){1,2}", last, re.IGNORECASE):
        return "ears"
    if re.fullmatch(r"avg?|c?ar", last, re.IGNORECASE):
        return "average"
    return bench.site(last) if bench.is_scalp_site(last) else None


def looks_like_eeg(label: str) -> bool:
    """Whether a label is a site, a pair of sites or a numbered sensor."""
    name = plain_name(label)
    return bench.is_scalp_site(name) or is_pair(name) or is_numbered(name)


def is_known(label: str) -> bool:
    """Whether a label is that of EEG, or of something else that recorders save beside it."""
    return looks_like_eeg(label) or (label != "" and is_other_signal(plain_name(label)))


def is_other_signal(name: str) -> bool:
    """Whether a name is known not to be EEG, such as that of a counter, a trigger or the ECG."""
    return bool(_NOT_EEG.search(name))


def is_annotations(label: str) -> bool:
    """Whether a channel is the one in which EDF+ and BDF+ store their annotations."""
    return label.endswith("Annotations")


def is_numbered(name: str) -> bool:
    """Whether a name is a sensor's number, such as `Ch3` or `E12`."""
    return bool(_NUMBERED.fullmatch(name) or _LETTERED.fullmatch(name))


def is_pair(name: str) -> bool:
    """Whether a name is that of a bipolar channel, such as `Fp1-F3`."""
    ends = name.split("-")
    return len(ends) == 2 and all(map(_is_electrode, ends)) and any(map(bench.is_scalp_site, ends))


def _is_electrode(name: str) -> bool:
    return bench.is_scalp_site(name) or name.upper() in (*EARS, "M1", "M2")


def _words(label: str) -> list[str]:
    """Split at punctuation, and after a leading number or `EEG`."""
    return re.findall(r"\d+|eeg\d*|[^\W_]+", label, re.IGNORECASE)
