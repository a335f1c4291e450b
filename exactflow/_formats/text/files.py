"""The one place where files are opened: bounded reading, decoding, and atomic writing."""

import codecs
import errno
import gc
import io
import os
import re
import select
import stat
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Final, TypeAlias

from exactflow._errors import InputError, quote
from exactflow._formats.text.grids import is_workbook, workbook_text
from exactflow._formats.text.packing import (
    MAX_FILE_BYTES,
    PACKED_ENDINGS,
    at_most,
    packed,
    unpacked,
)
from exactflow._progress import ProgressLine

PathLike: TypeAlias = str | os.PathLike[str]

_PIPE_WAIT_SECONDS: Final = 2
_DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/([0-9]{1,6})")
_STREAMS: Final = {"/dev/stdout": 1, "/dev/stderr": 2}
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT: Final = (
    (b"PK\x03\x04", "a zip archive, but no .xlsx workbook. Unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an old Excel workbook. Save it as .xlsx, or the sheet as CSV"),
    (b"\x1f\x8b", "packed twice. Unpack it once"),
    (b"PAR1\x15", "a Parquet file. Save it as CSV, or give it as a DataFrame"),
    (b"BZh91AY", "packed with bzip2. Unpack it, or pack it with gzip"),
    (b"\xfd7zXZ", "packed with xz. Unpack it, or pack it with gzip"),
)


def path_text(path: object) -> str:
    """A user's path as text."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{quote(path)} is not a path. Give the name of a file.")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise InputError(f"{quote(name)} is not a path. Give the name of a file.")
    return name


def ending(path: PathLike) -> str:
    """The ending that names a file's format, in lower case: ".xml" for "Network.XML.gz"."""
    stem, last = os.path.splitext(path_text(path).lower())
    return os.path.splitext(stem)[1] if last in PACKED_ENDINGS else last


def file_beside(folder: str, names: Sequence[str]) -> str | None:
    """The first of these files that is in the folder, in whatever letter case."""
    try:
        present = {name.casefold(): name for name in sorted(os.listdir(folder or "."))}
    except OSError:
        present = {}
    for name in names:
        for spelling in name, present.get(name.casefold(), name):
            if os.path.isfile(path := os.path.join(folder, spelling)):
                return path
    return None


@contextmanager
def naming(place: PathLike) -> Iterator[None]:
    """Put `place` in front of the message of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{os.fspath(place)}: {error}") from None


@contextmanager
def reading() -> Iterator[None]:
    """Show progress, and pause the collector: reading makes very many objects and no garbage."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        with ProgressLine("Reading"):
            yield
    finally:
        if was_on:
            gc.enable()


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """A file's text: unpacked, decoded, and with "\\n" for every line end."""
    return read_noted_text(path, encoding, None)[0]


def read_noted_text(
    path: PathLike, encoding: str | None, decimal_mark: object
) -> tuple[str, list[str]]:
    """`read_text`, with the notes of `decode`."""
    data = read_bytes(path)
    with naming(path):
        return decode(data, encoding, decimal_mark)


def read_bytes(path: PathLike) -> bytes:
    """The content of a file or a pipe, unpacked if it is gzip or zstd."""
    name = path_text(path)
    with naming(name):
        try:
            data = _content(name)
        except FileNotFoundError:
            raise InputError("There is no such file. Check the path.") from None
        except OSError as error:
            raise InputError(f"It cannot be read: {_cause(error)}. Check the path.") from None
        data = unpacked(data)
        if not data:
            raise InputError("The file is empty. Check that it was saved.")
        return data


