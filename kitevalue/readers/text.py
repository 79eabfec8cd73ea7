"""The text of a file, in whichever of the usual encodings it was saved."""

import codecs
import gzip
import zlib
from pathlib import Path

from kitevalue.errors import InputError


def read_bytes(path: Path, count: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(count)
    except FileNotFoundError:
        raise InputError(
            f"{path}: no such file; a path inside a YAML file is relative to that file"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from error


def read_text(path: Path) -> str:
    """With every line ending as a newline."""
    data = read_bytes(path)
    try:
        text = _decoded(gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data)
    except (EOFError, OSError, UnicodeError, zlib.error) as error:
        raise InputError(f"{path}: the file is cut short or damaged; save it again") from error
    if "\0" in text or data.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: this is not a text file; save it as CSV or YAML text")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
