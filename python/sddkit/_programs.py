"""The programs that do the work: where they are, their flags, and their messages in Python's terms."""

import os
import re
import shutil
from typing import Any

from ._errors import Error

# The programs word their messages for a shell. These are tried in order.
_SPELLINGS = [(re.compile(pattern, re.MULTILINE), spelling) for pattern, spelling in [
    (r"^(rpcheb|fiedler|effres|sparsify): (warning: )?| \(see '\w+ --help'\)", ""),
    (r"\b(A|mass|pairs)\.np[yz]\b", r"\1"),
    (r"so if the other is implied, change the banner to symmetric", "and both are needed"),
    (r"check the file", "check the entries"),
    (r"; --edges keeps as few as you say|, or print it through the disk.*|, or use --edges", ""),
    (r"(; raise| or lower) --oversample", ""),
    (r"\b(give|say) (?=--)", "set "),
    (r"--from npz", "graph=False"),
    (r"--laplacian yes", "laplacian=True"),
    (r"--laplacian no", "laplacian=False"),
    (r"--mirrors (sum|once)", r'mirrors="\1"'),
    (r"rpcheb --method direct", 'method="direct"'),
    (r"--method kmp or auto", 'method="kmp" or "auto"'),
    (r"--largest", "largest_component=True"),
    (r"--(project|compensate|graph|normalized)", r"\1=True"),
    (r"--(count|clusters)", "k"),
    (r"--spectral", "eps"),
    (r"(?<!\S)-j\b", "threads"),
    (r"--(entry|max)-(eps|iter)", r"\1_\2"),
    (r"--(eps|tol|method|threads|seed|mass|mirrors|laplacian)\b", r"\1"),
]]


def respell(message: str) -> str:
    for pattern, spelling in _SPELLINGS:
        message = pattern.sub(spelling, message)
    return message


def find(name: str) -> str:
    program = shutil.which(name, path=os.pathsep.join([os.path.dirname(__file__), *os.get_exec_path()]))
    if program is None:
        raise Error(f"{name} is neither in this package nor on the PATH; install the package with pip")
    return program


def flags(**options: Any) -> list[str]:
    """Leaves out an option that is None."""
    return [f"--{name.replace('_', '-')}={value}" for name, value in options.items() if value is not None]


def switches(**options: object) -> list[str]:
    """Returns the flags that are only on or off."""
    return [f"--{name}" for name, is_on in options.items() if is_on]


def yes_or_no(value: bool | None) -> str | None:
    return {None: None, True: "yes", False: "no"}.get(value, str(value))


def cause_of_death(name: str, status: int, complaint: str) -> str:
    how = f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
    return f"{name} {how}" + (f": {respell(complaint)}" if complaint else "")
