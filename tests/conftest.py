import shutil
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

from awe_profiles.casadi_tools import one_thread

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
# With --hypothesis-profile=thorough: fifteen times as many examples, and new ones in every run.
settings.register_profile(
    "thorough", settings.get_profile("seeded"), derandomize=False, max_examples=450, print_blob=True
)
settings.load_profile("seeded")
# Hypothesis also draws the constants of whichever of our modules are imported, so the examples
# would depend on the tests that share a process. No setting stops that; this leaves the pool empty.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(autouse=True, scope="session")
def no_store(tmp_path_factory):
    """Every run computes, in fixtures of a whole module too, unless a test asks for `store`."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KITEVALUE_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("KITEVALUE_STORE_GB", "0")
        yield


@pytest.fixture
def store(cache, monkeypatch):
    """The folder of a store that only this test uses."""
    monkeypatch.setenv("KITEVALUE_STORE_GB", "1")
    return cache / "store"


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """No test sees or fills the user's cache."""
    monkeypatch.setenv("KITEVALUE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(autouse=True, scope="session")
def threads():
    """The test processes have the cores already."""
    with one_thread():
        yield


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium on PATH, such as Debian's package chromium")
    flags = (
        "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync"
    )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags.split())


@pytest.fixture
def shared_data():
    folder = Path(__file__).parents[2] / "shared/data"
    if not folder.is_dir():
        pytest.skip("needs third-party data in ../shared/data, which may not be redistributed")
    return folder
