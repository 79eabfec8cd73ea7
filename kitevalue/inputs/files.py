"""The files that one scenario or farm names: each read once, and remembered for the manifest."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from kitevalue import bundled
from kitevalue.readers.memory import MemoryFile
from kitevalue.readers.series import Quantity, Role, read_quantity
from kitevalue.readers.table import TABLE_KEYS, Table, read_table
from kitevalue.readers.text import unreadable
from kitevalue.runtime.cache import Cache
from kitevalue.runtime.notes import Notes
from kitevalue.schema.reading import PLAIN, Reading
from kitevalue.schema.resources import Column, PowerColumn, PriceColumn

_MOST_LISTED_FILES = 200


@dataclass
class InputFiles:
    folder: Path
    hashes: dict[str, str] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)
    has_zone: dict[str, bool] = field(default_factory=dict)  # of each file of series
    cache: Cache = field(default_factory=Cache)
    tables: Mapping[str, Path] = field(default_factory=dict)  # those in memory, by their names

    def path(self, name: str) -> Path:
        return self.tables.get(name) or self.folder / Path(name).expanduser()

    def record(self, path: Path) -> Path:
        """Hash a file for the manifest, and return its path."""
        if (name := bundled.shown(path)) not in self.hashes:
            try:
                with path.open("rb") as file:
                    self.hashes[name] = hashlib.file_digest(file, "sha256").hexdigest()
            except OSError as error:
                raise unreadable(path, error) from None
            if isinstance(path, MemoryFile):
                self.notes.assume(
                    "Inputs that are marked (in memory) were given from Python, not as files. Only "
                    "the code that made them can repeat this result."
                )
        return path

    def record_all(self, origin: Path, paths: Sequence[Path]) -> list[str]:
        """Hash files. Very many, such as a zarr store's, get one joint hash under `origin`."""
        apart = replace(self, hashes={})
        for path in paths:
            apart.record(path)
        hashes = apart.hashes
        if len(hashes) > _MOST_LISTED_FILES:
            joined = "".join(hashes.values()).encode()
            hashes = {bundled.shown(origin): hashlib.sha256(joined).hexdigest()}
        self.hashes.update(hashes)
        return list(hashes.values())

    def note_clock(self, name: str, has_zone: bool) -> None:
        self.has_zone[name] = has_zone and self.has_zone.get(name, True)

    def warn_of_mixed_clocks(self) -> None:
        unzoned = [name for name, has_zone in self.has_zone.items() if not has_zone]
        if unzoned and len(unzoned) < len(self.has_zone):
            self.notes.warn(
                f"Some files state their time zone, but not {', '.join(unzoned)}, whose times are "
                "therefore taken as UTC; add `time_zone: UTC` to confirm it, or the right zone."
            )

    def quantity(self, entry: Column | PowerColumn | PriceColumn, role: Role) -> Quantity:
        return self.cache.get_or_compute(
            "quantity",
            (self.path(entry.file), entry, role),
            lambda: read_quantity(self.table(entry.file, entry), entry, role),
        )

    def table(
        self, name: str, reading: Reading = PLAIN, header_keys: tuple[str, ...] = ()
    ) -> Table:
        path = self.path(name)
        content = path, reading.model_dump_json(include=TABLE_KEYS), header_keys
        table = self.cache.get_or_compute(
            "table", content, lambda: read_table(path, reading, header_keys)
        )
        self.record(path)  # after reading, which refuses a huge file without hashing it
        return table
