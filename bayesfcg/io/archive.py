"""Plain values and arrays in one NumPy archive, which holds no code and is checked when it is read."""

import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

_FORMAT = 1


def to_archive(values: dict[str, Any]) -> bytes:
    """The content of an npz file, for what JSON can hold and for arrays of numbers anywhere in that."""
    arrays: dict[str, Any] = {}

    def set_aside(value: np.ndarray | np.generic) -> object:
        if isinstance(value, np.generic):
            return value.item()
        arrays[name := f"array_{len(arrays)}"] = value
        return {"__array__": name}

    text = json.dumps(values, default=set_aside)
    np.savez(file := io.BytesIO(), bayesfcg_format=_FORMAT, values=np.frombuffer(text.encode(), np.uint8), **arrays)
    return file.getvalue()


def read_archive(path: Path) -> dict[str, Any]:
    """What `to_archive` was given, with lists for tuples. A damaged file raises a `ValueError`."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            if arrays.zip.testzip():  # NumPy would act on an array's header before its checksum is seen
                raise zipfile.BadZipFile("a checksum is wrong")
            text = arrays["values"].tobytes()
            return json.loads(text, object_hook=lambda one: arrays[one["__array__"]] if "__array__" in one else one)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError) as error:
        raise ValueError(f"{path}: not a whole archive ({error})") from None
