"""On every page the links lead somewhere, and the examples fit the product without being run."""

import ast
import inspect
import json
import re
import tomllib
from datetime import date
from functools import cache

import pytest
import typer
from jsonschema import Draft7Validator
from manual import FENCED, PAGES, ROOT, blocks, command_lines, page_name

import kitevalue
from kitevalue import bundled, cli
from kitevalue.inputs.overrides import parse_overrides
from kitevalue.inputs.scenario import load_scenario
from kitevalue.readers.document import parse_yaml
from kitevalue.schema.cost_set import CostSet
from scripts.reference_tables import GENERATED

every_page = pytest.mark.parametrize("page", PAGES, ids=page_name)


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def links(page):
    """The file and the anchor of each link within the repository."""
    for target in re.findall(r'(?:\]\(|src=")([^)"\s]+)', prose(page)):
        path, _, anchor = target.partition("#")
        if "://" not in path:
            yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"(?m)^#+ (.*)$", prose(page))
    return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


@every_page
def test_links_and_anchors(page):
    assert [
        f"{path}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ] == []


def test_the_readme_leads_to_every_page():
    linked = {path for path, _ in links(ROOT / "README.md")}
    assert [page_name(page) for page in PAGES[1:] if page not in linked] == []


def test_the_manual_stays_short():
    """Words are counted as `wc -w` does, so examples and the bars of tables count too."""
    texts = [page.read_text(encoding="utf-8") for page in (ROOT / "docs").rglob("*.md")]
    assert len(texts) <= 22
    assert sum(len(GENERATED.sub("", text).split()) for text in texts) <= 20_000


def test_every_page_that_code_or_data_names_exists():
    folders = (
        "awe_profiles",
        "system_model",
        "kitevalue",
        "scripts",
        "benchmarks",
        "scenarios",
        "data",
    )
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*")]
    named = {
        (path.name, page)
        for path in paths
        if path.suffix in (".py", ".yaml", ".html", ".js")
        for page in re.findall(r"docs/[\w-]+\.md", path.read_text(encoding="utf-8"))
    }
    assert named
    assert [(name, page) for name, page in named if not (ROOT / page).is_file()] == []


def optional(schema):
    """A part of a file need not have the keys that the whole must."""
    if not isinstance(schema, dict):
        return schema
    return {
        key: value if key == "if" else optional(value)
        for key, value in schema.items()
        if key != "required"
    }


@cache
def validators(is_whole):
    schemas = [
        json.loads(path.read_text(encoding="utf-8"))
        for path in sorted(bundled.DATA.glob("schemas/*.json"))
    ]
    if not is_whole:
        sections = next(schema for schema in schemas if "Region" in schema["definitions"])[
            "definitions"
        ]
        schemas = [*map(optional, [*schemas, sections["Region"] | {"definitions": sections}])]
    return [Draft7Validator(schema) for schema in schemas]


@every_page
def test_yaml_examples(page):
    for block in blocks(page):
        if block.language != "yaml":
            continue
        content = json.loads(json.dumps(parse_yaml(block.text, page), default=date.isoformat))
        if "sources" in content:
            CostSet.model_validate(content)
        elif "techs" not in content:  # Calliope's
            assert any(schema.is_valid(content) for schema in validators("format" in content)), (
                block.text
            )


@every_page
def test_commands(page):
    """Each has the flags that it is shown with, and each change fits its bundled scenario."""
    commands = typer.main.get_command(cli.app).commands
    shell = "".join(block.text for block in blocks(page) if block.language in ("sh", "bash"))
    lines = re.findall(r"(?m)^kitevalue .*", shell.replace("\\\n", " "))
    lines += re.findall(r"(?m)(?:^    |`|bin/)(kitevalue [^`\n]+)", prose(page))
    for line in lines:
        _, name, *words = command_lines(line)[0]
        if name == "--help":
            continue
        assert name in commands, line
        known = {flag for option in commands[name].params for flag in option.opts}
        assert set(re.findall(r"--[a-z-]+", line)) <= known | {"--debug", "--help"}, line
        if name == "run" and words and (bundled.SCENARIOS / f"{words[0]}.yaml").is_file():
            settings = [words[place + 1] for place, word in enumerate(words) if word == "--set"]
            load_scenario(words[0], parse_overrides(settings))


@every_page
def test_python_examples(page):
    """Each call of a public function has arguments that it takes."""
    trees = [ast.parse(block.text) for block in blocks(page) if block.language == "python"]
    for call in (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)):
        if match := re.fullmatch(r"kitevalue\.(\w+)", ast.unparse(call.func)):
            keywords = dict.fromkeys(keyword.arg for keyword in call.keywords)
            inspect.signature(getattr(kitevalue, match[1])).bind(*call.args, **keywords)


def test_the_citation_is_of_this_version():
    citation = parse_yaml((ROOT / "CITATION.cff").read_text(encoding="utf-8"), "CITATION.cff")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert (citation["title"], citation["version"]) == (project["name"], project["version"])
