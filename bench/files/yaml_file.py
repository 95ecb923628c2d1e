"""Reading a user's YAML file: no code, no guessed types, and limits on size."""

import logging
import re
from pathlib import Path
from typing import Any

import yaml

from bench.errors import BenchError
from bench.files.text import decode_text

log = logging.getLogger("bench")
MAX_BYTES = 1_000_000
MAX_DEPTH = 30
MAX_VALUES = 200_000
_CURLY_QUOTED = re.compile(
    r"(?:(?<=[:,-] )|(?<=\[))[\u201c\u201e\u2018]([^\n\u201c\u201d]{0,999}?)[\u201c\u201d\u2019]"
    r"(?=[ \t]*(?:$|[,\]}#]))",
    re.MULTILINE,
)
_INDENTED_BY_SPACES = re.compile(r"^\t* +\t*[^\s#]", re.MULTILINE)
_LEADING_TABS = re.compile(r"^\t+", re.MULTILINE)
# Tabs after punctuation or before a comment, and blanks at the end of a line.
_STRAY_BLANKS = re.compile(r"(?<=[:,-])\t+|(?<=\S)\t+(?=#)|(?<![ \t])[ \t]+$", re.MULTILINE)


def read_yaml(path: Path) -> dict[str, Any]:
    """Return the file's mapping. Scalars stay text, so `010` and `no` are not guessed at."""
    text = _undo_editors_changes(_read_text(path))
    try:
        _check_depth(text)
        builder = _Builder()
        documents = [builder.build(root, 0) for root in yaml.compose_all(text, yaml.SafeLoader)]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise BenchError(f"{path}, line {line}: not valid YAML: {_cause(error)}") from error
    except (yaml.YAMLError, BenchError) as error:
        raise BenchError(f"{path}: {str(error).splitlines()[0]}") from error
    documents = [document for document in documents if document is not None]
    if len(documents) > 1:
        raise BenchError(f"{path} holds more than one document; keep one, with no `---` inside")
    if not documents or not isinstance(documents[0], dict):
        raise BenchError(f"{path} must hold `key: value` lines")
    return documents[0]


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BenchError(f"cannot read {path}: {error.strerror}") from error
    if len(raw) > MAX_BYTES:
        raise BenchError(f"{path} is over {MAX_BYTES:,} bytes, the limit for a YAML file")
    text = decode_text(raw)
    if text != decode_text(raw, "ascii"):  # only text that is not Unicode depends on the code page
        log.warning(
            "%s is not UTF-8 and was read as Windows-1252. If it has another encoding, its words "
            "were misread: save it as UTF-8.",
            path.name,
        )
    return text


def _undo_editors_changes(text: str) -> str:
    """Undo what editors and word processors do, where it can mean only one thing."""
    text = text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{ZERO WIDTH SPACE}", "")
    text = _CURLY_QUOTED.sub(_with_straight_quotes, text)
    if not _INDENTED_BY_SPACES.search(text):
        text = _LEADING_TABS.sub(lambda tabs: "  " * len(tabs[0]), text)
    return _STRAY_BLANKS.sub(" ", text)


def _with_straight_quotes(match: re.Match[str]) -> str:
    escaped = match[1].replace("'", "''")
    return f"'{escaped}'"


def _cause(error: yaml.MarkedYAMLError) -> str:
    if "double-quoted" in (error.context or "") and "escape" in (error.problem or ""):
        return "a backslash stands between double quotes; put the path in single quotes"
    if "'\\t'" in (error.problem or ""):
        return "it mixes tabs and spaces; indent with spaces"
    return str(error.problem)


def _check_depth(text: str) -> None:
    """Refuse deep nesting first, since `yaml.compose` recurses and would run out of stack."""
    depth = 0
    for event in yaml.parse(text, yaml.SafeLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        if depth > MAX_DEPTH:
            raise BenchError(f"it is nested more than {MAX_DEPTH} levels deep")


class _Builder:
    """Turns nodes into plain values, counting them because aliases can multiply without end."""

    def __init__(self) -> None:
        self.count = 0

    def build(self, node: yaml.Node, depth: int) -> Any:
        self.count += 1
        if depth > MAX_DEPTH or self.count > MAX_VALUES:
            raise BenchError(f"its aliases expand past {MAX_VALUES:,} values or {MAX_DEPTH} levels")
        if not node.tag.startswith("tag:yaml.org,2002:") or "python/" in node.tag:
            raise BenchError(f"line {node.start_mark.line + 1}: tags are not allowed")
        if isinstance(node, yaml.SequenceNode):
            return [self.build(child, depth + 1) for child in node.value]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth)
        return None if node.tag.endswith(":null") else node.value.strip()

    def _mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        explicit: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = self.build(key_node, depth + 1)
            value = self.build(value_node, depth + 1)
            where = f"line {key_node.start_mark.line + 1}"
            if not isinstance(key, str):
                raise BenchError(f"{where}: a key must be a word")
            if key in explicit:
                raise BenchError(f"{where}: '{key}' is given twice; keep one")
            if key == "<<" and isinstance(value, dict):
                merged |= value
            else:
                explicit[key] = value
        return merged | explicit
