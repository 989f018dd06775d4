"""A user's file as bytes: gzip, bzip2, xz, Zstandard and zip are unpacked as they are read, whatever the name."""

import bz2
import gzip
import io
import lzma
import re
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

from simulator.errors import InputError, suggestion

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MAX_BYTES = 2_000_000_000  # of a file that has to be unpacked whole before it can be read
_MOST_LAYERS, _AT_A_TIME = 3, 1 << 16
ZIP = re.compile(rb"PK(\x03\x04|\x05\x06)")


class _Streams(io.RawIOBase):
    """Compressed streams, one after another, with any zeros between them.

    `bz2.open` and `lzma.open` take a later stream that is damaged or padded for the file's end, and so lose its rows.
    """

    def __init__(self, decompressor: Callable[[], Any], file: Any) -> None:
        self.decompressor, self.file, self.stream = decompressor, file, decompressor()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        content = b""
        while not content:
            packed = b""
            if self.stream.eof:
                packed = self.stream.unused_data
                while not (packed := packed.lstrip(b"\0")):
                    if not (packed := self.file.read(_AT_A_TIME)):
                        return 0
                self.stream = self.decompressor()
            elif self.stream.needs_input and not (packed := self.file.read(_AT_A_TIME)):
                raise EOFError("it ends in the middle of a stream")
            content = self.stream.decompress(packed, len(buffer))
        buffer[: len(content)] = content
        return len(content)


_zstandard = partial(zstd.open, options={zstd.DecompressionParameter.window_log_max: 31})  # for zstd --long=31
_COMPRESSIONS: dict[bytes, tuple[str, Callable[[Any], Any]]] = {
    rb"\x1f\x8b": ("gzip file", gzip.open),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": ("bzip2 file", partial(_Streams, bz2.BZ2Decompressor)),
    rb"\xfd7zXZ": ("xz file", partial(_Streams, lzma.LZMADecompressor)),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": ("Zstandard file", _zstandard),
}


@contextmanager
def unpacked(path: Path, member: str | None = None) -> Iterator[io.BufferedReader]:
    """The content of a file. Damage that shows while it is read becomes an InputError."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give the path of one file")
    if not path.is_file():
        raise InputError(f"{path}: " + ("this is not a regular file" if path.exists() else "there is no such file"))
    packing, unused = None, member
    try:
        with ExitStack() as stack:
            file = stack.enter_context(path.open("rb"))
            for _ in range(_MOST_LAYERS):
                head = file.peek(16)
                if found := next((each for mark, each in _COMPRESSIONS.items() if re.match(mark, head)), None):
                    packing, inner = found[0], found[1](file)
                elif ZIP.match(head):
                    packing, file = "zip archive or Excel workbook", stack.enter_context(seekable(path, file))
                    archive = zipfile.ZipFile(file)
                    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):  # an office document
                        file.seek(0)
                        break
                    inner, unused = _open_member(path, archive, unused), None
                else:
                    break
                file = stack.enter_context(io.BufferedReader(inner))
            if unused is not None:
                raise InputError(f"{path}: member is set, but this is not a zip archive; leave it out")
            yield file
    except (EOFError, OSError, zlib.error, lzma.LZMAError, zstd.ZstdError, zipfile.BadZipFile) as error:
        if "not enough memory" in str(error):
            raise InputError(f"{path}: there is not enough memory to unpack the {packing}; unpack it first") from None
        if packing:
            raise InputError(
                f"{path}: the {packing} is cut short or damaged ({error}); copy or download it again"
            ) from None
        raise InputError(f"{path}: the file cannot be read: {getattr(error, 'strerror', None) or error}") from None


@contextmanager
def seekable(path: Path, file: io.BufferedReader) -> Iterator[Any]:
    """For formats that keep their index at the end: the file itself, or a copy on disk if it is being unpacked."""
    if isinstance(file.raw, io.FileIO):
        yield file
        return
    with tempfile.TemporaryFile() as copy:
        while block := file.read(1 << 20):
            copy.write(block)
            check_bytes(path, copy.tell())
        copy.seek(0)
        yield copy


def check_bytes(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{path}: unpacked, this has over {MAX_BYTES:,} bytes, which is the limit; use a part of it")


def _open_member(path: Path, archive: zipfile.ZipFile, member: str | None) -> Any:
    hidden = re.compile(r"(^|/)(__MACOSX/|\.[^./])")
    names = [entry.filename for entry in archive.infolist() if not (entry.is_dir() or hidden.search(entry.filename))]
    if not names:
        raise InputError(f"{path}: the zip archive is empty")
    if any(name.lower().endswith(".shp") for name in names) and member is None:
        raise InputError(f"{path}: this is a zipped shapefile, which is not read; export it as GeoJSON or CSV")
    found = names if member is None else [name for name in names if name == member]
    if member is not None and not found:
        typed = member.replace("\\", "/").casefold()
        found = [name for name in names if typed in (name.casefold(), PurePosixPath(name).name.casefold())]
        if not found:
            raise InputError(f"{path}: member is {member}, but there is no such file; {suggestion(member, names)}")
    if len(found) > 1:
        raise InputError(f"{path}: the zip archive holds {len(found):,} files; set member, and {suggestion('', found)}")
    try:
        return archive.open(found[0])
    except RuntimeError:  # NotImplementedError is one too
        raise InputError(
            f"{path}: {found[0]} has a password, or is packed by a method that is not read; unpack it first"
        ) from None
