"""Tell a file's code page by what it declares, or by the words that it then turns out to have."""

import re
from functools import cache

from regiopop.labels.dictionary import reference_rows, words_in
from regiopop.support.notes import Notes
from regiopop.support.text import decode

# Windows-1252 comes first, so that another is chosen only if it shows more words.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1257", "cp1251", "cp1253", "cp1254", "iso-8859-2", "cp850"),
    *("cp932", "euc_jp", "cp949", "gb18030", "cp950"),
)


@cache
def _accented_words() -> set[str]:
    """The dictionary's words that a wrong code page would spoil, and that chance would not give."""
    labels = (label for row in reference_rows("labels") for label in row["labels"].split("|"))
    return {w for label in labels for w in words_in(label) if not w.isascii() and len(w) > 1}


def _recognised(content: bytes) -> str | None:
    found = {}
    for code_page in _CODE_PAGES:
        try:
            text = content[: content.find(b"\n", 50_000) + 1 or None].decode(code_page)
        except UnicodeDecodeError:
            continue
        found[code_page] = len(_accented_words().intersection(words_in(text[:50_000])))
    best = max(found, key=lambda each: found[each], default=None)
    return best if best and found[best] and best != _CODE_PAGES[0] else None


def _declared(content: bytes) -> str | None:
    """The code page that a PC-Axis file names, as `windows-1257` or by its number alone."""
    match = re.search(rb'(?:^|;)\s*CODEPAGE\s*=\s*"([\w-]+)"', content[:20_000], re.MULTILINE)
    return re.sub(r"(?i)^(?:ibm|dos)?-?(\d+)$", r"cp\1", match[1].decode()) if match else None


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def text_of(content: bytes, name: str, notes: Notes, encoding: str | None) -> str:
    # An editor that saves a file as UTF-8 leaves its declaration as it was.
    if encoding or content.isascii() or b"\0" in content[:200] or _is_utf8(content):
        return decode(content, name, notes, encoding)
    if not (encoding := _declared(content)) and (encoding := _recognised(content)):
        message = f"{name} was read as {encoding}, in which its headers or labels are known words."
        notes.add("note", "encoding_assumed", message)
    return decode(content, name, notes, encoding)
