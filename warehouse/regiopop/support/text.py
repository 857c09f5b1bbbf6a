"""Decode a file's bytes to text, detecting the encoding where none is given."""

import codecs
import re
import unicodedata

from regiopop.support.errors import RegiopopError, listing
from regiopop.support.notes import Notes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_UTF8_LETTER = re.compile(rb"[\xc3-\xd1][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}")
# Other encodings, misread as Windows-1252, show long runs of accents, or signs inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[ƒ†‡ˆ‰˜¡-¬¯±-³¶¸¹¼-¿×÷][^\W\d]|[^\W\d][¡-¨¬¯±¶¸¼-¿×÷]")
_INVISIBLE = re.compile("[\x00\x1a\u200b\ufeff]")


def tidy(text: str) -> str:
    """Compose accents and drop invisible characters, so that labels that look equal are equal."""
    if text.isascii() and "\x00" not in text and "\x1a" not in text:
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:200]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 3:
            return encoding
    return None


def _western(content: bytes) -> str | None:
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError:
        return None
    return None if _UTF8_LETTER.search(content) or _NOT_WESTERN.search(text) else text


def decode(content: bytes, name: str, notes: Notes, encoding: str | None = None) -> str:
    chosen = _marked(content) or encoding
    try:
        return tidy(content.decode(chosen or "utf-8"))
    except LookupError:
        raise RegiopopError(f"{name}: unknown encoding '{chosen}'. Try cp1250 or utf-8.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    if chosen or (text := _western(content)) is None:
        raise RegiopopError(
            f"{name}, line {line}: not {chosen or 'UTF-8'} text. Save it as UTF-8, or name its "
            "code page under `sources:`, as in `encoding: cp1251`."
        )
    accented = {word for word in re.findall(r"[^\W\d]+", text[:1_000_000]) if not word.isascii()}
    if accented:
        message = (
            f"{name} is not UTF-8, and was read as Windows-1252. If {listing(sorted(accented), 3)} "
            "is misspelt, set its `encoding`."
        )
        notes.add("warning", "encoding_assumed", message)
    return tidy(text)


def matches(pattern: str, text: str) -> bool:
    """Whether a text is the pattern, in which `*` stands for anything."""
    return bool(re.fullmatch(".*".join(map(re.escape, pattern.split("*"))), text, re.DOTALL))
