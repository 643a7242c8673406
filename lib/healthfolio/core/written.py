"""Rules as a user writes them in a parameter file."""

from collections.abc import Callable
from typing import Any

from healthfolio.core import rules
from healthfolio.errors import InputError, suggest
from healthfolio.tables.documents import Entry

_SCOPE = ("per", "where")
# For each kind: its class, the argument that the kind's own value gives, and its required and optional keys.
_KINDS: dict[str, tuple[Callable[..., rules.Rule], str, tuple[str, ...], tuple[str, ...]]] = {
    "limit": (rules.Limit, "column", ("amount",), _SCOPE),
    "floor": (rules.Floor, "column", ("amount",), _SCOPE),
    "at_least": (rules.AtLeast, "n", (), _SCOPE),
    "at_most": (rules.AtMost, "n", (), _SCOPE),
    "must_fund": (lambda options, **more: rules.MustFund(options, **more), "options", (), ()),
    "must_not_fund": (lambda options, **more: rules.MustNotFund(options, **more), "options", (), ()),
    "requires": (rules.Requires, "prerequisite", ("option",), ("ratio",)),
    "threshold": (rules.Threshold, "amount", (), ()),
    "interaction": (rules.Interaction, "options", (), ("cost", "effect", "weight")),
}


def checked_rules(written: Any, place: str = "The rules") -> list[dict[str, Any]]:
    """The same entries, with each value of its proper type."""
    return [plain for plain, _ in _all(written, place)]


def rules_from(written: Any) -> list[rules.Rule]:
    return [rule for _, rule in _all(written, "The rules")]


def _all(written: Any, place: str) -> list[tuple[dict[str, Any], rules.Rule]]:
    found: list[tuple[dict[str, Any], rules.Rule]] = []
    for entry in Entry(written, place).elements():
        plain, rule = _read(entry)
        if rule in (earlier := [other for _, other in found]):
            raise entry.error(f"it repeats entry {earlier.index(rule) + 1}.")
        found.append((plain, rule))
    return found


def _read(entry: Entry) -> tuple[dict[str, Any], rules.Rule]:
    keys = [key for key, _ in entry.items()]
    kinds = [key for key in keys if key in _KINDS]
    if len(kinds) > 1:
        raise entry.error(
            f"it has both {kinds[0]!r} and {kinds[1]!r}. Start each rule with a dash of its own."
        )
    if not kinds:
        hint = suggest(
            next((key for key in keys if key not in ("name", "option")), ""), _KINDS, "kinds of rule"
        )
        raise entry.error(
            f"it is no known rule. {'The budget is a parameter.' if 'budget' in keys else hint}"
        )
    (kind,), (make, first, required, optional) = kinds, _KINDS[kinds[0]]
    fields = entry.fields([kind, *required], [*optional, "name"])
    plain = {key: _value(first if key == kind else key, item) for key, item in fields.items()}
    try:
        return plain, make(**{first if key == kind else key: value for key, value in plain.items()})
    except InputError as error:
        raise entry.error(str(error)) from None


def _value(argument: str, entry: Entry) -> Any:
    if argument == "where":
        return {column: _value("options", values) for column, values in entry.items()}
    if argument == "options":
        return [item.text() for item in (entry.elements() if entry.is_list else [entry])]
    if argument in ("column", "per", "option", "prerequisite", "name"):
        return entry.text()
    return int(value) if (value := entry.number()).is_integer() else value
