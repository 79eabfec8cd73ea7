"""The results of a fit, and their folder."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from kitevalue.errors import InputError
from kitevalue.results.folders import FolderKind

FOLDER = FolderKind("fit", "kitevalue fit", "summary.json", "fit.csv", 1)


@dataclass(frozen=True)
class FitResults:
    """What `fit` returns. `docs/flight.md` explains the figures and columns.

    Attributes:
        summary: the figures, as in `summary.json`.
        table: the measured and the fitted flight over time, as in `fit.csv`.
        folder: where those were written, if anywhere.
    """

    summary: dict[str, Any] = field(repr=False)
    table: pd.DataFrame = field(repr=False)
    folder: Path | None = None

    @property
    def warnings(self) -> list[str]:
        """What calls for a second look."""
        return list(self.summary["warnings"])


def require_output(folder: Path, log: Path) -> None:
    FOLDER.require_free(folder)
    if (table := folder / FOLDER.dataset_file).exists() and table.samefile(log):
        raise InputError(
            f"{log} is the log, which the results would replace; choose another folder"
        )


def write_fit(summary: dict[str, Any], table: pd.DataFrame, folder: Path, report: str) -> None:
    """Replace an earlier fit's files, and leave any others."""
    with FOLDER.replacing(folder, summary) as scratch:
        table.to_csv(scratch / FOLDER.dataset_file, index=False, float_format="%.6g")
        (scratch / "report.html").write_text(report, encoding="utf-8")
