"""List what users' programs may rely on, one fact a line.

At a release, `python tests/public_interface.py > tests/release/interface.txt` records the list.
"""

import inspect
import json
import tempfile
from pathlib import Path

import typer
from examples import ALL_FEATURES, write_three_regions

import kitevalue
from kitevalue import bundled
from kitevalue.cli import app

_STUDIES = {
    "study.deployment": {"costs_meur_per_mw": [1], "capex_eur_per_kw": [900]},
    "study.variants": {"dear": {"turbine_capex_scale": 1.2}},
    "study.grid": {"interest_rate_scale": [1.2]},
    "study.tornado": {"inputs": {"turbine_capex_scale": [0.9, 1.1]}},
    "study.monte_carlo": {
        "cost_meur_per_mw": 1,
        "draws": 2,
        "inputs": {"turbine_capex_scale": {"uniform": [0.9, 1.1]}},
    },
}


def python_names():
    for name in kitevalue.__all__:
        member = getattr(kitevalue, name)
        yield f"name {name}"
        if inspect.isfunction(member):
            for place, parameter in enumerate(inspect.signature(member).parameters.values()):
                yield f"argument {name}({parameter.name})"  # which may gain a default
                if parameter.default is not parameter.empty:
                    yield f"argument {name}({parameter.name}={parameter.default!r})"
                if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                    yield f"argument {name}({parameter.name}) in place {place + 1}"
        else:
            inherited = dir(Exception) if issubclass(member, Exception) else ()
            attributes = {*dir(member), *inspect.get_annotations(member)} - set(inherited)
            yield from (f"attribute {name}.{key}" for key in attributes if key[0] != "_")
            yield from (f"base {name}({base.__name__})" for base in member.__mro__[1:-1])


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        for place, parameter in enumerate(command.params):
            for flag in parameter.opts:
                shown = flag if flag.startswith("-") else f"argument {place + 1}"
                yield f"flag {name} {shown} = {parameter.default}"


def yaml_keys():
    """Take the keys from the JSON Schemas, which another test holds to the models."""
    for file in sorted((bundled.DATA / "schemas").glob("*.json")):
        schema = json.loads(file.read_text(encoding="utf-8"))
        yield from _keys(schema, schema["definitions"], f"key {file.name.split('.')[0]}")


def _keys(node, definitions, path):
    if not isinstance(node, dict):
        return
    if "$ref" in node:
        yield from _keys(definitions[node["$ref"].split("/")[-1]], definitions, path)
    yield from (f"{path} takes {value}" for value in node.get("enum", ()))
    if kind := node.get("if", {}).get("properties", {}).get("kind"):
        yield from _keys(node["then"], definitions, f"{path}[{kind['const']}]")
    for part in (*node.get("anyOf", ()), *node.get("allOf", ())):
        yield from _keys(part, definitions, path)
    for container in ("items", "additionalProperties"):
        yield from _keys(node.get(container), definitions, f"{path}.*")
    for key, part in node.get("properties", {}).items():
        default = f" = {json.dumps(part['default'])}" if "default" in part else ""
        yield f"{path}.{key}{default}"
        yield from _keys(part, definitions, f"{path}.{key}")


def bundled_names():
    kinds = ("costs", "turbines", "units", "wings")
    folders = [bundled.SCENARIOS, bundled.SCENARIOS / "farms", *(bundled.DATA / k for k in kinds)]
    for folder in folders:
        yield from (f"bundled {folder.name}/{file.stem}" for file in folder.glob("*.yaml"))


def result_files():
    """Run a system with every feature and study, a comparison and a farm, and list their files."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch)
        scenario = write_three_regions(out, years=True)
        overrides = ALL_FEATURES | _STUDIES | {"study.awe_shares": [0.1]}
        run = kitevalue.run(scenario, out / "run", overrides=overrides, workers=1, progress=False)
        kitevalue.compare([out / "run", out / "run"], out / "compare", names=["a", "b"])
        farm = kitevalue.farm("egmond-aan-zee", out / "farm", progress=False)
        yield from (f"variable run {name}" for name in run.dataset.variables)
        yield from (f"variable farm {name}" for name in farm.dataset.variables)
        yield from (f"record run {key}" for key in run.manifest)
        yield from (f"record farm {key}" for key in farm.summary)
        for file in out.glob("*/[!.]*"):
            name = file.relative_to(out).as_posix()
            yield f"file {name}"
            if file.suffix == ".csv":
                header = file.read_text(encoding="utf-8").partition("\n")[0]
                yield from (f"column {name} {column}" for column in header.split(","))


PARTS = (python_names, flags, yaml_keys, bundled_names, result_files)

if __name__ == "__main__":
    for part in PARTS:
        print(f"[{part.__name__}]", *sorted(set(part())), sep="\n")
