"""The files that hold compiled kernels.

numba notices a change only in a function's own file, and not in the steps that are inlined from others. It
also numbers a function's files in an index, so two processes that save at once can each get the other's code.
These files have neither fault.
"""

import hashlib
import os
import pickle
import sys
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

_ROOT = Path(__file__).parents[1]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def _package_digest(package: Path) -> str:
    paths = sorted({*package.rglob("*.py"), *_ROOT.rglob("*.py")})
    return _digest(b"".join(path.read_bytes() for path in paths))


def sources_digest(function: Any) -> str:
    """Return a digest of the function's own package and of this one, which are where its steps come from."""
    path = Path(function.__code__.co_filename)
    depth = function.__module__.count(".")
    return _package_digest(_ROOT if path.is_relative_to(_ROOT) else path.parents[max(depth - 2, 0)])


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


class Files:
    """A file for each signature of one kernel. It is named after all that its code depends on."""

    def __init__(
        self, folder: str, name: str, sources: str, dumps: Callable[[Any], bytes] = pickle.dumps
    ) -> None:
        self._folder = Path(folder)
        self._name = name
        self._current = f"{name}.{sources}."
        self._dumps = dumps

    def _path(self, key: Any) -> Path:
        versions = sys.implementation.cache_tag, numba.__version__
        return self._folder / f"{self._current}{_digest(repr((key, versions)).encode())}.nbc"

    def load(self, key: Any) -> Any:
        """Return None if the file is missing or damaged."""
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        return pickle.loads(content[4:]) if content[4:] and content[:4] == _checksum(content[4:]) else None

    def save(self, key: Any, kernel: Any) -> None:
        """Put the file in place whole, and remove those of sources that have changed since."""
        path = self._path(key)
        content = self._dumps(kernel)
        temporary = path.with_suffix(f".{os.urandom(4).hex()}.tmp")
        try:
            temporary.write_bytes(_checksum(content) + content)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
        for other in self._folder.glob(f"{self._name}.*"):
            if not other.name.startswith(self._current):
                other.unlink(missing_ok=True)
