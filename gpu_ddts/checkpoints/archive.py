"""The container of every version: a zip of one JSON manifest and of arrays, with no pickle."""

import json
import zipfile
from collections.abc import Callable
from typing import Any

import numpy as np

from .._terms import Array
from ..core.files import FilePath, atomically


def write_archive(path: FilePath, manifest: dict[str, Any], arrays: dict[str, Array]) -> None:
    packing: dict[str, Any] = {"compression": zipfile.ZIP_DEFLATED, "compresslevel": 1}
    with atomically(path) as file, zipfile.ZipFile(file, "w", **packing) as archive:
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


def rebuilt(value: Any, arrays: dict[str, Array], make: Callable[[str, dict[str, Any]], Any]) -> Any:
    """A tree that the manifest holds, with its arrays. `make` gets the name and the fields of each class."""
    if isinstance(value, list):
        return [rebuilt(item, arrays, make) for item in value]
    if not isinstance(value, dict):
        return value
    if "array" in value:
        array = arrays[value["array"]]
        return array if value["bits"] is None else np.unpackbits(array, axis=-1, count=value["bits"])
    if "tuple" in value:
        return tuple(rebuilt(value["tuple"], arrays, make))
    return make(value["class"], {name: rebuilt(item, arrays, make) for name, item in value["fields"].items()})
