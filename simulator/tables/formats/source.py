"""A user's file as text: measured against the limits and decoded."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from simulator.documents.encoding import marked_encoding
from simulator.tables.formats.packing import unpacked
from simulator.tables.options import Form

MAX_CHARACTERS = 2_000_000_000
MAX_LINES = 50_000_000
MAX_LINE_LENGTH = 1_000_000
BLOCK = 2_000_000  # characters handled at a time
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 200, 2_000_000
PADDING = " \t\n\0\ufeff\xa0\u3000"  # what is trimmed from cells

_CONTROL = re.compile("[\x00\x02-\x08\x0e-\x19]")  # Hive puts \x01 between cells
_UNDECODED = re.compile("[\udc80-\udcff]")  # how errors="surrogateescape" keeps a byte that it cannot decode
_WINDOWS_1252 = {chr(0xDC00 + byte): bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


@dataclass(frozen=True)
class Source:
    """A text file known to be whole and within the limits."""

    form: Form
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

    def blocks(self, first_line: int) -> Iterator[str]:
        """The text from that line on, in blocks of whole lines, each line ending in a line feed."""
        to_skip = first_line - 1
        for block in self._all_blocks():
            if to_skip:
                skipped = min(to_skip, block.count("\n"))
                block, to_skip = block.split("\n", skipped)[-1], to_skip - skipped
            if block:
                yield block

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that `skip_lines` leaves, with its number."""
        first = self.form.skip_lines + 1
        return enumerate((line for block in self.blocks(first) for line in block[:-1].split("\n")), first)

    @cached_property
    def top(self) -> list[str]:
        """The first of those lines: enough for a sample."""
        lines, filled, characters = [], 0, 0
        for _, line in self.lines():
            blank = not line.strip(self.padding + ",;|")
            lines.append("\n" if blank else line.lstrip("\ufeff") + "\n")
            filled += not blank and not line.startswith("# ")
            if filled == _SAMPLE_ROWS or (characters := characters + len(line) + 1) > _SAMPLE_CHARACTERS:
                break
        return lines

    def _all_blocks(self) -> Iterator[str]:
        for block in _blocks(self.form, self.encoding):
            # Byte by byte, so that a name is the same in the UTF-8 and the Windows rows of a merged file.
            yield _UNDECODED.sub(lambda byte: _WINDOWS_1252[byte[0]], block) if self.legacy_line else block


def text_start(form: Form, head: bytes) -> tuple[str | None, str]:
    """The encoding that a file's first bytes, or else the option, declare, and those bytes as text."""
    try:
        "a".encode(form.encoding or "utf-8")
    except (LookupError, ValueError):
        raise form.error(f"encoding {form.encoding} is unknown; write a name such as utf-8, cp1251 or gbk") from None
    encoding = marked_encoding(head) or form.encoding
    text = codecs.decode(head, encoding or "utf-8", "replace")
    if len(_CONTROL.findall(text)) > 4 + len(text) / 20:
        raise form.error("this is a binary file of a kind that is not read; save the table as CSV")
    return encoding, text


def open_source(form: Form, declared: str | None) -> Source:
    """Checks the whole file in constant memory, so that nothing too large or damaged is ever loaded."""
    characters, lines, undecoded = 0, 0, None
    try:
        for block in _blocks(form, declared or "utf-8"):
            if not undecoded and not block.isascii() and (byte := _UNDECODED.search(block)):
                undecoded = lines + block.count("\n", 0, byte.start()) + 1
            check_size(form, characters := characters + len(block), lines := lines + block.count("\n"))
    except UnicodeError as error:
        raise form.error(f"the text is cut short or is in another encoding ({error}); set encoding") from None
    if undecoded and declared and (form.encoding or declared != "utf-8-sig"):
        raise form.error(f"this line is not {declared} text; set encoding to the file's own", undecoded)
    return Source(form, declared or "utf-8", undecoded)


def check_size(form: Form, characters: int, lines: int) -> None:
    for count, limit, unit in ((characters, MAX_CHARACTERS, "characters"), (lines, MAX_LINES, "lines")):
        if count > limit:
            raise form.error(f"the table has over {limit:,} {unit}, which is the limit; use a part of it")


def _blocks(form: Form, encoding: str) -> Iterator[str]:
    with unpacked(form.path, form.member) as file, io.TextIOWrapper(file, encoding, errors="surrogateescape") as text:
        while block := text.read(BLOCK):
            rest = text.readline(MAX_LINE_LENGTH)
            if len(rest) == MAX_LINE_LENGTH:
                raise form.error(f"a line has over {MAX_LINE_LENGTH:,} characters, which is the limit")
            block += rest
            yield block if block.endswith("\n") else block + "\n"
