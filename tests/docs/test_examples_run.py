"""The tutorial and the Python page, followed as they are written."""

import io
import re
import sys
from pathlib import Path

import pandas as pd
import pytest
from manual import ROOT, blocks, command_lines

import kitevalue
from kitevalue import bundled, cli

DENMARK = bundled.DATA / "examples/denmark"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch, store):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # the test processes have the cores already


def readers_wind():
    wind = pd.read_csv(DENMARK / "aalborg.csv", nrows=1000)
    wind["time"] = pd.date_range("2023", periods=len(wind), freq="h").strftime("%Y-%m-%d %H:%M")
    columns = [f"{name}_{height}m" for height in (100, 200) for name in ("speed", "direction")]
    return wind[["time", *columns]].to_csv(index=False, lineterminator="\n")


def readers_load():
    loads_mw = pd.read_csv(DENMARK / "demand.csv", nrows=1000)["load_mw"]
    stamps = pd.date_range("2023", periods=len(loads_mw) + 1, freq="h").strftime("%d/%m/%Y %H:%M")
    header = '"MTU (CET/CEST)","Area","Actual Total Load (MW)","Day-ahead Total Load Forecast (MW)"'
    rows = [
        f'"{start} - {end}","My country","{load_mw:.2f}","{round(load_mw, -2):.2f}"'
        for start, end, load_mw in zip(stamps[:-1], stamps[1:], loads_mw, strict=True)
    ]
    return "\n".join([header, *rows])


# The reader brings these, and the tutorial shows how they begin.
READERS_FILES = {"wind.csv": readers_wind, "load.csv": readers_load}


def sections(text):
    """A YAML text by its top-level keys."""
    return {part.partition(":")[0]: part for part in re.split(r"(?m)^(?=\w+:)", text)}


def follow_file(block):
    """Write it, change its sections, or hold a table of results to the figures that are shown."""
    if block.path.name in READERS_FILES:
        text = READERS_FILES[block.path.name]()
        assert text.startswith(block.content)
        block.path.write_text(text, encoding="utf-8")
    elif not block.path.exists():
        assert not (block.path.parent / "manifest.json").exists(), "the run wrote no such table"
        block.path.write_text(block.text, encoding="utf-8")
    elif block.language == "yaml":
        changed = sections(block.path.read_text(encoding="utf-8")) | sections(block.content)
        block.path.write_text("".join(changed.values()), encoding="utf-8")
    else:
        shown = pd.read_csv(io.StringIO(block.content))
        found = pd.read_csv(block.path)[shown.columns]
        pd.testing.assert_frame_equal(found, shown, check_dtype=False, rtol=0.02, atol=0.01)


@pytest.mark.slow
def test_the_tutorial(monkeypatch):
    for block in blocks(ROOT / "docs/tutorial.md"):
        if block.language != "sh":
            follow_file(block)
            continue
        for words in command_lines(block.text):
            assert words[0] == "kitevalue"
            monkeypatch.setattr(sys, "argv", words)
            with pytest.raises(SystemExit) as ending:
                cli.main()
            assert ending.value.code == 0, words

    in_network = kitevalue.open_results("scenario-results")
    assert (in_network.bus_values["break_even_meur_per_mw"] > 0).all()
    own_region = kitevalue.open_results("region-results")
    assert set(own_region.break_even["status"]) == {"ok"}
    assert Path("brief.docx").is_file()


@pytest.mark.slow
def test_the_python_page():
    page, names = ROOT / "docs/python.md", {}
    for block in blocks(page):
        exec(compile(block.text, str(page), "exec"), names)
    assert "break_even_meur_per_mw" in names["results"].break_even
    assert names["prices"].mean() > 0
    text = page.read_text(encoding="utf-8")
    assert [name for name in kitevalue.__all__ if f"`{name}" not in text] == []
