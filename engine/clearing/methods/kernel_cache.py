"""Numba's cache of compiled code, made so that any fault in it is only a miss."""

from __future__ import annotations

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps


class _Entries(CompileResultCacheImpl):
    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        """Entries name their modules, so `engine` and `tlmp_lab.engine` cannot read each other's."""
        return super().get_filename_base(f"{__name__.partition('.')[0]}.{fullname}", abiflags)

    def reduce(self, result: Any) -> tuple[int, bytes]:
        content = dumps(super().reduce(result))
        return zlib.crc32(content), content

    def rebuild(self, context: Any, entry: tuple[int, bytes]) -> Any:
        """Damaged machine code would crash the process, so it is never loaded."""
        checksum, content = entry
        return super().rebuild(context, pickle.loads(content)) if zlib.crc32(content) == checksum else None


class KernelCache(FunctionCache):
    _impl_class = _Entries

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()  # so that the next start finds a sound entry
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)
