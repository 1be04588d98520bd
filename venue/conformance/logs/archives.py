"""Unpacks compressed files and archives, which are told by their content and not by their name."""

import bz2
import gzip
import lzma
import os
import re
import shutil
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from pathlib import Path
from types import ModuleType
from typing import IO, cast

from venue.conformance.logs.entries import LogError, UnreadableError
from venue.conformance.logs.source import CHUNK_SIZE, STANDARD_INPUT, Source, name_of
from venue.fix.codec import printable

MAX_UNPACKED = 8 << 30
MAX_RATIO = 500
# A small file may have any ratio.
RATIO_FREE_BYTES = 32 << 20
MAX_MEMBERS = 1000
MAX_NESTING = 4

_KINDS = re.compile(
    rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<xz>\xfd7zXZ\0)"
    rb"|(?P<zstd>\x28\xb5\x2f\xfd|\x50\x2a\x4d\x18)|(?P<zip>PK\x03\x04|PK\x05\x06)|(?P<tar>.{257}ustar(?:\0|  \0))",
    re.DOTALL,
)
_UNSUPPORTED = {b"7z\xbc\xaf": "7z", b"Rar!\x1a\x07": "RAR", b"\x04\x22\x4d\x18": "LZ4", b"\x1f\x9d": "compress (.Z)"}
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)
_ZIP_ENCRYPTED = 1

Found = Iterator[Source | UnreadableError]


