"""A user's file as text: unpacked, measured against the limits and decoded."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from simulator.documents.encoding import marked_encoding
from simulator.errors import InputError

MAX_CHARACTERS = 2_000_000_000
MAX_LINES = 50_000_000
MAX_LINE_LENGTH = 1_000_000
BLOCK = 2_000_000  # characters handled at a time

_NOT_TEXT = {
    b"PK\x03\x04": "an Excel workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"PAR1\x15": "a Parquet file",
    b"%PDF-": "a PDF document",
    b"BZh91AY": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_UNDECODED = re.compile("[\udc80-\udcff]")  # how errors="surrogateescape" keeps a byte that it cannot decode
_WINDOWS_1252 = {chr(0xDC00 + byte): bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


@dataclass(frozen=True)
class Source:
    """A text file known to be whole and within the limits."""

    path: Path
    encoding: str
    legacy_line: int | None  # the first line with bytes that are not UTF-8, if the code page has to be guessed

    @property
    def padding(self) -> str:
        """What is trimmed from cells. In an unknown code page, the byte of a no-break space may be a letter."""
        return " \t\n\0\ufeff" + ("" if self.legacy_line else "\xa0\u3000")

    @property
    def notes(self) -> list[str]:
        if not self.legacy_line:
            return []
        return [f"line {self.legacy_line} is not UTF-8, so such text is read as cp1252; set encoding if it is not"]

    def blocks(self) -> Iterator[str]:
        """The text in blocks of whole lines, each line ending in a line feed."""
        for block in _blocks(self.path, self.encoding):
            # Byte by byte, so that a name is the same in the UTF-8 and the Windows rows of a merged file.
            yield _UNDECODED.sub(lambda byte: _WINDOWS_1252[byte[0]], block) if self.legacy_line else block


def open_source(path: Path, encoding: str | None) -> Source:
    """Checks the whole file in constant memory, so that nothing too large or damaged is ever loaded."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give the path of a CSV file")
    if not path.is_file():
        raise InputError(f"{path}: " + ("this is not a regular file" if path.exists() else "there is no such file"))
    try:
        declared = _declared_encoding(path, encoding)
        undecoded = _measure(path, declared or "utf-8")
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path}: the gzip file is cut short or damaged; copy or download it again") from None
    except UnicodeError as error:
        raise InputError(f"{path}: the text is cut short or is in another encoding ({error}); set encoding") from None
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read: {error.strerror}") from None
    if undecoded and declared and (encoding or declared != "utf-8-sig"):
        raise InputError(f"{path}:{undecoded}: this line is not {declared} text; set encoding to the file's own")
    return Source(path, declared or "utf-8", undecoded)


def _open(path: Path) -> gzip.GzipFile | io.BufferedReader:
    with path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
    return gzip.GzipFile(path) if packed else path.open("rb")


def _declared_encoding(path: Path, option: str | None) -> str | None:
    """The encoding that the file's first bytes, or else the option, declare. Refuses what is not text."""
    with _open(path) as file:
        head = file.read(4096)
    encoding = marked_encoding(head) or option
    try:
        "a".encode(option or "utf-8")
    except (LookupError, ValueError):
        raise InputError(f"{path}: encoding {option} is unknown; write a name such as utf-8, cp1251 or gbk") from None
    kind = next((kind for mark, kind in _NOT_TEXT.items() if head.startswith(mark)), None)
    text = codecs.decode(head, encoding or "utf-8", "replace")
    if kind or len(_CONTROL.findall(text)) > 4 + len(text) / 20:
        raise InputError(f"{path}: this is {kind or 'a binary file'}, not a text table; save or unpack it as CSV")
    return encoding


def _blocks(path: Path, encoding: str) -> Iterator[str]:
    with io.TextIOWrapper(_open(path), encoding, errors="surrogateescape") as text:
        while block := text.read(BLOCK):
            rest = text.readline(MAX_LINE_LENGTH)
            if len(rest) == MAX_LINE_LENGTH:
                raise InputError(f"{path}: a line has over {MAX_LINE_LENGTH:,} characters, which is the limit")
            block += rest
            yield block if block.endswith("\n") else block + "\n"


def _measure(path: Path, encoding: str) -> int | None:
    """Enforces the limits, and returns the first line that is not in `encoding`, if any."""
    characters, lines, undecoded = 0, 0, None
    for block in _blocks(path, encoding):
        if not undecoded and not block.isascii() and (byte := _UNDECODED.search(block)):
            undecoded = lines + block.count("\n", 0, byte.start()) + 1
        characters += len(block)
        lines += block.count("\n")
        for count, limit, unit in ((characters, MAX_CHARACTERS, "characters"), (lines, MAX_LINES, "lines")):
            if count > limit:
                raise InputError(f"{path}: the text has over {limit:,} {unit}, which is the limit; use a part of it")
    return undecoded
