"""A chapter's parameters: what it declares, and users' values checked against that."""

import ast
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from healthfolio.core.written import checked_rules
from healthfolio.errors import InputError, suggest
from healthfolio.tables.cells import checked_count, checked_number, to_flag
from healthfolio.tables.settings import parse_yaml


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: str
    optional: bool
    default: Any
    help: str

    def checked(self, value: Any) -> Any:
        """Turn text from the command line or a YAML file into the declared type."""
        what = f"The parameter {self.name!r}"
        means_none = self.kind != "str" and isinstance(value, str) and value.lower() in ("none", "null")
        if self.optional and (value is None or means_none):
            return None
        if value is None:
            raise InputError(f"{what} has no value.")
        if isinstance(value, str) and self.kind.startswith(("list", "dict")):
            value = parse_yaml(value, what)
        return (_BY_NAME.get(self.name) or _BY_KIND[self.kind])(value, what)


def declared_parameters(cell: str) -> dict[str, Parameter]:
    """Read lines such as ``budget: float = 900_000  # what there is to spend``."""
    lines, found = cell.splitlines(), {}
    for node in ast.parse(cell).body:
        assert isinstance(node, ast.AnnAssign) and node.value, "a parameter needs a type and a default"
        name, annotation = ast.unparse(node.target), ast.unparse(node.annotation)
        kind = annotation.removesuffix(" | None")
        comment = "".join(line.partition("  # ")[2] for line in lines[node.lineno - 1 : node.end_lineno])
        found[name] = Parameter(name, kind, kind != annotation, ast.literal_eval(node.value), comment)
    return found


def checked_values(
    declared: Mapping[str, Parameter], given: Mapping[str, Any], chapter: str
) -> dict[str, Any]:
    """papermill would accept a misspelt name, and run on the default."""
    for name in given:
        if name not in declared:
            raise InputError(f"{chapter} has no parameter {name!r}. {suggest(name, declared, 'parameters')}")
    return {name: declared[name].checked(value) for name, value in given.items()}


def _text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {value!r}.")
    return value


def _number(value: Any, what: str) -> float:
    result = checked_number(value, what)
    return int(result) if result.is_integer() else result


def _flag(value: Any, what: str) -> bool:
    if (flag := to_flag(value)) is None:
        raise InputError(f"{what} must be true or false, not {value!r}.")
    return flag


def _numbers_by_label(value: Any, what: str) -> dict[str, float]:
    if not isinstance(value, dict) or None in value.values():
        raise InputError(
            f"{what} must map labels to numbers, as in {{Low: 1, High: 1.6}}, with a space after each colon."
        )
    return {label: _number(item, f"{what}, at {label!r},") for label, item in value.items()}


def _texts_by_label(value: Any, what: str) -> dict[str, str]:
    if not isinstance(value, dict) or None in value.values():
        raise InputError(
            f"{what} must map labels to text, as in {{North: clinic}}, with a space after each colon."
        )
    return {label: _text(item, f"{what}, at {label!r},") for label, item in value.items()}


def _interactions(value: Any, what: str) -> list[dict[str, Any]]:
    example = "[{options: [A, B], cost: -200000, effect: 1}]"
    if not isinstance(value, list) or not all(isinstance(entry, dict) for entry in value):
        raise InputError(f"{what} must be a list such as {example}.")
    keys, checked = ("options", "cost", "effect", "weight"), []
    for position, entry in enumerate(value, start=1):
        where = f"{what}, entry {position}"
        for key in entry:
            if key not in keys:
                raise InputError(f"{where}, has an unknown key {key!r}. {suggest(key, keys, 'keys')}")
        if not isinstance(entry.get("options"), list):
            raise InputError(f"{where}, needs a list of options, as in {example}.")
        numbers = {key: _number(item, f"{where}: {key}") for key, item in entry.items() if key != "options"}
        checked.append(
            {"options": [_text(name, f"{where}: an option") for name in entry["options"]], **numbers}
        )
    return checked


def _list_of(convert: "Converter") -> "Converter":
    def converted(value: Any, what: str) -> list[Any]:
        if not isinstance(value, list):
            raise InputError(f"{what} must be a list, in square brackets, not {value!r}.")
        return [convert(item, f"{what}, entry {position},") for position, item in enumerate(value, start=1)]

    return converted


def _population(value: Any, what: str) -> list[str]:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"{what} must be a pair, as in [[programme, population]], not {value!r}.")
    return [_text(item, what) for item in value]


def _schedule(value: Any, what: str) -> list[float]:
    limits = _list_of(_number)(value, what)
    if any(re.fullmatch(r"0\d\d", str(item)) for item in value):
        raise InputError(f"{what} seems to have commas inside its numbers. Write 12000000 or 12_000_000.")
    return limits


Converter = Callable[[Any, str], Any]
_BY_KIND: dict[str, Converter] = {
    "str": _text,
    "float": _number,
    "int": checked_count,
    "bool": _flag,
    "bool | str": lambda value, what: _text(value, what) if to_flag(value) is None else to_flag(value),
    "list[str]": _list_of(_text),
    "dict[str, float]": _numbers_by_label,
    "dict[str, str]": _texts_by_label,
}
_BY_NAME: dict[str, Converter] = {
    "interactions": _interactions,
    "undivided": _list_of(_population),
    "schedule": _schedule,
    "rules": checked_rules,
}
