"""The sampling rate, from all that a file offers. Evidence that disagrees needs `sfreq=`."""

import re
from collections.abc import Sequence

import bench
from bench_plugins.readers.formats.hints import Hints

MIN_EEG_RATE = 20.0  # Hz
_CLOCK_TOLERANCE = 0.02
_STATED_TOLERANCE = 1e-3
_HINT_TOLERANCE = 1e-4
_NUMBER = r"(\d+(?:[.,'\u2019_ \u00a0\u202f\u2009]\d{3}(?!\d))*(?:[.,]\d+)?(?:e[+-]?\d+)?)"
_RESAMPLED = r"(?:(?:down|re|up|sub)[ -]?sampl|decimat)(?:ed|ing|ion)"
# Such as `Sampling rate (Hz): 250`, `resampled to 0.5 kHz` or `EEG @ 256 Hz`. The groups are a unit
# before the number, the number, and `kHz` or `k` after it.
STATED_RATE = re.compile(
    r"(?<![^\W_])(?:(?:sampl(?:ing|e)[ _]?(?:rate|freq(?:uency)?)|sampling|sfreq|srate|fs)"
    r"""\s*(?:[(\[](k?hz)[)\]])?["\s]*[:=,;\t]["\s]*(?:eeg_)?"""
    rf"|(?:{_RESAMPLED}(?: from [\d.,]+ ?(?:k?hz)?)?(?: to|:)|eeg(?: rate)? ?[:=@])\s*"
    rf"(?=[\d.,]+ ?k?hz)){_NUMBER}\s*(khz|k\b)?",
    re.IGNORECASE,
)
_BY_A_FACTOR = re.compile(rf"{_RESAMPLED}\W*(by|factor|x ?\d)", re.IGNORECASE)
_NOT_THE_EEGS = re.compile(
    r"(?<![a-z])(orig|previous|old\b|before|acc(el|\b|_)|gyro|magnet|motion|imu|aux|ppg|e[ckmo]g"
    r"|gsr|eda\b|resp|audio|video|eye.?track|gaze|marker|trigger|imped)",
    re.IGNORECASE,
)
_SHARED_WITH_EEG = re.compile(r"eeg\s*([/+&]|and)|([/+&]|and)\s*eeg", re.IGNORECASE)
# Such as `Hz (accelerometer)` or `for EEG`, after a rate.
_QUALIFIER = re.compile(r"\s*(?:hz)?\s*(?:[(\[]|for )([^\d)\]]*)(?:$|[)\]])", re.IGNORECASE)


def stated_rates(preamble: str, delimiter: str) -> list[float]:
    """Return the rates that some lines state, less an `original` one or another sensor's."""
    if _BY_A_FACTOR.search(preamble):  # a stated rate may be that before it or after
        return []
    rates = []
    for line in preamble.split("\n"):
        previous_end = 0
        for match in STATED_RATE.finditer(line):
            if _is_about_eeg(line[previous_end : match.start()], line[match.end() :]):
                unit_before, digits, kilo_after = match.groups("")
                is_kilohertz = kilo_after or unit_before.lower() == "khz"
                rates.append(_parse_rate(digits, 1000 if is_kilohertz else 1, delimiter))
            previous_end = match.end()
    return rates


def _is_about_eeg(before: str, after: str) -> bool:
    """Judge a stated rate by the words before it in its cell, and by any qualifier after it."""
    context = re.split(r"[,;\t|]", before)[-1] + " "
    if qualifier := _QUALIFIER.match(after):
        context += qualifier[1]
    return bool(_SHARED_WITH_EEG.search(context)) or not _NOT_THE_EEGS.search(context)


def _parse_rate(text: str, hertz_per_unit: float, delimiter: str) -> float:
    """`1,000` and `1.000` are a thousand, since no EEG has 1 Hz; `250.000` is 250."""
    digits = re.sub(r"['\u2019_\s]", "", text)
    could_have_thousands = re.fullmatch(r"[1-9]\d?([.,]\d{3})([.,]\d+)?", digits)
    is_scientific = re.fullmatch(r"\d,\d+e.*", digits, re.IGNORECASE)
    if could_have_thousands:
        groups = re.split(r"[.,]", digits)
        is_too_slow_as_decimal = int(groups[0]) * hertz_per_unit < MIN_EEG_RATE
        if is_too_slow_as_decimal or len(groups) > 2:
            digits = re.sub(r"[.,]", "", digits, count=1)
    elif delimiter == "," and hertz_per_unit == 1 and not is_scientific:
        digits = digits.partition(",")[0]  # the next cell follows
    plain = re.match(r"\d+(\.\d+)?(e[+-]?\d+)?", digits.replace(",", "."), re.IGNORECASE)
    return float(plain[0] if plain else 0) * hertz_per_unit


def settle_rate(
    stated: Sequence[float], measured: float | None, is_proven: bool, hints: Hints
) -> tuple[float, list[str]]:
    """Return the rate, and notes on what was overruled.

    Args:
        stated: The rates that the file states.
        measured: The rate of its time stamps, if it has any.
        is_proven: Whether those are even enough to give the rate by themselves.
        hints: What the user and any sidecar say.
    """
    claims = {f"it states {rate:g} Hz": rate for rate in stated}
    if hints.sidecar_sfreq:
        claims[f"its sidecar states {hints.sidecar_sfreq:g} Hz"] = hints.sidecar_sfreq
    if not claims:
        return _unstated_rate(measured, is_proven, hints.sfreq)

    rate = next(iter(claims.values()))
    evidence = list(claims)
    all_agree = all(abs(other - rate) <= _STATED_TOLERANCE * rate for other in claims.values())
    if rate and measured and _differs(measured, rate, _CLOCK_TOLERANCE):
        evidence.append(_clock_evidence(measured))
        all_agree = False
    if not all_agree:
        return _disputed_rate(", and ".join(evidence), hints.sfreq)
    if hints.sfreq is not None and _differs(rate, hints.sfreq, _HINT_TOLERANCE):
        return rate, [f"the file's own rate of {rate:g} Hz was used, not sfreq={hints.sfreq:g}"]
    return rate, []


def _disputed_rate(evidence: str, sfreq: float | None) -> tuple[float, list[str]]:
    if sfreq is None:
        raise bench.RecordingError(
            f"its rate is unclear: {evidence}. Give it with the dataset's sfreq=HZ"
        )
    return sfreq, [f"sfreq={sfreq:g} was used, where {evidence}"]


def _unstated_rate(
    measured: float | None, is_proven: bool, sfreq: float | None
) -> tuple[float, list[str]]:
    if sfreq is not None:
        if measured and _differs(measured, sfreq, _CLOCK_TOLERANCE):
            return sfreq, [f"sfreq={sfreq:g} was used, though {_clock_evidence(measured)}"]
        return sfreq, []
    if measured and is_proven:
        return measured, []
    raise bench.RecordingError(
        "it does not state its sampling rate. Give it with the dataset's sfreq=HZ"
    )


def _differs(rate: float, reference: float, tolerance: float) -> bool:
    return abs(rate / reference - 1) > tolerance


def _clock_evidence(measured: float) -> str:
    return f"its time stamps show {measured:.5g} Hz"
