"""Read a linear statement such as ``Rural >= 1.5 * Urban``. The text is parsed, and never evaluated."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from healthfolio.errors import InputError, suggest
from healthfolio.tables.cells import category

Linear = list[Fraction]  # a coefficient for each name, and then a constant

_LONGEST = 2_000  # characters
_DEEPEST = 20  # brackets
_SPELLINGS = {"≥": ">=", "=>": ">=", "≤": "<=", "=<": "<=", "==": "=", "×": "*", "−": "-"}
_SYMBOL = re.compile(r">=|<=|=>|=<|==|[≥≤=<>+\-−*×/()]")
_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2}(?!\d))?%?", re.ASCII)
_QUOTED = re.compile(r""""([^"]*)"|'([^']*)'|“([^”]*)”""")
_UNKNOWN = re.compile(r"(?:[^≥≤=<>+\-−*×/()]|(?<=\w)-(?=\w))+")


class _Ratio(NamedTuple):
    top: Linear
    bottom: Linear


def parse_statement(text: str, names: Sequence[str]) -> list[Linear]:
    """Expressions that must each be at least 0, for names that stand for positive numbers."""
    if len(text) > _LONGEST:
        raise InputError(f"it is longer than {_LONGEST:,} characters.")
    reader = _Reader(_tokens(text, names), len(names))
    sides, signs = [reader.sum()], []
    while sign := reader.take(">=", "<=", "=", ">", "<"):
        if sign in "<>":
            raise InputError(f"write {sign}= for {sign}. Weights on the edge of the set always count.")
        signs.append(sign)
        sides.append(reader.sum())
    if reader.tokens:
        raise InputError("an operator is missing or out of place.")
    if not signs:
        raise InputError("it compares nothing. Use >=, <= or =.")
    if not any(any(part[:-1]) for side in sides for part in (side if isinstance(side, _Ratio) else [side])):
        raise InputError("it names no group.")
    rows = []
    for sign, (left, right) in zip(signs, pairwise(sides), strict=True):
        excess = _excess(left, right)
        rows += [excess] * (sign != "<=") + [_times(excess, Fraction(-1))] * (sign != ">=")
    return rows


def _tokens(text: str, names: Sequence[str]) -> list[str | Linear]:
    places = {category(name): i for i, name in enumerate(names)}
    longest_first = sorted(places, key=len, reverse=True)
    known = re.compile("|".join(re.escape(name) + r"(?!\w)" for name in longest_first))

    def term(place: int, value: Fraction = Fraction(1)) -> Linear:
        return [value * (i == place) for i in range(len(names) + 1)]

    def unknown(name: str) -> InputError:
        as_typed = re.search(re.escape(name), " ".join(text.split()), re.IGNORECASE)
        shown = as_typed[0] if as_typed else name
        return InputError(f"there is no group {shown!r}. {suggest(name, names, 'groups')}")

    tokens: list[str | Linear] = []
    rest = category(text)
    while rest := rest.lstrip():
        if found := known.match(rest):
            number = _NUMBER.match(rest)
            if number and number.end() == found.end():
                raise InputError(
                    f"{found[0]} could be a group or a number. "
                    f'Write "{found[0]}" in quotes for the group, or add a decimal zero for the number.'
                )
            if number and number.end() > found.end():
                found = None
        if found:
            stray = _UNKNOWN.match(rest, found.end())
            if stray and stray[0].strip():  # only the start of a longer name, which is misspelt
                raise unknown(rest[: stray.end()].strip())
            tokens.append(term(places[found[0]]))
        elif found := _QUOTED.match(rest):
            if (name := category(found[found.lastindex or 0])) not in places:
                raise unknown(name)
            tokens.append(term(places[name]))
        elif found := _NUMBER.match(rest):
            if re.match(r",\d", rest[found.end() :]):
                raise InputError("write numbers with a decimal point, and with no commas.")
            value = Fraction(found[0].removesuffix("%")) / (100 if found[0].endswith("%") else 1)
            tokens.append(term(len(names), value))
            if known.match(after := rest[found.end() :].lstrip()) or _QUOTED.match(after):
                tokens.append("*")
        elif found := _SYMBOL.match(rest):
            tokens.append(_SPELLINGS.get(found[0], found[0]))
        else:
            raise unknown(_UNKNOWN.findall(rest)[0].strip())
        rest = rest[found.end() :]
    return tokens


class _Reader:
    """Recursive descent over sums, products and brackets."""

    def __init__(self, tokens: list[str | Linear], size: int) -> None:
        self.tokens, self.size, self.depth = tokens, size, 0

    def take(self, *symbols: str) -> str | None:
        return str(self.tokens.pop(0)) if self.tokens and self.tokens[0] in symbols else None

    def sum(self) -> Linear | _Ratio:
        total = self.product()
        while sign := self.take("+", "-"):
            term = _times(_linear(self.product()), Fraction(1 if sign == "+" else -1))
            total = [a + b for a, b in zip(_linear(total), term, strict=True)]
        return total

    def product(self) -> Linear | _Ratio:
        result = self.factor()
        while sign := self.take("*", "/"):
            left, right = _linear(result), _linear(self.factor())
            if sign == "*" and not _is_constant(left):
                left, right = right, left
            if sign == "*":
                result = _times(right, _constant(left))
            elif not any(right):
                raise InputError("it divides by zero.")
            else:
                result = _times(left, 1 / right[-1]) if _is_constant(right) else _Ratio(left, right)
        return result

    def factor(self) -> Linear | _Ratio:
        if sign := self.take("-", "+"):
            return _times(_linear(self.operand()), Fraction(1 if sign == "+" else -1))
        return self.operand()

    def operand(self) -> Linear | _Ratio:
        if self.take("("):
            self.depth += 1
            if self.depth > _DEEPEST:
                raise InputError("it has too many brackets.")
            inside = self.sum()
            self.depth -= 1
            if not self.take(")"):
                raise InputError("a bracket is not closed.")
            return inside
        token = self.tokens.pop(0) if self.tokens else ""
        if isinstance(token, str):
            raise InputError(
                f"a group or a number is missing {f'before {token}' if token else 'at the end'}."
            )
        return token


def _excess(left: Linear | _Ratio, right: Linear | _Ratio) -> Linear:
    """Something with the sign of ``left - right``."""
    if isinstance(left, _Ratio):
        if min(left.bottom) < 0:
            raise InputError("what it divides by could be zero or negative. Multiply it out.")
        return _excess(left.top, _times(left.bottom, _constant(_linear(right))))
    if isinstance(right, _Ratio):
        return _times(_excess(right, left), Fraction(-1))
    return [a - b for a, b in zip(left, right, strict=True)]


def _times(terms: Linear, factor: Fraction) -> Linear:
    return [term * factor for term in terms]


def _is_constant(terms: Linear) -> bool:
    return not any(terms[:-1])


def _constant(terms: Linear) -> Fraction:
    if not _is_constant(terms):
        raise InputError("it is not linear: it multiplies one weight by another.")
    return terms[-1]


def _linear(value: Linear | _Ratio) -> Linear:
    if isinstance(value, _Ratio):
        raise InputError("it is not linear. A ratio of weights can only be compared with a number.")
    return value
