"""gzip and zstd, with a limit on what a small file may unpack to."""

import gzip
import io
import re
import sys
import zlib
from importlib import import_module
from typing import Any, Final

from exactflow._errors import InputError

MAX_FILE_BYTES: Final = 2**30
MAX_PACKING_RATIO: Final = 200
ALWAYS_UNPACKED_BYTES: Final = 2**24
PACKED_ENDINGS: Final = (".gz", ".zst")

_CHUNK_BYTES: Final = 2**20
# A frame of data, or one to be skipped, as pzstd starts a file with.
_ZSTD_FRAME = re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18")


def unpacked(data: bytes) -> bytes:
    """The data itself, unless it is packed."""
    if data.startswith(b"\x1f\x8b"):
        kind, stream, damage = "gzip", gzip.GzipFile(fileobj=io.BytesIO(data)), zlib.error
    elif _ZSTD_FRAME.match(data):
        zstd = _zstd()
        kind, stream, damage = "zstd", zstd.ZstdFile(io.BytesIO(data)), zstd.ZstdError
    else:
        return data
    limit = unpacked_limit(data)
    too_large = InputError(
        f"Unpacked, the file is past the limit of {limit:,} bytes for a {kind} file of its size. "
        "If it really is that large, unpack it first."
    )
    try:
        with stream:
            return at_most(stream, limit, too_large)
    except (OSError, EOFError, damage) as error:
        if "too much memory" in str(error):  # As after "zstd --long=30".
            raise InputError(
                "The zstd file was packed with too long a window. Unpack it first, with "
                "zstd -d --long=31."
            ) from None
        raise InputError(f"The {kind} file is damaged or cut short. Get a new copy.") from None


def packed(data: bytes, name: str) -> bytes:
    """As the name's ending asks."""
    if name.lower().endswith(".gz"):
        return gzip.compress(data, compresslevel=6, mtime=0)
    return bytes(_zstd().compress(data)) if name.lower().endswith(".zst") else data


def unpacked_limit(data: bytes) -> int:
    return min(MAX_FILE_BYTES, max(ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * len(data)))


def at_most(stream: io.BufferedIOBase, limit: int, too_large: InputError) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        content.write(chunk)
        if content.tell() > limit:
            raise too_large
    return content.getvalue()


def missing_extra(subject: str) -> InputError:
    return InputError(
        f'{subject} needs the extra "formats". Install it from exactflow\'s folder: '
        'pip install ".[formats]"'
    )


def _zstd() -> Any:
    try:
        return import_module(
            "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
        )
    except ImportError:
        raise missing_extra("A file that is packed with zstd") from None
