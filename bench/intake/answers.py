"""What a server's answer means when it is not the file that was asked for."""

import re
import time
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus
from urllib.parse import urlsplit

import requests

from bench.errors import BenchError

_GONE_STATUSES = (HTTPStatus.NOT_FOUND, HTTPStatus.GONE)
_TRANSIENT_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
_FIREWALL_STATUSES = (HTTPStatus.ACCEPTED, HTTPStatus.FORBIDDEN)
# After any byte-order mark and XML declaration, a tag that opens a web page.
_HTML_START = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)\b", re.I
)
_PASSWORD_FIELD = re.compile(rb"<input[^<>]{0,500}type=[\"']?password", re.I)
_LOGIN_ADDRESS = re.compile(r"\b(log-?[io]n|sign[-_]?in|sso|saml2?|shibboleth|oauth2?)\b", re.I)


class DownloadError(BenchError):
    """A request failed, and trying again at once did not help."""


class GoneError(DownloadError, FileNotFoundError):
    """The server does not have the file. Plugins know this as `FileNotFoundError`."""


class BlockedError(DownloadError):
    """The server turns bench away, though it may serve a browser."""


class LoginError(BlockedError):
    """The server wants a login, so no other file is worth asking for."""


class WaitError(DownloadError):
    """The server asks for a longer pause than bench makes."""


class TransientError(Exception):
    """A failure that may be over at the next try."""


def status_error(response: requests.Response, address: str) -> Exception:
    """Return the error for a status that brings no file."""
    status = response.status_code
    answered = f"the server answered {status}"
    if status == HTTPStatus.UNAUTHORIZED or _led_to_login(response):
        return _login_error(address)
    if status in _FIREWALL_STATUSES:
        if retry_after(response):
            return TransientError(answered)
        return BlockedError(f"{address}: {answered}, as a firewall does that turns programs away")
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in _TRANSIENT_STATUSES:
        return TransientError(answered)
    if status in _GONE_STATUSES:
        return GoneError(f"{address}: {answered}")
    return DownloadError(f"{address}: {answered}")


def check_not_web_page(
    response: requests.Response, first_bytes: bytes, address: str, may_be_page: bool
) -> None:
    """Refuse a login form. Unless the file `may_be_page`, refuse any other web page too."""
    if response.status_code != HTTPStatus.OK or not _is_web_page(response, first_bytes):
        return
    if _led_to_login(response) or _PASSWORD_FIELD.search(first_bytes):
        raise _login_error(address)
    if not may_be_page:
        raise BlockedError(f"{address}: the server sent a web page in place of the file")


def _is_web_page(response: requests.Response, first_bytes: bytes) -> bool:
    if _HTML_START.match(first_bytes):
        return True
    is_declared_html = "html" in response.headers.get("Content-Type", "")
    return is_declared_html and first_bytes.lstrip().startswith(b"<")


def retry_after(response: requests.Response) -> float:
    """Return the seconds of a Retry-After header, which may also be a date; 0 if there is none."""
    value = response.headers.get("Retry-After", "").strip()
    if value.isdecimal():
        return float(value)
    with suppress(ValueError, OverflowError):
        date = parsedate_tz(value)
        if date:
            return max(0.0, mktime_tz(date) - time.time())
    return 0.0


def _led_to_login(response: requests.Response) -> bool:
    """Whether redirects ended at an address that looks like a login page."""
    final = urlsplit(response.url)
    return bool(response.history and _LOGIN_ADDRESS.search(f"{final.hostname}{final.path}"))


def _login_error(address: str) -> LoginError:
    return LoginError(f"{address}: the host wants a login, which bench does not give")
