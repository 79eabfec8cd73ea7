"""The data and scenarios that come with the package."""

from pathlib import Path

from kitevalue.errors import InputError, suggestion

# A wheel holds both folders inside the package, and a checkout beside it.
_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE if (_PACKAGE / "data").is_dir() else _PACKAGE.parent
DATA = ROOT / "data"
SCENARIOS = ROOT / "scenarios"
_FOLDERS = {
    "scenario": [SCENARIOS],
    "farm": [SCENARIOS / "farms"],
    "wing": [DATA / "wings"],
    "turbine": [DATA / "turbines"],
    "unit": [DATA / "units", DATA / "wings", DATA / "turbines"],
    "cost set": [DATA / "costs"],
}


def locate(kind: str, name_or_path: str | Path, folder: Path = Path()) -> Path:
    """Find the file that a user means: a path relative to `folder`, or else a bundled name."""
    path = folder / Path(name_or_path).expanduser()
    bundled = {file.stem: file for home in _FOLDERS[kind] for file in sorted(home.glob("*.yaml"))}
    if path.is_file():
        return path
    if str(name_or_path) in bundled:
        return bundled[str(name_or_path)]
    if path.is_dir():
        raise InputError(f"{path} is a folder; name the {kind}'s file")
    raise InputError(
        f"{path} is neither a file nor a bundled {kind}; give the path of a file, or "
        f"{suggestion(str(name_or_path), bundled).replace('did you mean', 'try').rstrip('?')}"
    )


def cost_families() -> dict[str, dict[int, Path]]:
    """List the cost sets that exist for several years, by their name without the year."""
    families: dict[str, dict[int, Path]] = {}
    for path in sorted((DATA / "costs").glob("*-[0-9][0-9][0-9][0-9].yaml")):
        family, _, year = path.stem.rpartition("-")
        families.setdefault(family, {})[int(year)] = path
    return {family: paths for family, paths in families.items() if len(paths) > 1}


def shown(path: Path) -> str:
    """Spell a path for results. That of a bundled file does not depend on the installation."""
    resolved = path.resolve()
    if any(resolved.is_relative_to(folder) for folder in (DATA, SCENARIOS)):
        return f"kitevalue/{resolved.relative_to(ROOT).as_posix()}"
    return str(path)
