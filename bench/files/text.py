"""Text as people and their programs really save it."""

import codecs
import re

from bench.errors import BenchError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode_text(raw: bytes, code_page: str | None = None) -> str:
    """Decode any Unicode, else the code page, by default Windows-1252. Line ends become `\\n`.

    Args:
        raw: A file's bytes.
        code_page: For text that is not Unicode, such as `gbk`.

    Returns:
        The text.

    Example:
        >>> bench.decode_text("µV".encode("utf-16"))
        'µV'
    """
    encoding = _unicode_encoding(raw) or code_page
    try:
        text = raw.decode(encoding, errors="replace") if encoding else _decode_legacy(raw)
    except LookupError:
        raise BenchError(f"there is no encoding '{code_page}'; try cp1250, cp850 or gbk") from None
    # Some tools add a second byte-order mark, and DOS ended a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(raw: bytes) -> str | None:
    """Return the Unicode encoding that the bytes have, if any."""
    for byte_order_mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(byte_order_mark):
            return encoding
    head = raw[:4096]
    if head.count(0) > len(head) // 4:  # in UTF-16, half of each Latin letter is a zero byte
        zeros_come_first = head[::2].count(0) > head[1::2].count(0)
        return "utf-16-be" if zeros_come_first else "utf-16-le"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _decode_legacy(raw: bytes) -> str:
    """Decode as Windows-1252, unless it is UTF-8 into which a few other bytes were pasted."""
    text = raw.decode("utf-8", errors="surrogateescape")
    repaired, n_invalid = re.subn("[\udc80-\udcff]", _decode_escaped_byte, text)
    n_valid = len(re.findall(r"[^\x00-\x7f]", text)) - n_invalid
    if n_valid >= n_invalid:
        return repaired
    return raw.decode("cp1252", errors="replace")


def _decode_escaped_byte(match: re.Match[str]) -> str:
    byte = ord(match[0]) & 0xFF
    return bytes([byte]).decode("cp1252", errors="replace")
