"""The unit that a farm file names, with the changes that it makes to it."""

from typing import Any

from awe_profiles.farm.units.kinds import Description
from awe_profiles.farm.units.loyd_ring import LoydRing
from awe_profiles.flight.circular_kite import CircularKite
from awe_profiles.flight.wing import DragWing
from awe_profiles.turbine import Turbine
from kitevalue.errors import suggestion
from kitevalue.input_files import InputFiles
from kitevalue.readers.document import FORMAT, Document, Keys
from kitevalue.scenario import locate

KINDS: dict[str, type[Description]] = {
    "drag": DragWing,
    "ring": LoydRing,
    "circular": CircularKite,
    "turbine": Turbine,
}


def load_unit(document: Document, written: Any, files: InputFiles) -> Description:
    """From a name or a path, or from keys with an optional `base`."""
    changes = dict(written) if isinstance(written, dict) else {"base": written}
    content: dict[str, Any] = {"format": FORMAT}
    if "base" in changes:
        if not isinstance(name := changes.pop("base"), str):
            raise document.error(["unit"], "give a bundled name or a path, like `unit: m600-flown`")
        base = Document.read(files.record(locate(document, ["unit"], "unit", name)))
        content = base.content()
        _validated(base, content, [])
    return _validated(document, _merged(content, changes), ["unit"])


def _validated(document: Document, content: dict[str, Any], within: Keys) -> Description:
    kind = str(content.get("kind", "turbine" if "hub_height_m" in content else "drag"))
    if kind not in KINDS:
        raise document.error([*within, "kind"], f"unknown kind; {suggestion(kind, KINDS)}")
    schema = KINDS[kind]
    own = {
        key: value for key, value in content.items() if key != "kind" or key in schema.model_fields
    }
    return document.validated(schema, own, within)


def _merged(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _merged(base.get(key), value) for key, value in changes.items()}
