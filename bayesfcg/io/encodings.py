"""From the bytes of a text file to its characters."""

import codecs
import re

from bayesfcg.errors import InputError, remark

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "cp874"]
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")  # no word of a Latin script has as many accents in a row


def decode(name: str, content: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """Return the text, and a warning if its encoding is a guess. A byte-order mark overrules ``encoding``."""
    encoding = next((marked for mark, marked in _MARKS if content.startswith(mark)), encoding)
    start = content[:1000]
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    warnings: tuple[str, ...] = ()
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{name}: unknown encoding {encoding!r}; expected one such as 'cp1250' or 'gbk'") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{name}: not a table, or cut short: it is not {encoding} text throughout") from None
        text, how = _guess(content)
        warnings = (
            remark(
                "encoding-guessed", f"{name}: {how}; if names look wrong, give its encoding, or save it as 'CSV UTF-8'"
            ),
        )
    if re.search("[\x00-\x08]", text):
        raise InputError(f"{name}: this is not a text table or a workbook, or it is damaged")
    return text, warnings


def _guess(content: bytes) -> tuple[str, str]:
    text = content.decode("utf-8", errors="replace")
    bad = text.count("\ufffd")
    good = len(text) - len(text.encode("ascii", errors="ignore")) - bad
    if good > 2 * bad:
        return content.decode("utf-8", errors="backslashreplace"), "some bytes are not UTF-8"
    if _OTHER_SCRIPT.search(content):
        from charset_normalizer import from_bytes

        matches = from_bytes(content, cp_isolation=_CODE_PAGES)
        if best := max(matches, key=lambda match: match.coherence - match.chaos, default=None):
            return str(best), f"not UTF-8, so read as {best.encoding}"
    return content.decode("cp1252", errors="backslashreplace"), "not UTF-8, so read as Windows-1252"