def decode(data: bytes, encoding: str | None, decimal_mark: object) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be assumed.

    A byte-order mark wins over `encoding`. With neither, the text is UTF-8 if it can be, and
    else Windows-1252. A workbook gives its sheet as CSV, with that decimal mark.
    """
    if is_workbook(data):
        return workbook_text(data, decimal_mark)
    for signature, advice in _NOT_TEXT:
        if data.startswith(signature):
            raise InputError(f"This is {advice}.")
    if data.startswith((b"ustar\0", b"ustar  \0"), 257):
        raise InputError("This is a tar archive. Unpack it, and name a file or a folder in it.")
    known = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    known = known or _unmarked_utf16(data) or ("utf-8" if _is_meant_as_utf8(data) else None)
    text, notes = _decoded(data, known or "windows-1252"), []
    if not known:
        notes.append(
            "The text is not UTF-8 and was read as Windows-1252. If names look wrong, name the "
            "code page (option encoding)."
        )
    if "\0" in text:
        raise InputError("This is not a text file: it holds zero bytes. Save it as UTF-8 text.")
    # Old Windows programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n"), notes


def lines_of(text: str) -> Iterator[str]:
    """The lines with their ends, one at a time. Only "\\n" ends a line, as in an editor."""
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end


def check_writable(path: PathLike, *, keeping: PathLike | None = None) -> None:
    """Raise now the `InputError` that `write_atomically` would raise after a long computation.

    `keeping` is the input, which the output must not replace.
    """
    name = path_text(path)
    if keeping and all(map(os.path.isfile, (name, keeping))) and os.path.samefile(name, keeping):
        raise InputError(f"{name} is the file that is being read. Choose another name to write.")
    with _writing(name):
        if _descriptor(name) is None and (target := _replaceable(name)):
            descriptor, temporary = _create_beside(target)
            os.close(descriptor)
            os.unlink(temporary)


def make_folder(path: str) -> None:
    try:
        os.makedirs(path, exist_ok=True)
    except (OSError, ValueError):
        raise InputError(f"The folder {path} cannot be made. Choose another for -o.") from None


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Write all of `content` or leave the old file as it was. It is packed if its name says."""
    name = path_text(path)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    data = packed(data, name)
    with _writing(name):
        if (descriptor := _descriptor(name)) is not None:
            sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif target := _replaceable(name):
            _replace(target, data)
        else:
            with open(name, "wb") as stream:
                stream.write(data)


def _content(name: str) -> bytes:
    status = os.stat(name)
    if stat.S_ISDIR(status.st_mode):
        raise InputError("This is a folder. Name a file in it.")
    is_pipe = stat.S_ISFIFO(status.st_mode)
    if not is_pipe and not stat.S_ISREG(status.st_mode):
        raise InputError("This is a device, not a file. Name a file.")
    too_large = InputError(
        f"The file is past the limit of {MAX_FILE_BYTES:,} bytes. Cut out the part that you need."
    )
    if status.st_size > MAX_FILE_BYTES:
        raise too_large
    with _open_pipe(name) if is_pipe and os.name == "posix" else open(name, "rb") as stream:
        return at_most(stream, MAX_FILE_BYTES, too_large)


def _open_pipe(name: str) -> io.BufferedReader:
    """A plain `open` would wait for ever on a pipe that nobody writes to."""
    descriptor = os.open(name, os.O_RDONLY | os.O_NONBLOCK)
    select.select([descriptor], [], [], _PIPE_WAIT_SECONDS)
    os.set_blocking(descriptor, True)
    return open(descriptor, "rb")


def _unmarked_utf16(data: bytes) -> str | None:
    """Nearly every other byte of such a file is zero, as its keys and numbers are ASCII."""
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 4 + min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_meant_as_utf8(data: bytes) -> bool:
    """A stray byte must be pointed out, and not garble all the accents that are right."""
    if data.isascii():
        return True
    valid = data.decode(errors="ignore")
    return len(data) - len(valid.encode()) <= len(valid) - len(valid.encode("ascii", "ignore"))


def _decoded(data: bytes, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name in ("punycode", "idna", "unicode-escape"):
            raise LookupError
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line} is not valid {encoding} text. Save the file as UTF-8, or name its "
            "code page (option encoding)."
        ) from None
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f'{quote(encoding)} is not a known encoding. Name one like "utf-8" or "cp1250".'
        ) from None


@contextmanager
def _writing(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = "its folder does not exist" if error.errno == errno.ENOENT else _cause(error)
        raise InputError(f"{name} cannot be written: {cause}. Choose another path.") from None


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def _descriptor(name: str) -> int | None:
    """An open stream must be written to, not replaced, even when it leads to a file."""
    match = _DESCRIPTOR.fullmatch(name)
    return int(match[1]) if match else _STREAMS.get(name)


def _replaceable(name: str) -> str | None:
    """The file behind any links, or `None` for a pipe or a device."""
    if os.path.isdir(name) or name.endswith(("/", os.sep)):
        raise OSError(errno.EISDIR, "it is a folder")
    with suppress(FileNotFoundError):
        mode = os.stat(name).st_mode
        if not os.access(name, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        if not stat.S_ISREG(mode):
            return None
    return os.path.realpath(name)


def _create_beside(target: str) -> tuple[int, str]:
    # Unlike `tempfile`, this leaves the permissions to the user's umask.
    temporary = os.path.join(os.path.dirname(target), f".exactflow-{os.urandom(8).hex()}.tmp")
    flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
    return os.open(temporary, flags, 0o666), temporary


def _replace(target: str, data: bytes) -> None:
    descriptor, temporary = _create_beside(target)
    try:
        with open(descriptor, "wb") as stream:
            # The file may be new, and some file systems have no permissions.
            with suppress(OSError):
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            stream.write(data)
            stream.flush()
            os.fsync(descriptor)
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise
