"""The container of every version: a zip of one JSON manifest and of arrays, with no pickle."""

import json
import zipfile
from typing import Any

import numpy as np

from .._terms import Array
from ..core.files import FilePath, atomically


def write_archive(path: FilePath, manifest: dict[str, Any], arrays: dict[str, Array]) -> None:
    with (
        atomically(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr("manifest.json", json.dumps(manifest))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def read_archive(path: FilePath) -> tuple[Any, dict[str, Array]]:
    with open(path, "rb") as file, np.load(file, allow_pickle=False) as archive:
        if archive.zip.testzip() is not None:
            raise ValueError("a checksum is wrong")
        arrays = {name: archive[name] for name in archive.files if name != "manifest.json"}
        return json.loads(archive["manifest.json"]), arrays
