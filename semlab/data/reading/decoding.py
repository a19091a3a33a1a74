"""From bytes to text."""

import codecs
import re

from semlab.data.reading.grid import Findings
from semlab.errors import SemlabError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WINDOWS_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1258), 932, 949, 950)]
_SAMPLE = 100_000
_NOT_A_TABLE = (
    "The file is not a table that semlab can read. It reads text (.csv, .tsv, .dat, .txt), Excel "
    "(.xlsx, .xls), SPSS (.sav) and Stata (.dta); save the data as one of these."
)


def decoded(content: bytes, encoding: str | None, findings: Findings) -> str:
    chosen = encoding or _marked(content) or _guessed(content, findings)
    try:
        text = content.decode(chosen)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(chosen, "replace").count("\n") + 1
        if encoding:
            raise SemlabError(
                f"Line {line} is not {encoding} text. Choose another value for the option encoding."
            ) from None
        text = content.decode(chosen, "replace")
        findings.notes.append(
            f"Line {line} has a character that is not {chosen} text; such ones are shown as �."
        )
    sample = text[:_SAMPLE]
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", sample)) > max(2, len(sample) / 200):
        raise SemlabError(_NOT_A_TABLE)
    findings.detected["encoding"] = chosen
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\0", "")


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
    if content.isascii():
        return "utf-8"
    text = content.decode("utf-8", "replace")
    broken = text.count("\ufffd") - content.count("\ufffd".encode())
    if 2 * broken < len(text) - len(text.encode("ascii", "ignore")):
        return "utf-8"
    cells = re.split(rb"[,;\t\r\n\"]", content[: 20 * _SAMPLE])
    words = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))[:_SAMPLE]
    encoding = "cp1252" if _looks_western(words) else _likeliest_page(words)
    example = words.decode(encoding, "replace")[:30]
    findings.notes.append(
        f"The file does not say how its letters are coded, and was read as {encoding}. If "
        f"“{example}” looks wrong, set the option encoding. Numbers are not affected."
    )
    return encoding


def _looks_western(words: bytes) -> bool:
    """Accents that are scattered among plain letters. Statistics fail on so little text."""
    text = words.decode("cp1252", "replace")
    misplaced = r"\ufffd|[À-ÿ]{3}|[^\W\d][¡-©¬-¯±³¶-¹»-¿ð÷þý][^\W\d]|[a-z][À-Þ]|[\x80-\xff]{4}"
    return not re.search(misplaced, text)


def _likeliest_page(words: bytes) -> str:
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    best = from_bytes(words, cp_isolation=[*WINDOWS_PAGES, "gb18030", "mac_roman"]).best()
    return best.encoding if best else "cp1252"
