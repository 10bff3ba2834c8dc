"""Parse a study's text, and name the slips of a word processor or of a decimal comma in it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from bayesfcg.errors import InputError, announce, unsafe

_DEEPEST = 16  # dots in a key
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"*|"(?:[^"\\\n]|\\.)*+"?|' r"'''(?:[^']|'(?!''))*+'*|'[^'\n]*+'?|#[^\n]*", re.DOTALL
)
_SMART_QUOTE = re.compile("[“”„‟‘’‚«»]")
_COMMA_IN_NUMBER = re.compile(r"(?<![\w.+-])[+-]?\d+(?:,\d+)+(?:[eE][+-]?\d+)?")
_LIST = re.compile(r"\[[^\[\]{}]*\]")


def parse_study(path: Path, text: str) -> dict[str, Any]:
    """The values of a study in TOML."""
    bare = _TEXT_OR_COMMENT.sub(lambda found: "x" + "\n" * found[0].count("\n"), text)
    try:
        _check_keys(bare)
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}{_hint(str(error), text, bare)}") from None
    announce(_commas_in_lists(path, bare))
    return values


def _check_keys(bare: str) -> None:
    """Refuse a key of very many parts before it is parsed, which takes memory by the square of their number."""
    if found := re.search(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{_DEEPEST + 1}}}", bare):
        line = bare.count("\n", 0, found.start()) + 1
        raise ValueError(f"the key on line {line} has more than {_DEEPEST} dots")


def _hint(error: str, text: str, bare: str) -> str:
    """The likely cause of an error, from its line as it is written and without its texts and comments."""
    if "\\" in text and re.search("scape|hex", error):
        return "; in a path, write / instead of \\"
    place = re.search(r"at line (\d+)", error)
    line, outside = (one.rstrip().split("\n")[int(place[1]) - 1 if place else -1 :][:1] or [""] for one in (text, bare))
    is_open = line[0].count('"') % 2 or line[0].count("'") % 2
    if quote := _SMART_QUOTE.search(outside[0]) or (is_open and _SMART_QUOTE.search(line[0])):
        return f'; {quote[0]} is a smart quote, as a word processor types it, so write straight quotes (") instead'
    if number := _COMMA_IN_NUMBER.search(outside[0]):
        return f"; {number[0]} has a decimal comma, or commas between its digits, so write {_with_point(number[0])}"
    if odd := re.search("[\xa0\u202f−–]", outside[0]):
        return f"; it has {'a typographic minus' if odd[0] in '−–' else 'a no-break space'}, so type that again"
    return ""


def _with_point(number: str) -> str:
    grouped, decimal = number.replace(",", ""), number.replace(",", ".")
    if not re.fullmatch(r"[+-]?[1-9]\d{0,2}(?:,\d{3})+", number):
        return decimal
    return grouped if number.count(",") > 1 else f"{decimal} or {grouped}"


def _commas_in_lists(path: Path, bare: str) -> list[str]:
    """[1,5e6] is a sound list of two numbers. So is [1,5, 2,5] of four, which its spaces show not to be meant."""
    warnings = []
    for listed in _LIST.finditer(bare):
        numbers = [found[0] for found in _COMMA_IN_NUMBER.finditer(listed[0])]
        spaced = re.search(r",\s+\S", listed[0].rstrip("] \n,"))
        grouped = len(numbers) == 1 and re.fullmatch(r"\[\s*[1-9]\d?,\d{3}\s*\]|\[\s*0,\d+\s*\]", listed[0])
        for number in [one for one in numbers if spaced or grouped or re.fullmatch(r"[+-]?\d\d?,\d+[eE].*", one)][:1]:
            line = bare.count("\n", 0, listed.start()) + 1
            said = f"{number} was read as {' and '.join(number.split(','))}. If it has a decimal comma, write"
            advice = f"{_with_point(number)}; if not, put a space after the comma"
            warnings.append(unsafe("comma-in-number", f"{path}, line {line}: {said} {advice}."))
    return warnings
