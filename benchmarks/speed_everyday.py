"""What a user waits for: the help, a first run, and a run after one cost has changed."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from measuring import Row, commanded

KITEVALUE = [sys.executable, "-m", "kitevalue"]


def rows() -> Iterator[Row]:
    median_s = sorted(commanded([*KITEVALUE, "--help"], {}).seconds for _ in range(5))[2]
    yield "`kitevalue --help`", "< 0.3 s", f"{median_s:.2f} s", ""
    with tempfile.TemporaryDirectory() as folder:
        out, empty_store = Path(folder) / "out", {"KITEVALUE_CACHE": folder}
        command = [*KITEVALUE, "run", "denmark", "--out", str(out)]
        run = commanded(command, empty_store | {"KITEVALUE_STORE_GB": "1"})
        msv = pd.read_csv(out / "msv.csv")["msv_meur_per_mw"][0]
        measured = f"{run.seconds:.0f} s, {run.gigabytes:.2f} GB"
        yield "`run denmark`, the first time", "< 120 s", measured, f"first MSV {msv:.3f} M€/MW"

        with tempfile.TemporaryDirectory() as other:
            store = {"KITEVALUE_CACHE": other, "KITEVALUE_STORE_GB": "1"}
            today = commanded([*KITEVALUE, "run", "denmark-today", "--out", f"{other}/out"], store)
        measured = f"{today.seconds:.0f} s, {today.gigabytes:.2f} GB"
        ratio = f"{today.seconds / run.seconds:.2f} times `denmark`"
        yield "`run denmark-today`, the first time", "≤ 2 times", f"{measured}: {ratio}", ""

        command += ["--set", "technologies.turbine.capex_eur_per_kw=1200"]
        run = commanded(command, empty_store | {"KITEVALUE_STORE_GB": "1"})
        computed = json.loads((out / "manifest.json").read_text("utf-8"))["store"]["computed"]
        measured = f"{run.seconds:.0f} s; computed: {', '.join(computed)}"
        yield "again, with one cost changed", "only the program", measured, ""
