"""What keeps the command's output readable: on any console, and free of other libraries' chatter."""

import logging
import os
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from bayesfcg.errors import ResultWarning, printable

_SPELLINGS = {
    **{"·√m": "*m^0.5", "·√in": "*in^0.5", "ΔK": "dK", "Δσ": "stress range", "ΔP": "force range"},
    **{"√": "sqrt ", "≤": "<=", "≥": ">=", "−": "-", "–": "-", "·": "*", "×": "x", "±": "+/-", "°": " deg", "…": "..."},
}


def encodable(text: str, encoding: str | None) -> str:
    """`printable` text, with the symbols that the encoding lacks spelt out."""
    text, encoding = printable(text), encoding or "utf-8"

    def fits(piece: str) -> bool:
        return piece.encode(encoding, "ignore").decode(encoding) == piece

    def spelt(character: str) -> str:
        name = unicodedata.name(character, "")
        return name.split()[-1].lower() if name.startswith("GREEK") else ascii(character)[1:-1]

    if fits(text):
        return text
    for symbol, spelling in _SPELLINGS.items():
        text = text if fits(symbol) else text.replace(symbol, spelling)
    return "".join(character if fits(character) else spelt(character) for character in text)


def say(message: str) -> None:
    """Write a line to standard error."""
    print(encodable(message, sys.stderr.encoding), file=sys.stderr)


@contextmanager
def quiet_libraries() -> Iterator[None]:
    """Hide the warnings and log lines of other libraries, unless BAYESFCG_DEBUG is set. Results state their own."""
    if os.environ.get("BAYESFCG_DEBUG"):
        yield
        return

    def show(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        if issubclass(category, ResultWarning):
            say(f"WARNING: {message}")

    with warnings.catch_warnings():
        warnings.showwarning = show  # type: ignore[assignment]
        logging.disable(logging.CRITICAL)
        try:
            yield
        finally:
            logging.disable(logging.NOTSET)
