"""The commands that a page offers for work past its budget. They read the same in sh, cmd and PowerShell."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterable

# What sh, cmd or PowerShell acts on even between double quotes. They share no way to escape it.
_SHELL_SIGNS = re.compile(r'["“”„$`\\%!]')


def commands(lines: Iterable[str]) -> str:
    """For a job that takes several commands."""
    return "\ntlmp-lab ".join(lines)


def list_flag(name: str, values: Iterable[object]) -> str:
    """Quoted, since PowerShell acts on a bare comma."""
    return f'--{name}="{",".join(map(str, values))}"'


def unit_flag(name: str) -> str:
    """For a case whose battery is named `shell_name(name)`."""
    return f'--unit="{shell_name(name)}"'


def shell_name(name: str) -> str:
    if not _SHELL_SIGNS.search(name):
        return name
    return f"{_SHELL_SIGNS.sub('_', name)[:30]} {zlib.crc32(name.encode()):08x}"  # the sum keeps names apart
