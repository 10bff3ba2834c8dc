"""A number as its format shows it: in per cent or in thousands, with a unit behind it or a label in front.

The digits that a format rounds away are kept. The codes are those of ECMA-376, part 1, section 18.8.31.
"""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

from bayesfcg.io.grid import Cell, unambiguous

_TOKEN = re.compile(r'(?i)"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[+-]|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?[\d.]+)\]")
_COMPARE = {
    **{"<": operator.lt, "<=": operator.le, "=": operator.eq},
    **{">": operator.gt, ">=": operator.ge, "<>": operator.ne},
}
_DIGITS = ("0", "#", "?", "general")
_NO_UNIT = " \xa0$€£¥+-()±~≈Ø⌀"
_MULTIPLES = {1e-3: "k", 1e-6: "M"}


class NumberFormat(NamedTuple):
    """What a format does to a number: the text round it, a factor, and the digits to which zeros fill it.

    One that shows a word in place of the number has None for its digits.
    """

    before: str = ""
    after: str = ""
    factor: float = 1.0
    digits: int | None = 0

    def show(self, value: float) -> Cell:
        """The number itself, unless the format gives it another meaning. Thousands say so, even if it does not."""
        if self.digits is None:
            return self.before.strip()
        before = "" if self.before.rstrip().endswith(("=", ":")) else self.before.lstrip(_NO_UNIT)
        after = self.after.strip(_NO_UNIT).replace("''", '"') or _MULTIPLES.get(self.factor, "")
        value = value if self.factor == 1 else float(f"{value * self.factor:.15g}")
        if not (before or after) and self.digits < 2:
            return value
        return before + unambiguous(value).zfill(self.digits) + (f" {after}" if after[:1].isalpha() else after)


def shown(value: float, code: str) -> Cell:
    """A number under the format with this code. The sections for negative numbers and zero matter only as words."""
    if code == "General":
        return value
    sections = _sections(code)
    own = sections[1:2] if value < 0 else sections[2:3] if value == 0 else []
    words = [(None, number_format) for _, number_format in own if number_format.digits is None and not sections[0][0]]
    for condition, number_format in (*words, *sections):
        if condition is None or _COMPARE[condition[1]](value, float(condition[2])):
            return number_format.show(value)
    return value


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[tuple[re.Match[str] | None, NumberFormat]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:300]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return [(next(filter(None, map(_CONDITION.fullmatch, tokens)), None), _format_of(tokens)) for tokens in sections]


def _format_of(tokens: list[str]) -> NumberFormat:
    places = [at for at, token in enumerate(tokens) if token.lower() in _DIGITS]
    if not places:
        text = "".join(map(_literal, tokens))
        return NumberFormat(text, digits=None) if any(map(str.isalpha, text)) else NumberFormat()
    number, rest = "".join(tokens[places[0] : places[-1] + 1]), tokens[places[-1] + 1 :]
    if rest[:1] == ["/"]:  # a fraction of fixed parts, such as sixteenths
        rest = [token for token in rest if token not in tuple("/123456789")]
    thousands = len(re.findall(r",(?=[,.]|$)", number + "".join(token for token in rest if token == ",")))
    before, after = (
        "".join(_literal(token) for token in part if token not in (",", ".")) for part in (tokens[: places[0]], rest)
    )
    factor = 100.0 ** tokens.count("%") / 1000.0**thousands
    return NumberFormat(before, after, factor, len(number) if set(number) == {"0"} else 0)


def _literal(token: str) -> str:
    """The text that a token shows. Padding, a colour and a locale show none."""
    if len(token) > 1 and token[0] in '"\\':
        return token[1:-1] if token[0] == '"' else token[1:]
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    return token if len(token) == 1 else ""
