"""The README quotes the surrogates' errors as a report does, from the files of their samples."""

import pytest
from examples import wing
from manual import ROOT

from kitevalue.pipeline.surrogates import stored_training


@pytest.mark.parametrize("name", ["drag-666kw", "pumping-500kw"])
def test_the_readme_quotes_the_cross_validated_error(name):
    text = (ROOT / "README.md").read_text(encoding="utf-8").replace(" of rated power", "")
    assert f"{100 * stored_training(wing(name)).error:.2f} % for `{name}`" in " ".join(text.split())
