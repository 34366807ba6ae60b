"""From bytes to text, and from a label to the form in which labels are compared."""

import codecs
import re
import unicodedata
from functools import lru_cache

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)
}
_SAMPLE_BYTES = 400
_DOS_END_OF_FILE = "\x1a"


def decode(content: bytes, fallback: str | None = None) -> str:
    """Decodes by byte-order mark, else as UTF-8, else as `fallback` or Windows-1252."""
    if encoding := _marked_encoding(content):
        text = content.decode(encoding)
    elif is_unicode(content):
        text = content.decode()
    elif fallback:
        text = content.decode(fallback)
    else:
        # Byte by byte, since a file edited on two systems can mix the two encodings.
        text = content.decode(errors="surrogateescape").translate(_WINDOWS_1252)
    return text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)


def is_unicode(content: bytes) -> bool:
    try:
        content.decode(_marked_encoding(content) or "utf-8")
    except UnicodeDecodeError:
        return False
    return True


def is_binary(content: bytes) -> bool:
    return _marked_encoding(content) is None and b"\0" in content[:_SAMPLE_BYTES]


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside every Latin letter.
    even, odd = content[:_SAMPLE_BYTES:2], content[1:_SAMPLE_BYTES:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.9 * len(high) and 0 not in low:
            return encoding
    return None


@lru_cache(maxsize=4096)
def plain(label: str) -> str:
    """Lower-case words without accents or punctuation: `Preço (€/MWh)` gives `preco eur mwh`."""
    letters = unicodedata.normalize("NFKD", label.replace("€", " eur ")).casefold()
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[a-z0-9]+", unaccented))


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
