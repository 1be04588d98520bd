import bz2
import gzip
import io
import lzma
import os
import random
import sys
import tarfile
import zipfile

import pytest

from tests.conformance.logs.test_reader import wire
from venue.conformance.findings import Result
from venue.conformance.logs import LogError, archives, read_logs
from venue.conformance.reading_notes import add_notes

FIRST, SECOND, THIRD = (wire(f"35=0|34={n}|", f"0{n}").encode() + b"\n" for n in (1, 2, 3))


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


COMPRESSORS = [gzip.compress, bz2.compress, lambda data: lzma.compress(data, preset=0), archives._zstd().compress]


@pytest.fixture
def read(tmp_path):
    def read(content, notes=None):
        (tmp_path / "a").write_bytes(content)
        entries = read_logs([str(tmp_path / "a")], notes=notes)
        return [(entry.file.removeprefix(f"{tmp_path}/"), entry.line, entry.message[34]) for entry in entries]

    return read


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compressed_streams_are_told_by_content_and_may_be_joined(read, compress):
    assert read(compress(FIRST) + compress(SECOND)) == [("a", 1, "1"), ("a", 2, "2")]


@pytest.mark.parametrize("compress", [bytes, *COMPRESSORS])
@pytest.mark.parametrize("pack", [zipped, tarred])
def test_members_are_merged_by_time_and_the_unread_are_named(read, pack, compress):
    notes = []
    content = compress(pack({"x/in": FIRST + THIRD, "out.gz": gzip.compress(SECOND), "README": b"hello"}))
    assert read(content, notes) == [("a/x/in", 1, "1"), ("a/out.gz", 1, "2"), ("a/x/in", 2, "3")]
    assert [(note.file[-8:], note.what.code, note.warns) for note in notes] == [("a/README", "FILE_NOT_READ", False)]


def test_a_zip_on_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(zipped({"in": FIRST}))))
    assert [entry.file for entry in read_logs(["-"])] == ["<stdin>/in"]


def test_the_report_names_each_unread_file_of_a_folder(tmp_path):
    locked = bytearray(zipped({"in": SECOND}))
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    files = {"a": FIRST, "b": b"7z\xbc\xaf", "c": bz2.compress(SECOND)[:-20], "d": locked, "e": b""}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    os.mkfifo(tmp_path / "f")
    notes = []
    assert len(list(read_logs([str(tmp_path)], notes=notes))) == 1
    result = Result("check", [], "")
    add_notes(result, notes)
    causes = ["b was not read: 7z", "c was not read: corrupt bzip2", "d/in was not read: it is encrypted", "f was not"]
    for finding, cause in zip(result.findings, causes, strict=True):
        assert cause in finding.text
    assert [finding.file for finding in result.not_decidable] == [str(tmp_path / "e")]
    assert result.passed


def test_limits(read, monkeypatch):
    with pytest.raises(LogError, match=r"/a: .*limit of 4 layers"):
        read(gzip.compress(zipped({"b": zipped({"c": gzip.compress(gzip.compress(FIRST))})})))
    with pytest.raises(LogError, match=r"/a: .*limit of 1,000 members"):
        read(zipped(dict.fromkeys(map(str, range(1001)), b"")))
    monkeypatch.setattr(archives, "RATIO_FREE_BYTES", 1 << 16)
    for pack in (bz2.compress, lambda data: zipped({"b": data}), lambda data: gzip.compress(tarred({"b": data}))):
        with pytest.raises(LogError, match=r"/a: .*limit of 500 times"):
            read(pack(FIRST + b"\n" * 2_000_000))
    monkeypatch.setattr(archives, "MAX_UNPACKED", len(FIRST))
    with pytest.raises(LogError, match=r"/a: .*limit of \d GB"):
        read(gzip.compress(FIRST + SECOND))


def test_damaged_archives_raise_only_log_error(read):
    chance = random.Random(1)
    whole = [pack({"in": FIRST}) for pack in (zipped, tarred)] + [compress(FIRST) for compress in COMPRESSORS]
    refused = 0
    for _ in range(300):
        content = bytearray(chance.choice(whole)[:1024])
        content[chance.randrange(len(content))] = chance.randrange(256)
        try:
            read(bytes(content[: chance.choice([None, -9])]))
        except LogError:
            refused += 1
    assert refused > 150
