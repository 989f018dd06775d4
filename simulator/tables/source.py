"""A user's file as text: measured against the limits and decoded."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from simulator.documents.encoding import marked_encoding
from simulator.errors import InputError
from simulator.tables.form import Form
from simulator.tables.packing import unpacked

MAX_CHARACTERS = 2_000_000_000
MAX_LINES = 50_000_000
MAX_LINE_LENGTH = 1_000_000
BLOCK = 2_000_000  # characters handled at a time
PADDING = " \t\n\0\ufeff\xa0\u3000"  # what is trimmed from cells

_CONTROL = re.compile("[\x00\x02-\x08\x0e-\x19]")  # Hive puts \x01 between cells
_UNDECODED = re.compile("[\udc80-\udcff]")  # how errors="surrogateescape" keeps a byte that it cannot decode
_WINDOWS_1252 = {chr(0xDC00 + byte): bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


@dataclass(frozen=True)
class Source:
    """A text file known to be whole and within the limits."""

    path: Path
    member: str | None
    encoding: str
    legacy_line: int | None  # the first line with bytes that are not UTF-8, if the code page has to be guessed

    @property
    def padding(self) -> str:
        """What is trimmed from cells. In an unknown code page, the byte of a no-break space may be a letter."""
        return PADDING.replace("\xa0\u3000", "") if self.legacy_line else PADDING

    @property
    def notes(self) -> list[str]:
        if not self.legacy_line:
            return []
        return [f"line {self.legacy_line} is not UTF-8, so such text is read as cp1252; set encoding if it is not"]

    def blocks(self) -> Iterator[str]:
        """The text in blocks of whole lines, each line ending in a line feed."""
        for block in _blocks(self.path, self.member, self.encoding):
            # Byte by byte, so that a name is the same in the UTF-8 and the Windows rows of a merged file.
            yield _UNDECODED.sub(lambda byte: _WINDOWS_1252[byte[0]], block) if self.legacy_line else block


def text_start(form: Form, head: bytes) -> tuple[str | None, str]:
    """The encoding that a file's first bytes, or else the option, declare, and those bytes as text."""
    try:
        "a".encode(form.encoding or "utf-8")
    except (LookupError, ValueError):
        raise InputError(
            f"{form.path}: encoding {form.encoding} is unknown; write a name such as utf-8, cp1251 or gbk"
        ) from None
    encoding = marked_encoding(head) or form.encoding
    text = codecs.decode(head, encoding or "utf-8", "replace")
    if len(_CONTROL.findall(text)) > 4 + len(text) / 20:
        raise InputError(f"{form.path}: this is a binary file of a kind that is not read; save the table as CSV")
    return encoding, text


def open_source(form: Form, declared: str | None) -> Source:
    """Checks the whole file in constant memory, so that nothing too large or damaged is ever loaded."""
    path = form.path
    try:
        undecoded = _measure(form, declared or "utf-8")
    except UnicodeError as error:
        raise InputError(f"{path}: the text is cut short or is in another encoding ({error}); set encoding") from None
    if undecoded and declared and (form.encoding or declared != "utf-8-sig"):
        raise InputError(f"{path}:{undecoded}: this line is not {declared} text; set encoding to the file's own")
    return Source(path, form.member, declared or "utf-8", undecoded)


def check_size(path: Path, characters: int, lines: int) -> None:
    for count, limit, unit in ((characters, MAX_CHARACTERS, "characters"), (lines, MAX_LINES, "lines")):
        if count > limit:
            raise InputError(f"{path}: the table has over {limit:,} {unit}, which is the limit; use a part of it")


def _blocks(path: Path, member: str | None, encoding: str) -> Iterator[str]:
    with unpacked(path, member) as file, io.TextIOWrapper(file, encoding, errors="surrogateescape") as text:
        while block := text.read(BLOCK):
            rest = text.readline(MAX_LINE_LENGTH)
            if len(rest) == MAX_LINE_LENGTH:
                raise InputError(f"{path}: a line has over {MAX_LINE_LENGTH:,} characters, which is the limit")
            block += rest
            yield block if block.endswith("\n") else block + "\n"


def _measure(form: Form, encoding: str) -> int | None:
    """Enforces the limits, and returns the first line that is not in `encoding`, if any."""
    characters, lines, undecoded = 0, 0, None
    for block in _blocks(form.path, form.member, encoding):
        if not undecoded and not block.isascii() and (byte := _UNDECODED.search(block)):
            undecoded = lines + block.count("\n", 0, byte.start()) + 1
        characters += len(block)
        lines += block.count("\n")
        check_size(form.path, characters, lines)
    return undecoded
