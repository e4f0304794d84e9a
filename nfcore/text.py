"""Text files as people save them."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAYS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_STRAYS[0xFEFF] = ""


def decode(data: bytes) -> str:
    """The text of bytes in UTF-8, 16 or 32, marked or not. Stray bytes are Windows-1252.

    Numbers and names read the same in every legacy code page; ° and µ do in the common ones.
    """
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:4096]
    if head.count(0) > len(head) // 3:
        return data.decode(
            "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be", "replace"
        )
    text = data.decode("utf-8", "surrogateescape")
    return text if text.isascii() else text.translate(_STRAYS)


def wording_of(text: str) -> str:
    """The distinct lines without digits and points: a table's rows shrink to almost nothing."""
    lines = text.encode(errors="replace").translate(None, b"0123456789.").splitlines()
    return b"\n".join(dict.fromkeys(lines)).decode()
