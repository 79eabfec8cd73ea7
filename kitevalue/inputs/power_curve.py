"""A user's power curve: a table, an awesIO file, or a YAML file that holds or names one."""

import re
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from awe_profiles.power_curve import OPTIONAL_COLUMNS, Curve, PowerCurve, listed, without_failures
from awe_profiles.validated import NonNegative, Validated
from kitevalue.errors import InputError, suggestion
from kitevalue.inputs.files import InputFiles
from kitevalue.readers.document import FORMAT, Document
from kitevalue.readers.formats.awesio import read_awesio
from kitevalue.readers.table import Table, name_key, read_table
from kitevalue.readers.text import read_text
from kitevalue.runtime.notes import Notes

_KILOWATTS = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
_SPEED_WORD = r"(?:wind_?speeds?|speeds?|wind|ws|v)"
_SPEED_UNIT = r"(?:_(?:m/s|m_per_s|m_s|mps|ms))?"
_SPEED = re.compile(
    rf"{_SPEED_WORD}{_SPEED_UNIT}(?:_?(?:at_)?(?P<height>\d+(?:\.\d+)?)_?m)?{_SPEED_UNIT}"
)
_POWER = re.compile(
    r"(?:(?:mean|average|net|electric|electrical|cycle|padmount)_)*power(?:_output)?"
    r"(?:_(?P<unit>w|kw|mw))?"
)
# To pass over such a column in silence would put an estimate in the place of the user's values.
_NEAR_MISS = re.compile(r"(tension|thrust|reel|period|(air_)?density|success(ful)?)(_.*)?")
# Two numbers with a separator between them, or a header that names a wind speed or a power.
_TABLE_ROW = re.compile(
    r"(?im)^[^:\[\n]*\d[\" ]*[,;|\t][\" ]*\S?\d|^\"?(speed|wind|power)[^:\n]*[,;|\t]"
)
_STATUSES = ("flying", "rated", "landed", "cut_out", "failed")
_FASTEST_M_PER_S = 75


class CurveSource(Validated):
    """The keys of a YAML file that say where the curve is."""

    file: str | None = None
    """A table or an awesIO file. Other keys replace what it gives, except its height."""
    power_curve: tuple[tuple[NonNegative, float], ...] | None = None
    """In place of `file`, pairs of `[m/s, kW]`."""
    curves: tuple[Curve, ...] | None = None

    @model_validator(mode="after")
    def _is_one(self) -> Self:
        if sum(map(bool, (self.file, self.power_curve, self.curves))) != 1:
            raise ValueError("give exactly one of file, power_curve and curves")
        return self


def is_power_curve(path: Path) -> bool:
    """Tell a curve from a wing. Any table or awesIO file counts, to be refused as what it is."""
    try:
        text = read_text(path)
    except InputError:
        return False
    return _layout(text) in ("table", "awesio") or _has_key(text, "kind", r"[\"']?(?i:curve)\b")


def read_power_curve(
    path: Path, files: InputFiles, changes: dict[str, Any] | None = None
) -> PowerCurve:
    """Read a curve, with `changes` to its keys. What had to be assumed joins its `assumptions`."""
    changes = changes or {}
    if _layout(read_text(files.record(path))) == "keys":
        document = Document(path, Document.read(path).tree, tuple(changes))
        given = document.content() | changes
        if changes.keys() & CurveSource.model_fields.keys() and "evidence" not in changes:
            given.pop("evidence", None)  # it was said of other points
        source = {key: given.pop(key) for key in CurveSource.model_fields if key in given}
        found, notes = _read_source(document, document.validated(CurveSource, source), files)
    else:
        document = Document(path, {}, tuple(changes))
        given = {"format": FORMAT, "kind": "curve"} | changes
        found, notes = _read_data(path)

    height_m = found.get("operating_height_m")
    if height_m is None and "operating_height_m" not in given:
        raise InputError(
            f"{path}: the height of the wind speeds is not given; name a table's column like "
            "speed_200m, or set operating_height_m in a YAML file of `kind: curve`"
        )
    if height_m is not None and given.get("operating_height_m", height_m) != height_m:
        raise document.error(
            ["operating_height_m"], f"the curve's speeds are at {height_m:g} m; remove this key"
        )
    peak_kw = max(max(curve.power_kw) for curve in found["curves"])
    if "rated_power_kw" not in found | given:
        notes.append(f"The rating is the peak of the curve, {peak_kw:g} kW.")
    unit = document.validated(PowerCurve, {"rated_power_kw": peak_kw} | found | given)
    assumptions = (*unit.assumptions, *notes, *_assumed_rules(unit))
    return unit.model_copy(update={"assumptions": assumptions})


def _has_key(text: str, key: str, value: str = "") -> bool:
    return bool(re.search(rf"(?m)^([^#\n]*[{{,])?[^\S\n]*[\"']?({key})[\"']?\s*:\s*{value}", text))


def _layout(text: str) -> Literal["keys", "awesio", "table", "other"]:
    head = text[:20_000]
    if _has_key(head, "format", r"[\"']?\d") or _has_key(head, "kind|rated_power_kw"):
        return "keys"
    if _has_key(text, "awesIO_version|power_curves"):
        return "awesio"
    return "table" if _TABLE_ROW.search(head) else "other"


