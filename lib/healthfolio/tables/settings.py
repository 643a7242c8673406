"""Read YAML that a user wrote, leaving the meaning of each value to the code that knows its type."""

from typing import Any

import yaml

from healthfolio.errors import InputError
from healthfolio.tables.reader import FilePath, read_text


def parse_yaml(text: str, place: str) -> Any:
    """Nested lists and dicts of text, with None for an empty value. No object is ever constructed.

    YAML's own guesses would make a region called ``no`` false, ``010`` eight and ``1e3`` text.
    """
    try:
        node = yaml.compose(text, Loader=yaml.SafeLoader)
        return None if node is None else _plain(node, place)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{place}{line}: not valid YAML ({error.problem}).") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{place}: not valid YAML ({error}).") from None


def read_settings(path: FilePath) -> dict[str, Any]:
    settings = parse_yaml(read_text(path), str(path))
    if not isinstance(settings, dict | None):
        raise InputError(f"{path}: expected names and values, such as 'budget: 900000'.")
    return settings or {}


def _plain(node: yaml.Node, place: str) -> Any:
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, place) for item in node.value]
    if isinstance(node, yaml.MappingNode):
        mapping = {}
        for key, value in node.value:
            where = f"{place}, line {key.start_mark.line + 1}"
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{where}: a name must be plain text.")
            if key.value in mapping:
                raise InputError(f"{where}: {key.value!r} is given twice.")
            mapping[key.value] = _plain(value, place)
        return mapping
    return None if node.tag.endswith(":null") else node.value
