"""From bytes in any usual encoding to UTF-8."""

import codecs
import re
import unicodedata
from collections.abc import Iterable

from kstable.formats.containers.source import Source
from kstable.formats.containers.western import WESTERN_PAGES, likeness
from kstable.market.errors import InputError, quoted
from kstable.market.questions import Answer, Question, Unclear

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950, 874)]
_OLDER_PAGES = WESTERN_PAGES[1:]
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|\ufffd|[¡-³µ-¹¼-¿×÷][a-z]|[a-z][¡-¬³¹¼-¿]|[ðþýÐÞÝ]|[øè][íì]")
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")
_THAI_SIGN = re.compile("[\u0e30-\u0e3a\u0e40-\u0e44\u0e47-\u0e4c]")
# A vowel may lead a consonant. After it come at most one vowel above or below, one tone mark, and trailing vowels.
_THAI_WORD = re.compile(
    "(?:[\u0e40-\u0e44]?[\u0e01-\u0e2e][\u0e31\u0e34-\u0e3a\u0e47]?[\u0e48-\u0e4d]?[\u0e32\u0e33\u0e45]?\u0e30?|[\u0e2f\u0e46])+"
)
_TELLING_LETTERS = 6
_SAMPLED_BYTES = 2_000_000
_JUDGED_BYTES = 20_000


def as_utf8(source: Source, encoding: str | None, beside: Iterable[bytes] = ()) -> tuple[bytes, tuple[str, ...]]:
    """The text, and a note if its code page was inferred. `beside` holds the other texts of the same run.

    `encoding` is for files that are not Unicode.
    """
    content, notes, stated = source.content, [], _unicode_form(source.content)
    if stated not in (None, "utf-8") or not _is_utf8(content):
        if stated is None and encoding is None and b"\0" not in content:
            stated = _code_page(source, beside)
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
    return content, tuple(notes)


def text_sample(content: bytes) -> bytes:
    """The start of a text, in whole lines."""
    return content if len(content) <= _SAMPLED_BYTES else content[:_SAMPLED_BYTES].rpartition(b"\n")[0]


def _unicode_form(content: bytes) -> str | None:
    return next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(content)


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


def _code_page(source: Source, beside: Iterable[bytes]) -> str:
    if _is_damaged_utf8(source.content):
        _recoded(source, "utf-8")  # A code page would garble the rest, so this names the damaged line.
    cells, witnesses = _cells_beyond_ascii(source.content), set()
    for other in beside:
        if (form := _unicode_form(other)) or _is_utf8(other):
            text = other[:_SAMPLED_BYTES].decode(form or "utf-8", errors="ignore")
            witnesses.update(_words(unicodedata.normalize("NFC", text)))
        elif _pieces(cells) & _pieces(theirs := _cells_beyond_ascii(other)):  # Equal bytes must become equal names.
            cells = cells | theirs
    sample = b" ".join(sorted(cells))[:_JUDGED_BYTES]
    vouched = {
        page: len(witnesses & _words(sample.decode(page, errors="replace"))) for page in (*_CODE_PAGES, *_OLDER_PAGES)
    }
    pages = [page for page in vouched if vouched[page] == max(vouched.values())]
    if len(pages) == 1:
        return pages[0]
    if older := _older_page(source, sample, pages):
        return older
    pages = [page for page in pages if page in _CODE_PAGES] or pages
    # Detectors often take a few Western names for another script. Other scripts show as runs or stray symbols.
    if "cp1252" in pages and not _NOT_WESTERN.search(sample.decode("cp1252", errors="replace")):
        return "cp1252"
    if "cp874" in pages and _is_thai(sample):
        return "cp874"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=pages, threshold=0.5).best()
    if best is None:
        raise InputError(f"{source.name}: the text's encoding is unclear. Set --encoding, or save the file as UTF-8.")
    return best.encoding


def _older_page(source: Source, sample: bytes, pages: list[str]) -> str | None:
    """That of old Macs or of DOS, if the words are better spelt in it than in that of Windows."""
    fit = {page: own for page in WESTERN_PAGES if page in pages and (own := likeness(sample, page)) is not None}
    best = [page for page in fit if fit[page] == max(fit.values())]
    if not best or "cp1252" in best or _OTHER_SCRIPT.search(sample):
        return None
    if len(best) > 1:
        word = next(word for word in sample.split() if not word.isascii())
        answers = tuple(Answer(f"it is {page}", {"encoding": page}, word.decode(page)) for page in best)
        raise Unclear(Question(f"{source.name}: the text's encoding is unclear.", answers))
    return best[0]


def _is_thai(sample: bytes) -> bool:
    """Detectors take it for Japanese. Thai has many vowel signs, and each stands where spelling allows."""
    words = re.findall(r"[^\x00-\x7f]+", sample.decode("cp874", errors="replace"))
    signs = sum(len(_THAI_SIGN.findall(word)) for word in words)
    return all(map(_THAI_WORD.fullmatch, words)) and 5 * signs >= sum(map(len, words)) >= _TELLING_LETTERS


def _is_damaged_utf8(content: bytes) -> bool:
    """Text in a code page is valid UTF-8 only by chance, and then in few places."""
    text = content.decode(errors="replace")
    damaged = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - damaged
    cells = _cells_beyond_ascii(content)
    return sound >= damaged or 2 * sum(map(_is_utf8, cells)) >= len(cells) > 0


def _cells_beyond_ascii(content: bytes) -> set[bytes]:
    return {cell for cell in re.split(rb"[\r\n\t,;]", content[:_SAMPLED_BYTES]) if not cell.isascii()}


def _pieces(cells: set[bytes]) -> set[bytes]:
    return {piece for cell in cells for piece in re.split(rb'[ "\[\]]', cell) if not piece.isascii()}


def _words(text: str) -> set[str]:
    return {word for word in re.findall(r"\w+", text) if not word.isascii()}
