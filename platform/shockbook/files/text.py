"""A file's bytes as text."""

import codecs
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from shockbook.errors import BadInput
from shockbook.files import limits
from shockbook.files.options import unsettled

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    "cp1250",
    "cp1251",
    "gbk",
    "cp932",
    "cp949",
    "cp950",
    *(f"cp{n}" for n in (*range(1252, 1259), 874)),
]
# What cp1252 makes of another code page: runs of accents, or symbols inside words.
_NOT_WESTERN = re.compile(
    r"[À-ÿ][^\x00-\x7f]{2}|[^\x00-\x7f]{2}[À-ÿ]|[^\x00-\x7f]{4}|[ÃÂ][\x80-¿]"
    r"|[^\W\d][£¥¹³¼¾¿±¶ƒ†‡ˆ‰][^\W\d]|(?<![A-Za-z])[À-ÿ]{2}(?![A-Za-z])"
)
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\0\ufeff\u200b\u200e\u200f\u2060\xad")
_COLOUR = re.compile("\x1b\\[[0-9;]*m")


class Decoded(NamedTuple):
    utf8: bytes
    encoding: str
    notes: tuple[str, ...] = ()


def read_bytes(path: Path, most: int | None = None) -> bytes:
    most = most or limits.MAX_FILE_BYTES
    try:
        size = path.stat().st_size
        limits.require_within(path, size, most, "bytes")
        with path.open("rb") as file:
            # A pipe has no size.
            data = file.read() if size else file.read(most + 1)
    except (OSError, ValueError) as error:
        raise BadInput(
            f"Could not read {path}: {getattr(error, 'strerror', error)}. Check the path."
        ) from error
    limits.require_within(path, len(data), most, "bytes or more")
    return data


def decode(data: bytes, path: Path, encoding: str | None = None) -> Decoded:
    """By the byte-order mark, else as told, else as UTF-8, else in the Windows code page that fits."""
    stated = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unmarked_utf16(data)
    if stated is None and data.isascii():
        return Decoded(_unfenced(data), "utf-8")
    name, notes = stated or "utf-8", []
    try:
        text = data.decode(name)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if stated:
            raise unsettled(
                "encoding",
                f"{path}, line {line}: this is not {name} text. Save it again, or check --encoding.",
            ) from None
        name = _code_page(data, f"{path}, line {line}")
        text = data.decode(name)
        word = re.search(r"\S{0,20}[^\x00-\x7f]\S{0,20}", text.split("\n", line)[line - 1])
        notes = [f"Read as {name}, which gives {word and word[0]!r}. If that is wrong, pass --encoding."]
    return Decoded(_unfenced(text.lstrip("\ufeff").encode(errors="replace")), name, tuple(notes))


def tidy(text: str) -> str:
    """Trimmed, with plain spaces and no invisible character, and with each accent stored one way."""
    return unicodedata.normalize("NFC", _COLOUR.sub("", text).translate(_INVISIBLE)).strip()


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes, place: str) -> str:
    from charset_normalizer import from_bytes

    if b"\0\0" in data[:4096] or len(re.findall(rb"[\x00-\x08\x0e-\x19]", data[:4096])) > 16:
        raise BadInput(f"{place}: this is not text, a workbook or Parquet. Check that it is the right file.")
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:2000])
    lenient = sample.decode(errors="replace")
    broken = lenient.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", lenient)) - broken >= broken:
        raise unsettled(
            "encoding", f"{place}: this seems to mix UTF-8 with another encoding. Retype that line's accents."
        )
    if _decodes(data, "cp1252") and not _NOT_WESTERN.search(sample.decode("cp1252")):
        return "cp1252"
    words = b" ".join(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*", sample[:100_000]))
    japanese = words.decode("cp932", "ignore")
    if _decodes(data, "cp932") and len(re.findall("[ぁ-ヶ]", japanese)) >= max(len(japanese) / 5, 3):
        return "cp932"
    found = [one for one in from_bytes(words, cp_isolation=_CODE_PAGES) if _decodes(data, one.encoding)]
    if found and len(words) >= 200 and all(found[0].coherence > one.coherence + 0.2 for one in found[1:]):
        return found[0].encoding
    # On little text the ranking means little, so the commonest come first.
    fitting = [name for name in _CODE_PAGES if _decodes(data, name)][:5]
    choices = [f"{name} gives {words.decode(name, 'ignore')[:12]!r}" for name in fitting]
    raise unsettled(
        "encoding",
        f"{place}: this is not UTF-8, and its code page is not certain. Save it as UTF-8, "
        "or name it with --encoding" + (f": {', '.join(choices)}." if choices else "."),
    )


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _unfenced(data: bytes) -> bytes:
    """Without the code fence of text copied from a page. Lines keep their numbers."""
    if not data[:20].lstrip().startswith(b"```"):
        return data
    return re.sub(rb"(?m)^```\w*[ \t]*(?=\r?$)", b"", data)
