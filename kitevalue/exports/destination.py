"""Where an export goes. It replaces only files that an export wrote and nobody has changed."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from kitevalue.errors import InputError
from kitevalue.results.folders import file_hash
from kitevalue.runtime import atomic

RECORD = ".kitevalue-exports.json"  # the hash of each file that was exported into its folder
_FILE_SUFFIXES = (".csv", ".doc", ".docx", ".lp", ".mps", ".nc", ".xls", ".xlsx")


def names_a_file(path: Path, suffixes: tuple[str, ...]) -> bool:
    return not path.is_dir() and (path.exists() or path.suffix.lower() in suffixes)


def main_file(out: str | Path | None, results_folder: Path | None, default_name: str) -> Path:
    """Find the main file's path: `out` is that file if it ends as one does, and else a folder."""
    if out is None:
        if results_folder is None:
            raise InputError("these results are in no folder; say with `out` where to write")
        return results_folder / "export" / default_name
    path, suffix = Path(out), Path(default_name).suffix
    if not names_a_file(path, _FILE_SUFFIXES):
        return path / default_name
    if path.suffix.lower() != suffix:
        raise InputError(
            f"{path}: this format is written as {suffix}; name such a file or a folder"
        )
    return path


def write_files(main: Path, write: Callable[[Path], None]) -> list[Path]:
    """Let `write` make the main file and any others beside it, and list them, that one first."""
    folder = main.parent
    with _removed_if_empty(folder), atomic.staged(folder) as scratch:
        write(scratch / main.name)
        written = {path.name: file_hash(path) for path in scratch.iterdir()}
        record = _record(folder)
        for name, new in written.items():
            path = folder / name
            is_export = path.is_file() and file_hash(path) in (record.get(name), new)
            if os.path.lexists(path) and not is_export:
                raise InputError(
                    f"{path}: this is no export, or has been changed since; move it away, or "
                    "choose another place with --out"
                )
        (scratch / RECORD).write_text(json.dumps(record | written, indent=2), encoding="utf-8")
    return [main, *(folder / name for name in sorted(written) if name != main.name)]


@contextmanager
def _removed_if_empty(folder: Path) -> Iterator[None]:
    """Leave no new folder behind where an export fails."""
    is_new = not folder.exists()
    try:
        yield
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def _record(folder: Path) -> dict[str, str]:
    try:
        record = json.loads((folder / RECORD).read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}
