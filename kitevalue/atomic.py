"""Writing that either completes or leaves what was there."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kitevalue.errors import InputError

_SCRATCH = ".kitevalue-partial-"


def require_writable(folder: Path) -> None:
    """Fail now, not after a long computation, if nothing can be written into this folder."""
    with staged(next(path for path in (folder, *folder.absolute().parents) if path.exists())):
        pass


def is_empty(folder: Path) -> bool:
    """Absent, or with nothing but what a killed run left half written."""
    return not folder.exists() or (
        folder.is_dir() and all(path.name.startswith(_SCRATCH) for path in folder.iterdir())
    )


def write_text(path: Path, text: str) -> None:
    with staged(path.parent) as scratch:
        (scratch / path.name).write_text(text, encoding="utf-8", newline="\n")


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Gives a scratch folder, whose files move into `folder` only once all of them are written."""
    scratch = folder / f"{_SCRATCH}{uuid.uuid4().hex[:8]}"  # a rename needs one file system
    try:
        scratch.mkdir(parents=True)
        yield scratch
        for path in list(scratch.iterdir()):
            path.replace(folder / path.name)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write there ({error.strerror}); choose another place"
        ) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
