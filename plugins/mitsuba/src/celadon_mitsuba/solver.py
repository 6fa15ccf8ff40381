"""Running Celadon's solver, which is compiled to WebAssembly. ``crates/solver-module`` documents its requests."""

import json
import struct
import threading
from functools import cache, lru_cache
from importlib import resources
from typing import Any

import numpy as np
import wasmtime

from .arrays import Array

#: Mitsuba loads a scene's BSDFs on several threads, and the module has one memory.
_LOCK = threading.Lock()


@cache
def _instance() -> tuple[wasmtime.Store, Any]:
    store = wasmtime.Store()
    module = wasmtime.Module(store.engine, resources.files(__package__).joinpath("solver.wasm").read_bytes())
    return store, wasmtime.Instance(store, module, []).exports(store)


@lru_cache(maxsize=32)
def _answer(request: bytes) -> tuple[Any, bytes]:
    with _LOCK:
        store, exports = _instance()
        memory = exports["memory"]
        memory.write(store, request, exports["request"](store, len(request)))
        start = exports["answer"](store) + 8
        json_length, texels_length = struct.unpack("<2I", memory.read(store, start - 8, start))
        data = bytes(memory.read(store, start, start + json_length + texels_length))
    answer = json.loads(data[:json_length])
    if "error" in answer:
        raise ValueError(answer["error"])
    return answer, data[json_length:]


def solve(description: dict[str, Any], want: str) -> tuple[Any, Array]:
    """The solver's answer for a material, and its texture by line, cosine and channel. Neither may be changed."""
    answer, texels = _answer(json.dumps({**description, "want": want}).encode())
    width, height = answer.get("size", (0, 0))
    return answer, np.frombuffer(texels, dtype="<f4").reshape(height, width, 4)


@cache
def table(name: str) -> Array:
    """A baked table, by slice, row, column and channel. ``docs/model.md`` has their axes and channels."""
    answer, texels = _answer(json.dumps({"table": name}).encode())
    return np.frombuffer(texels, dtype="<f2").reshape(*reversed(answer["size"]), 4).astype(np.float32)
