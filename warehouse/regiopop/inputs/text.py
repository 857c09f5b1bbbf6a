"""Bytes to text."""

from regiopop.errors import RegiopopError


def decode(content: bytes, name: str) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise RegiopopError(f"{name}, line {line}: not UTF-8 text. Save it as UTF-8.") from None