def _read_source(
    document: Document, source: CurveSource, files: InputFiles
) -> tuple[dict[str, Any], list[str]]:
    if source.file:
        path = files.record(document.path.parent / Path(source.file).expanduser())
        if _layout(read_text(path)) == "keys":
            raise document.error(["file"], f"{path} is neither a table nor awesIO; name one")
        return _read_data(path)
    if source.power_curve:
        speeds, power_kw = zip(*source.power_curve, strict=True)
        columns = {"speeds_m_per_s": speeds, "power_kw": power_kw}
        return {"curves": [document.validated(Curve, columns, ["power_curve"])]}, []
    return {"curves": source.curves}, []


def _read_data(path: Path) -> tuple[dict[str, Any], list[str]]:
    if _layout(read_text(path)) == "awesio":
        return read_awesio(path, found := Notes()), found.assumptions
    table = read_table(path)
    speed_name, speed = _column(table, _SPEED, "wind speed in m/s", "speed_200m")
    power_name, power = _column(table, _POWER, "electrical power", "power_kw")
    if not power["unit"]:
        raise table.error("no unit; name it power_w, power_kw or power_mw", column=power_name)
    points = pd.DataFrame(
        {
            "speeds_m_per_s": table.numbers(speed_name, 0, _FASTEST_M_PER_S),
            "power_kw": table.numbers(power_name) * _KILOWATTS[power["unit"]],
            "failed": _failed(table),
            **_optional_columns(table),
        },
        table.cells.index,
    ).drop_duplicates()
    if (repeated := points["speeds_m_per_s"].duplicated()).any():
        raise table.error("this speed appears twice; remove one", repeated.idxmax(), speed_name)
    # A unit that flies against the wind draws power, but never several times its peak.
    if (marks := points["power_kw"] < -2 * points["power_kw"].max()).any() and not marks.all():
        raise table.error(
            "far below zero; give generated power as positive, and remove rows with no data",
            marks.idxmax(),
            power_name,
        )
    columns, notes = without_failures(points)
    keys: dict[str, Any] = {"curves": [Document(path, {}).validated(Curve, columns)]}
    if speed["height"]:
        keys["operating_height_m"] = float(speed["height"])
    return keys, notes


def _column(
    table: Table, pattern: re.Pattern[str], meaning: str, example: str
) -> tuple[str, re.Match[str]]:
    names = list(table.cells.columns)
    found = [(name, match) for name in names if (match := pattern.fullmatch(name_key(name)))]
    if not found:
        raise table.error(
            f"no column of {meaning} among {', '.join(names)}; name it like {example}"
        )
    if len(found) > 1:
        raise table.error(
            f"{' and '.join(name for name, _ in found)} each give the {meaning}; keep one"
        )
    return found[0]


def _failed(table: Table) -> np.ndarray:
    if not (column := table.find("status")):
        return np.zeros(len(table.cells), bool)
    statuses = table.texts(column).map(name_key)
    for line, status in statuses[~statuses.isin(_STATUSES)].items():
        raise table.error(f"'{status}' is unknown; {suggestion(status, _STATUSES)}", line, column)
    if (failed := (statuses == "failed").to_numpy()).all():
        raise table.error("every point has failed; give some that have not", column=column)
    return failed


def _optional_columns(table: Table) -> dict[str, np.ndarray]:
    for name in table.cells.columns:
        if _NEAR_MISS.fullmatch(key := name_key(name)) and key not in OPTIONAL_COLUMNS:
            raise table.error(
                f"this column is not read; remove it, or {suggestion(key, OPTIONAL_COLUMNS)}",
                column=name,
            )
    return {
        name: table.numbers(name, -np.inf if name.endswith("_kw") else 0)
        for name in OPTIONAL_COLUMNS
        if table.find(name)
    }


def _assumed_rules(unit: PowerCurve) -> list[str]:
    """State where the power follows from a rule, and not from the curve's points."""
    height, storm = f"{unit.operating_height_m:g} m", unit.effective_cut_out_m_per_s
    notes = []
    if len(unit.curves) == 1:
        notes.append(f"The power follows the wind at {height} alone, whatever the shear.")
    if unit.cut_out_m_per_s is None:
        notes.append(
            f"The cut-out is the last speed with power, {storm:g} m/s at {height}; "
            "cut_out_m_per_s sets another."
        )
    for curve in unit.curves:
        first, last = curve.running_m_per_s[[0, -1]]
        speeds, landed = np.array(curve.speeds_m_per_s), np.array(curve.power_kw) <= 0
        if not landed[0] and curve.power_kw[0] > unit.rated_power_kw / 10:
            notes.append(f"There is no power below {first:g} m/s, where the curve starts.")
        if len(gaps := speeds[landed & (first < speeds) & (speeds < last)]):
            notes.append(
                f"The curve has no power at {listed(gaps)} m/s, between speeds with power. If "
                "that marks missing results, remove those points."
            )
        if last < storm and not np.any((last < speeds) & (speeds < storm)):
            notes.append(f"The power at {last:g} m/s holds up to the cut-out of {storm:g} m/s.")
    return list(dict.fromkeys(notes))
