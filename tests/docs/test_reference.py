"""The manual's generated tables and the JSON Schemas, which a script writes from the product."""

import json
from datetime import date

import pytest
import typer
from jsonschema import Draft7Validator
from manual import PAGES, ROOT, page_name

import kitevalue
from awe_profiles.fitting.estimation import FitSettings
from kitevalue import bundled, cli
from kitevalue.inputs.units import KINDS
from kitevalue.readers.document import parse_yaml
from kitevalue.schema.farm import FarmFile
from kitevalue.schema.scenario import Scenario
from scripts import editor_schemas, key_schemas, key_tables, write_reference


def faults(kind, text):
    """To an editor, a date is text."""
    schema = json.loads((bundled.DATA / f"schemas/{kind}.schema.json").read_text(encoding="utf-8"))
    content = json.loads(json.dumps(parse_yaml(text, kind), default=date.isoformat))
    return [error.message for error in Draft7Validator(schema).iter_errors(content)]


def test_they_are_not_stale():
    for path, text in write_reference.texts().items():
        is_current = path.read_text(encoding="utf-8") == text
        assert is_current, f"{page_name(path)} is stale; run `python -m scripts.write_reference`"
        if path.suffix == ".json":
            Draft7Validator.check_schema(json.loads(text))


@pytest.mark.parametrize(
    "model", [Scenario, FarmFile, FitSettings, *KINDS.values()], ids=lambda model: model.__name__
)
def test_every_key_has_a_description_and_a_row(model):
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for name in key_schemas.definitions(model):
        section = editor_schemas.all_definitions()[name]
        for key, schema in section["properties"].items():
            assert schema.get("description"), f"{name}.{key} needs a docstring below it"
            row = f"{key}` | {' | '.join(key_tables.cells(section, key))} |"
            assert row in manual, f"no table of the manual has {name}.{key}"


def test_every_command_has_a_table():
    page = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    commands = typer.main.get_command(cli.app).commands
    assert [name for name in commands if f"| `kitevalue {name}` |" not in page] == []


@pytest.mark.parametrize(
    ("kind", "patterns"),
    [
        ("scenario", ["scenarios/*.yaml", "tests/*/format_1/scenario.yaml"]),
        ("farm", ["scenarios/farms/*.yaml", "tests/*/farm_format_1/farm.yaml"]),
        ("unit", ["data/wings/*.yaml", "data/units/*.yaml", "data/turbines/*.yaml"]),
    ],
)
def test_the_schemas_accept_every_bundled_file(kind, patterns):
    for pattern in patterns:
        paths = sorted(ROOT.glob(pattern))
        assert paths
        for path in paths:
            assert faults(kind, path.read_text(encoding="utf-8")) == [], path


@pytest.mark.parametrize(
    ("old", "new", "is_valid"),
    [
        ("step_hours: 3", "start: 2012-02-01", True),
        ("column: load_mw", "column: 2", True),
        ("  kite:\n", "  nuclear: null\n  pv: {capex_eur_per_kw: 1}\n  kite:\n", True),
        ("  kite:\n", "  h2: {base: technology-data-2030, entry: hydrogen}\n  kite:\n", True),
        ("  DK:\n", "  DK:\n    technologies: {ccs: null, ccgt: {existing_mw: 9}}\n", True),
        ("format: 1\n", "", False),
        ("step_hours: 3", "step_hour: 3", False),
        ("interest_rate: 0.05", "interest_rate: 5", False),
        ("kind: awe", "kind: kite", False),
        ("life_years: 30", "min_load: 0.3", False),
        ("  kite:\n", "  pv: {capex: 1}\n  kite:\n", False),
        (", area_km2: 6200", "", False),
    ],
)
def test_the_scenario_schema_agrees_with_the_product(old, new, is_valid):
    text = bundled.locate("scenario", "denmark").read_text(encoding="utf-8")
    assert old in text
    assert (faults("scenario", text.replace(old, new)) == []) == is_valid


@pytest.mark.parametrize(
    ("kind", "name", "old", "new"),
    [
        ("farm", "jutland", "clearance_m: 10", "clearance: 10"),
        ("farm", "offshore-search", "elevation_deg: 34", "elevation: 34"),
        ("unit", "drag-666kw", "mass_kg: 1050", "mass_kg: -1"),
    ],
)
def test_the_other_schemas_find_a_wrong_key(kind, name, old, new):
    assert faults(kind, bundled.locate(kind, name).read_text(encoding="utf-8").replace(old, new))


def test_init_points_editors_at_the_schemas(tmp_path):
    kitevalue.init(tmp_path)
    for kind in ("scenario", "farm"):
        text = (tmp_path / f"{kind}.yaml").read_text(encoding="utf-8")
        assert text.startswith(f"# yaml-language-server: $schema={kind}.schema.json\n")
        assert (tmp_path / f"{kind}.schema.json").is_file()
        assert faults(kind, text) == []
