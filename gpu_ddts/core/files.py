"""Writing files so that a crash or a full disk never costs what was there."""

import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from .._errors import InputError

FilePath = str | os.PathLike[str]


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.tmp")


def _is_stream(path: Path) -> bool:
    """Return whether it is a pipe or a device, which must be written to rather than replaced."""
    return path.exists() and not path.is_file()


def check_writable(path: FilePath) -> None:
    target = Path(os.path.realpath(path))
    try:
        if target.is_dir():
            raise InputError(f"cannot write {path}: it is a directory")
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: permission denied")
        if not _is_stream(Path(path)):
            probe = _beside(target)
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def check_distinct(files: Mapping[str, FilePath | None]) -> None:
    """Refuse one file in two roles. The later role is one that writes."""
    seen: dict[str, str] = {}
    for role, path in files.items():
        if path is not None and seen.setdefault(os.path.realpath(path), role) != role:
            raise InputError(f"{role} would overwrite {seen[os.path.realpath(path)]}: both are {path}")


@contextmanager
def atomically(path: FilePath) -> Iterator[IO[bytes]]:
    """Yield a file that takes the place of `path` once it is whole and on the disk."""
    if _is_stream(Path(path)):
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    temporary = _beside(target)
    try:
        with open(temporary, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    finally:
        with suppress(FileNotFoundError):
            temporary.unlink()
