"""From bytes to text."""

import codecs
import contextlib
import io
import re
from collections.abc import Iterator

from semlab.data.reading.grid import Findings
from semlab.errors import SemlabError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
    "gb18030": "Simplified Chinese",
    "mac-roman": "Old Macintosh",
}
_NEVER_GUESSED = ("cp1258", "cp874")  # they would take short texts from commoner pages
_SAMPLE = 100_000
_NOT_A_TABLE = (
    "The file is not a table that semlab can read. It reads text (.csv, .tsv, .dat, .txt), Excel "
    "(.xlsx, .xls), SPSS (.sav, .por) and Stata (.dta); save the data as one of these."
)
_DOCUMENT = re.compile(r"\s*(%PDF-|\{\\rtf|<\?xml|<!doctype|<html|<table)", re.IGNORECASE)


def settled_encoding(content: bytes, encoding: str | None, findings: Findings) -> str:
    """The one that was given, or else the likeliest. Raises if the content is not such text."""
    chosen = encoding or _marked(content) or _guessed(content, findings)
    if line := _first_faulty_line(content, chosen):
        if encoding:
            raise SemlabError(
                f"Line {line} is not {encoding} text. Choose another value for the option encoding."
            )
        findings.notes.append(
            f"Line {line} has a character that is not {chosen} text; such ones are shown as �."
        )
    sample = _opened(content, chosen).read(_SAMPLE).lstrip("\ufeff")
    controls = len(re.findall(r"[\x00-\x08\x0e-\x19]", sample))
    if controls > max(2, len(sample) / 200) or _DOCUMENT.match(sample):
        raise SemlabError(_NOT_A_TABLE)
    findings.detected["encoding"] = chosen
    return chosen


def lines_of(content: bytes, encoding: str) -> Iterator[str]:
    """With their ends, and without the marks that begin and end a file."""
    for line in _opened(content, encoding):
        yield line.lstrip("\ufeff").rstrip("\x1a").replace("\0", "")


def decoded(content: bytes) -> str:
    return "".join(lines_of(content, settled_encoding(content, None, Findings())))


def readings(content: bytes) -> dict[str, str]:
    """By code page, how the words with letters beyond ASCII read. No two readings are the same."""
    words, found = _foreign_words(content), dict[str, str]()
    for page in CODE_PAGES if words else ():
        with contextlib.suppress(UnicodeError):
            found.setdefault(words.decode(page), page)
    return {page: text for text, page in found.items()}


def _opened(content: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace", newline="")


def _pieces(content: bytes) -> Iterator[bytes]:
    return (content[start : start + _SAMPLE] for start in range(0, len(content), _SAMPLE))


def _first_faulty_line(content: bytes, encoding: str) -> int | None:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for piece in _pieces(content):
            line += decoder.decode(piece).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].count(b"\n")
    except UnicodeError:  # as for UTF-16 with no byte-order mark
        raise SemlabError(
            f"The file is not {encoding} text. Choose another value for the option encoding."
        ) from None
    return None


def _marked(content: bytes) -> str | None:
    """By a byte-order mark, or by the zeros that UTF-16 has beside digits."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = (content[start:_SAMPLE:2].count(0) for start in (0, 1))
    if max(even, odd) > max(len(content[:_SAMPLE]) / 8, 10 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guessed(content: bytes, findings: Findings) -> str:
    if _is_mostly_utf8(content):
        return "utf-8"
    words = _foreign_words(content)
    encoding = "cp1252" if _looks_western(words) else _likeliest_page(words)
    example = words.decode(encoding, "replace")[:30]
    findings.notes.append(
        f"The file does not say how its letters are coded, and was read as {encoding}. If "
        f"“{example}” looks wrong, set the option encoding. Numbers are not affected."
    )
    return encoding


def _is_mostly_utf8(content: bytes) -> bool:
    broken, foreign = -content.count("\ufffd".encode()), 0
    for text in codecs.iterdecode(_pieces(content), "utf-8", "replace"):
        broken += text.count("\ufffd")
        foreign += len(text) - len(text.encode("ascii", "ignore"))
    return not foreign or 2 * broken < foreign


def _foreign_words(content: bytes) -> bytes:
    """The first cells that are not ASCII, each once."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 100) if first else 0
    cells = re.split(rb"[,;\t\r\n\"]", content[start : start + 20 * _SAMPLE])
    return b" ".join(list(dict.fromkeys(cell for cell in cells if not cell.isascii()))[:2000])


def _looks_western(words: bytes) -> bool:
    """Accents that are scattered among plain letters. Statistics fail on so little text."""
    text = words.decode("cp1252", "replace")
    misplaced = r"\ufffd|[À-ÿ]{3}|[^\W\d][¡-©¬-¯±³¶-¹»-¿ð÷þý][^\W\d]|[a-z][À-Þ]|[\x80-\xff]{4}"
    return not re.search(misplaced, text)


def _likeliest_page(words: bytes) -> str:
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    pages = [page.replace("-", "_") for page in CODE_PAGES if page not in _NEVER_GUESSED]
    best = from_bytes(words, cp_isolation=pages).best()
    return best.encoding if best else "cp1252"