class Unpacker:
    """Unpacks one file, and holds all that is in it to the limits."""

    def __init__(
        self, path: str, closing: ExitStack, count: Callable[[int], None], expect: Callable[[int], None]
    ) -> None:
        """`count` is told the size of each read from disk, and `expect` how much more there will be to read."""
        self._path = path
        self._closing = closing
        self._count = count
        self._expect = expect
        self._packed = self._unpacked = self._members = 0

    def sources(self) -> Found:
        """The file itself, or each file in it."""
        yield from self._unpack(self._open, depth=0)

    def _open(self) -> Source:
        name = name_of(self._path)
        with _reading(name):
            file = sys.stdin.buffer if self._path == STANDARD_INPUT else Path(self._path).open("rb")  # noqa: SIM115
        if self._path != STANDARD_INPUT:
            self._closing.enter_context(file)

        def read(size: int) -> bytes:
            with _reading(name):
                data = b"" if file.closed else file.read(size)
            # A folder may hold more files than a process may have open.
            if len(data) < size and self._path != STANDARD_INPUT:
                file.close()
            self._packed += len(data)
            self._count(len(data))
            return data

        return Source(name, read)

    def _unpack(self, open_source: Callable[[], Source], depth: int) -> Found:
        try:
            source = open_source()
            for magic, unsupported in _UNSUPPORTED.items():
                if source.head.startswith(magic):
                    raise UnreadableError(source.name, f"{unsupported} files are not read; unpack it first")
            kind = match.lastgroup if (match := _KINDS.match(source.head)) else None
            if kind is None:
                yield source
                return
            if depth == MAX_NESTING:
                raise self._refusal(f"it is packed deeper than the limit of {MAX_NESTING} layers")
            if kind not in ("zip", "tar"):
                yield from self._unpack(partial(self._decompressed, source, kind), depth + 1)
                return
            members_before = self._members
            with _unpacking(source.name, kind, _DAMAGE):
                for member in self._zip(source) if kind == "zip" else self._tar(source):
                    if isinstance(member, UnreadableError):
                        yield member
                    else:
                        yield from self._unpack(member, depth + 1)
            if self._members == members_before:
                raise UnreadableError(source.name, f"the {kind} file is empty")
        except UnreadableError as error:
            yield error

    def _decompressed(self, source: Source, kind: str) -> Source:
        library = _zstd() if kind == "zstd" else {"gzip": gzip, "bzip2": bz2, "xz": lzma}[kind]
        damage = (*_DAMAGE, library.ZstdError) if kind == "zstd" else _DAMAGE
        file = library.open(source, "rb")

        def read(size: int) -> bytes:
            with _unpacking(source.name, kind, damage):
                return self._charged(file.read(size))

        return Source(source.name, read)

    def _zip(self, source: Source) -> Iterator[Callable[[], Source] | UnreadableError]:
        # The list of members is at the end, and a pipe cannot be wound back.
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(cast(IO[bytes], source), copy)
            with zipfile.ZipFile(copy) as archive:
                self._admit(len(archive.infolist()))
                for member in archive.infolist():
                    name = _member_name(source, member.filename)
                    if member.flag_bits & _ZIP_ENCRYPTED:
                        yield UnreadableError(name, "it is encrypted; unpack it first")
                    elif not member.filename.endswith("/"):
                        yield partial(self._zip_member, name, archive, member)

    def _zip_member(self, name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Source:
        self._check_size(self._unpacked + member.file_size)
        with _unpacking(name, "zip", _DAMAGE), archive.open(member) as file:
            return self._set_aside(name, lambda size: self._charged(file.read(size)))

    def _tar(self, source: Source) -> Iterator[Callable[[], Source] | UnreadableError]:
        with tarfile.open(fileobj=cast(IO[bytes], source), mode="r|") as archive:
            for member in archive:
                self._admit(1)
                name = _member_name(source, member.name)
                if member.isfile() and not member.issparse() and (file := archive.extractfile(member)):
                    yield partial(self._set_aside, name, file.read)
                elif not member.isdir():
                    yield UnreadableError(name, "it is a link, or no regular file")

    @cached_property
    def _spool(self) -> IO[bytes]:
        return self._closing.enter_context(tempfile.TemporaryFile())

    def _set_aside(self, name: str, read: Callable[[int], bytes]) -> Source:
        """Members are merged by time, so all are read side by side. They wait in one file that has no name."""
        spool = self._spool
        position = spool.tell()
        while data := read(CHUNK_SIZE):
            spool.write(data)
        spool.flush()
        end = spool.tell()
        self._expect(end - position)

        def read_back(size: int) -> bytes:
            nonlocal position
            data = os.pread(spool.fileno(), min(size, end - position), position)
            position += len(data)
            self._count(len(data))
            return data

        return Source(name, read_back)

    def _admit(self, members: int) -> None:
        self._members += members
        if self._members > MAX_MEMBERS:
            raise self._refusal(f"it has more than the limit of {MAX_MEMBERS:,} members")

    def _charged(self, data: bytes) -> bytes:
        self._unpacked += len(data)
        self._check_size(self._unpacked)
        return data

    def _check_size(self, unpacked: int) -> None:
        if unpacked > MAX_UNPACKED:
            raise self._refusal(f"it unpacks to more than the limit of {MAX_UNPACKED >> 30} GB")
        if unpacked > max(RATIO_FREE_BYTES, MAX_RATIO * self._packed):
            raise self._refusal(f"it unpacks to more than the limit of {MAX_RATIO} times its size")

    def _refusal(self, why: str) -> LogError:
        return LogError(f"{name_of(self._path)}: {why}; if you trust it, unpack it first")


def _member_name(archive: Source, member: str) -> str:
    name = member.removeprefix("./")
    return f"{archive.name}/{name if name.isprintable() else printable(name)}"


def _zstd() -> ModuleType:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UnreadableError(name, f"cannot be read: {error.strerror or error}") from error


@contextmanager
def _unpacking(name: str, kind: str, damage: tuple[type[Exception], ...]) -> Iterator[None]:
    try:
        yield
    except NotImplementedError as error:
        raise UnreadableError(name, f"this kind of {kind} file is not read ({error}); unpack it first") from error
    except damage as error:
        raise UnreadableError(name, f"corrupt {kind} file: {error}") from error
