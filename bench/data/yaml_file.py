"""Reading a user's YAML file: no code, no guessed types, and limits on size."""

from pathlib import Path
from typing import Any

import yaml

from bench.data.text import decode_text
from bench.errors import BenchError

MOST_BYTES = 1_000_000
MOST_DEPTH = 30
MOST_VALUES = 200_000


def read_yaml(path: Path) -> dict[str, Any]:
    """Return the file's mapping. Scalars stay text, so `010` and `no` are not guessed at."""
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise BenchError(f"cannot read {path}: {error.strerror}") from error
    if len(raw) > MOST_BYTES:
        raise BenchError(f"{path} is over {MOST_BYTES:,} bytes, the limit for a YAML file")
    text = decode_text(raw).replace("\N{NO-BREAK SPACE}", " ")
    try:
        _check_depth(text)
        root = yaml.compose(text, yaml.SafeLoader)
        content = None if root is None else _Builder().build(root, 0)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise BenchError(f"{path}, line {line}: not valid YAML: {error.problem}") from error
    except (yaml.YAMLError, BenchError) as error:
        raise BenchError(f"{path}: {str(error).splitlines()[0]}") from error
    if not isinstance(content, dict):
        raise BenchError(f"{path} must hold `key: value` lines")
    return content


def _check_depth(text: str) -> None:
    """Look before composing, which recurses."""
    depth = 0
    for event in yaml.parse(text, yaml.SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MOST_DEPTH:
            raise BenchError(f"it is nested more than {MOST_DEPTH} levels deep")


class _Builder:
    """Turns nodes into plain values, counting them because aliases can multiply without end."""

    def __init__(self) -> None:
        self.count = 0

    def build(self, node: yaml.Node, depth: int) -> Any:
        self.count += 1
        if depth > MOST_DEPTH or self.count > MOST_VALUES:
            raise BenchError(
                f"its aliases expand past {MOST_VALUES:,} values or {MOST_DEPTH} levels"
            )
        if not node.tag.startswith("tag:yaml.org,2002:") or "python/" in node.tag:
            raise BenchError(f"line {node.start_mark.line + 1}: tags are not allowed")
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, depth + 1) for item in node.value]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth)
        return None if node.tag.endswith(":null") else node.value.strip()

    def _mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, value = self.build(key_node, depth + 1), self.build(value_node, depth + 1)
            where = f"line {key_node.start_mark.line + 1}"
            if not isinstance(key, str):
                raise BenchError(f"{where}: a key must be a word")
            if key in own:
                raise BenchError(f"{where}: '{key}' is given twice; keep one")
            if key == "<<" and isinstance(value, dict):
                merged |= value
            else:
                own[key] = value
        return merged | own
