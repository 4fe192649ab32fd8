"""From a file or standard input to bytes and to lines, within the limits on size."""

import codecs
import io
import os
import re
import sys
import unicodedata
import zipfile
import zlib
from importlib import import_module
from typing import IO, Any

from ..._errors import InputError
from ...core.files import FilePath
from ...core.limits import COMPRESSION_GRACE_BYTES, MAX_COMPRESSION_RATIO, MAX_TEXT_BYTES

ZIP_MAGIC = b"PK\x03\x04"
_COMPRESSIONS = {"gzip": rb"\x1f\x8b", "xz": rb"\xfd7zXZ\x00", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)"}
_CHUNK = 1 << 22
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {
    "\r\r\n": "\n",
    "\r\n": "\n",
    "\r": "\n",
    "\ufeff": "",
    "\u00a0": " ",
    "\u2212": "-",
    "\x1a": "",
}


def check_expansion(expanded: int, compressed: int) -> None:
    if expanded > max(COMPRESSION_GRACE_BYTES, MAX_COMPRESSION_RATIO * compressed):
        remedy = "unpack it first if it is genuine"
        raise InputError(f"it expands more than {MAX_COMPRESSION_RATIO} times; {remedy}")
    if expanded > MAX_TEXT_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_TEXT_BYTES >> 30} GiB")


def _drain(stream: Any, packed: IO[bytes] | None = None) -> bytes:
    chunks, total = [], 0
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk)
        total += len(chunk)
        check_expansion(total, packed.tell() if packed else total)
    return b"".join(chunks)


def check_archive(data: bytes) -> list[zipfile.ZipInfo]:
    """The files of a zip archive, without folders and what macOS adds."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
    except Exception as error:  # zip and each compression have errors of their own
        raise InputError(f"it is a damaged or truncated zip archive ({error})") from None
    check_expansion(sum(member.file_size for member in members), len(data))
    return [m for m in members if not m.is_dir() and not re.search(r"^__MACOSX/|\.DS_Store$", m.filename)]


def _unzipped(data: bytes, name: str) -> tuple[bytes, str]:
    """numpy's archives and workbooks stay as they are."""
    names = [member.filename for member in check_archive(data)]
    if "[Content_Types].xml" in names or (names and all(own.endswith(".npy") for own in names)):
        return data, name
    if len(names) != 1:
        raise InputError(f"it is a zip archive of {len(names)} files: unpack it, and choose one")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return archive.read(names[0]), names[0]
    except Exception as error:
        raise InputError(f"it is a damaged or encrypted zip archive ({error})") from None


def unpacked(data: bytes, name: str) -> tuple[bytes, str]:
    """The content, and the name that goes with it."""
    packed = io.BytesIO(data)
    if data.startswith(ZIP_MAGIC):
        return _unzipped(data, name)
    for format, magic in _COMPRESSIONS.items():
        if re.match(magic, data, re.S):
            module = import_module("lzma" if format == "xz" else format)
            try:
                return _drain(module.open(packed), packed), re.sub(r"\.(gz|xz|bz2)$", "", name)
            except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
                raise InputError(f"its {format} data is damaged or truncated ({error})") from None
    return data, name


def read_bytes(path: FilePath) -> bytes:
    """The content of a file, or of standard input for "-"."""
    try:
        if os.fspath(path) == "-":
            data = _drain(sys.stdin.buffer)
        else:
            with open(path, "rb") as file:
                check_expansion(size := os.fstat(file.fileno()).st_size, size)
                data = _drain(file)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    return data


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head.count(0) * 3 > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def decode(data: bytes, notes: list[str]) -> str:
    """Text whose lines all end in a line feed."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"it begins as {encoding.upper()} but is damaged or truncated") from None
        text = data.decode("cp1252", "replace")
        notes.append("read as Windows-1252, since it is not UTF-8")
    if "\0" in text:
        raise InputError("it is neither text nor a binary format that can be read")
    for found, meant in _LOOKALIKES.items():
        if found[0] in text:  # one character is much faster to look for
            text = text.replace(found, meant)
    return unicodedata.normalize("NFC", text)  # an accent is the same however it was composed
