"""A process of rpcheb --each, and the .npy records that it takes and gives."""

import enum
import fcntl
import functools
import io
import mmap
import os
import subprocess
import sys
import tempfile
import termios
import weakref
from collections.abc import Callable, Sequence
from typing import IO, Any, NamedTuple, cast

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from . import _programs
from ._errors import Error, InputError

USAGE_ERROR = 2


class DiedIdle(Error):
    """The process ended before it read any of a request, which is therefore not to blame."""


class Request(enum.IntEnum):
    SOLVE = 1
    SOLVE_FROM = 2
    APPLY = 3
    MATRIX = 4
    VALUES = 5
    LOGDET = 6
    INVERSE_DIAGONAL = 7
    DRAW = 8
    SOLVE_WITHIN = 9
    FIXED_MATRIX = 10


# These requests are answered with an array like their first.
LIKE_FOR_LIKE = (Request.SOLVE, Request.SOLVE_FROM, Request.SOLVE_WITHIN, Request.APPLY, Request.DRAW)


class Status(enum.IntEnum):
    DONE = 0
    REFUSED = 1
    INACCURATE = 3


class Reply(NamedTuple):
    status: int
    seconds: float
    message: str
    bounds: NDArray[np.float64]
    x: NDArray[np.float64]


# NumPy takes longer over a header than the pipe does over a small vector, so both directions are cached.
@functools.lru_cache
def _header(dtype: str, shape: tuple[int, ...], by_columns: bool) -> bytes:
    text = io.BytesIO()
    fields = {"descr": dtype, "fortran_order": by_columns, "shape": shape}
    npy.write_array_header_1_0(text, fields)  # type: ignore[no-untyped-call]
    return text.getvalue()


@functools.lru_cache
def _parse_header(sized_text: bytes) -> Any:
    return npy.read_array_header_1_0(io.BytesIO(sized_text))  # type: ignore[no-untyped-call]


def _bytes_of(array: NDArray[Any]) -> memoryview:
    return array.reshape(-1, order="A").view(np.uint8).data


def _touched(shape: tuple[int, ...]) -> NDArray[np.float64]:
    """Returns an array whose pages are in place. That is slow, so it is done while rpcheb works."""
    array = np.empty(shape, order="F")
    _bytes_of(array)[::mmap.PAGESIZE] = bytes(-(-array.nbytes // mmap.PAGESIZE))
    return array


def _respell(message: str) -> str:
    """A Solver has no option graph. Most replies have no message, and are spared the search."""
    return message and _programs.respell(message.replace("give --graph", "give its Laplacian instead"))


def _end(process: "subprocess.Popen[bytes]", files: Sequence[IO[bytes]]) -> None:
    for file in files:
        file.close()
    try:
        process.wait(timeout=1)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Dialogue:
    """One process, which ends when this is closed or collected, or with Python. It serves one thread at a time."""

    def __init__(self, flags: Sequence[str]) -> None:
        program = _programs.find("rpcheb")
        self._sent = 0  # The bytes of the last request.
        self._complaints = tempfile.TemporaryFile(buffering=0)
        # In a session of its own, an idle solver outlives a Ctrl-C that was meant for something else.
        self._process = subprocess.Popen([program, "--each", "--quiet", *flags], bufsize=0, start_new_session=True,
                                         stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._complaints)
        self._requests, self._replies = cast(io.FileIO, self._process.stdin), cast(io.FileIO, self._process.stdout)
        self.close = weakref.finalize(self, _end, self._process, [self._requests, self._replies, self._complaints])
        _dialogues.add(self)

    @property
    def is_open(self) -> bool:
        return self.close.alive

    def ask(self, request: Request, *arrays: NDArray[Any], meanwhile: Callable[[], None] = lambda: None) -> Reply:
        """Makes one exchange. Any exception leaves it half done, and so ends the process."""
        self._sent = 0
        try:
            try:
                for array in (np.array([request], np.int32), *arrays):
                    self._send(array if array.flags.forc else np.ascontiguousarray(array))
            except BrokenPipeError:
                raise self._obituary() from None
            meanwhile()
            room = _touched(arrays[0].shape) if request in LIKE_FOR_LIKE else None
            (status, seconds), message, bounds, x = self._record(), self._record(), self._record(), self._record(room)
            return Reply(int(status), float(seconds), _respell(message.tobytes().decode(errors="replace")), bounds, x)
        except BaseException:
            self._process.kill()
            self.close()
            raise

    def _send(self, array: NDArray[Any]) -> None:
        self._write(memoryview(_header(array.dtype.str, array.shape, array.flags.f_contiguous)))
        self._write(_bytes_of(array))

    def _write(self, data: memoryview) -> None:
        while data:
            count = self._requests.write(data)
            self._sent += count
            data = data[count:]

    def _fill(self, space: memoryview) -> None:
        while space:
            count = self._replies.readinto(space)
            if not count:
                raise self._obituary()
            space = space[count:]

    def _read(self, size: int) -> bytes:
        data = bytearray(size)
        self._fill(memoryview(data))
        return bytes(data)

    def _record(self, room: NDArray[np.float64] | None = None) -> NDArray[Any]:
        """Reads an array, into the given one if that has its shape."""
        size = self._read(npy.MAGIC_LEN + 2)[npy.MAGIC_LEN:]
        shape, by_columns, dtype = _parse_header(size + self._read(int.from_bytes(size, "little")))
        if room is None or room.shape != shape:
            room = np.empty(shape, dtype, order="F" if by_columns else "C")
        self._fill(_bytes_of(room))
        return room

    def _obituary(self) -> Error:
        status = self._process.wait()
        self._complaints.seek(0)
        complaint = self._complaints.read().decode(errors="replace").strip()
        if status == USAGE_ERROR and complaint.startswith("rpcheb: "):
            return InputError(_respell(complaint))
        unread = int.from_bytes(fcntl.ioctl(self._requests, termios.FIONREAD, bytes(4)), sys.byteorder)
        kind = DiedIdle if unread == self._sent else Error
        return kind(_programs.cause_of_death("rpcheb", status, complaint))

    def disown(self) -> None:
        """Lets go of a process that belongs to this one's parent."""
        self._process.returncode = 0
        self.close()


_dialogues: "weakref.WeakSet[Dialogue]" = weakref.WeakSet()


def _after_fork() -> None:
    for dialogue in list(_dialogues):
        dialogue.disown()


os.register_at_fork(after_in_child=_after_fork)
