"""From bytes in any usual encoding to UTF-8."""

import codecs
import re

from kstable.formats.containers.source import Source
from kstable.market.errors import InputError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)]


def as_utf8(source: Source, encoding: str | None, notes: list[str]) -> bytes:
    """`encoding` is for files that are not Unicode. It is otherwise inferred, with a note."""
    content = source.content
    stated = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(content)
    if stated in (None, "utf-8") and _is_utf8(content):
        stated = "utf-8"
    else:
        if stated is None and encoding is None and b"\0" not in content:
            stated = _code_page(source)
            notes.append(
                f"{source.name} is not Unicode, and was read as {stated}. If names look wrong, set --encoding."
            )
        content = _recoded(source, stated or encoding or "latin-1")
    while content.startswith(codecs.BOM_UTF8):
        content = content[3:]
    if content.startswith(b"```"):  # Pasted from a chat or a wiki.
        content = re.sub(rb"\A```\w*|```\s*\Z", b"", content)
    if content.endswith((b"\0", b"\x1a")):
        content = content.rstrip(b"\0\x1a")
    if b"\0" in content:
        raise InputError(f"{source.name}: this is neither text nor a workbook. Save it as CSV or .xlsx.")
    if not content or content.isspace():
        raise InputError(f"{source.name}: the file is empty.")
    return content


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode())
    except UnicodeDecodeError:
        return False


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) // 16 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _recoded(source: Source, encoding: str) -> bytes:
    try:
        return source.content.decode(encoding).encode()
    except LookupError:
        raise InputError(f"The encoding {quoted(encoding)} is unknown. Try a name such as cp1252.") from None
    except UnicodeError as error:
        line = source.content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{source.name}, line {line}: this is not valid {encoding} text.") from None


def _code_page(source: Source) -> str:
    from charset_normalizer import from_bytes

    cells = dict.fromkeys(cell for cell in re.split(rb"[\r\n\t,;]", source.content[:2_000_000]) if not cell.isascii())
    if any(map(_is_utf8, cells)) and 2 * sum(map(_is_utf8, cells)) >= len(cells):
        _recoded(source, "utf-8")  # Mostly UTF-8: a code page would garble the rest, so name the damaged line.
    sample = b" ".join(cells)[:20_000]
    western = sample.decode("cp1252", errors="replace")
    # Detectors often take a few Western names for another script. Other scripts show as runs or stray symbols.
    if not re.search(r"[^\x00-\x7f]{3}|\ufffd|[¡-³µ-¹¼-¿×÷][a-z]|[a-z][¡-¬³¹¼-¿]|[ðþýÐÞÝ]|[øè][íì]", western):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5).best()
    if best is None:
        raise InputError(f"{source.name}: the text's encoding is unclear. Set --encoding, or save the file as UTF-8.")
    return best.encoding
