"""Series of prices: their units, currencies, codes and formats."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kitevalue import InputError
from kitevalue.inputs.files import InputFiles
from kitevalue.inputs.model_size import timeline_of
from kitevalue.inputs.regions import RegionReader
from kitevalue.inputs.scenario import load_scenario
from kitevalue.inputs.time.checks import describe_column
from kitevalue.schema.resources import PriceColumn


def text(header, values):
    times = pd.date_range("2012", periods=len(values), freq="h")
    return f"time,{header}\n" + "".join(f"{t},{v}\n" for t, v in zip(times, values, strict=True))


def prices_of(folder, content, **keys):
    (folder / "prices.csv").write_text(content, encoding="utf-8")
    files, entry = InputFiles(folder), PriceColumn(file="prices.csv", **keys)
    describe_column(quantity := files.quantity(entry, "price"), entry, files)
    return quantity.series["value"], files.notes


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("price", 1),
        ("Price [EUR/MWh]", 1),
        ("price_eur_per_mwh", 1),
        ("Preis €/MWh", 1),
        ("SpotPriceEUR", 1),
        ("Price (EUR/MWhe)", 1),
        ("Centre_Europe", 1),
        ("price (€/kWh)", 1000),
        ("PriceEURperkWh", 1000),
        ("ct/kWh", 10),
        ("price_cents_per_kwh", 10),
        ("Price (c€/kWh)", 10),
        ("price (EUR ct/kWh)", 10),
        ("price\n,ct/kWh", 10),
    ],
)
def test_units_in_the_header(tmp_path, header, factor):
    prices, notes = prices_of(tmp_path, text(header, [-0.5, 0, 4]))
    assert list(prices) == pytest.approx([-0.5 * factor, 0, 4 * factor])
    assert not notes.warnings


@pytest.mark.parametrize(
    ("content", "unit", "factor"),
    [
        *((text(name, [1, 2]), "EUR/MWh", 1) for name in ("GBP/MWh", "Price (£)", "price_usd")),
        *((text(name, [1, 2]), "EUR/MWh", 1) for name in ("SpotPriceDKK", "$/MWh", "ZAR/MWh")),
        *((text(name, [1, 2]), "ct/kWh", 10) for name in ("price (p/kWh)", "Pris öre/kWh")),
        *((text(name, [1, 2]), "EUR/MWh", 1) for name in ("PriceGBPperMWh", "pricesek")),
        (text("price", ["£1.00", "£2.00"]), "EUR/MWh", 1),
        (text("NOK/kWh", [1, 2]), "EUR/kWh", 1000),
        (text("price,Currency", ["1,PLN", "2,PLN"]), "EUR/MWh", 1),
        ("Prices in SEK/MWh\n" + text("SE3", [1, 2]), "EUR/MWh", 1),
        (text("GB_GBN_price_day_ahead", [1, 2]).replace("time", "utc_timestamp"), "EUR/MWh", 1),
    ],
)
def test_another_currency_must_be_confirmed(tmp_path, content, unit, factor):
    with pytest.raises(InputError, match=f"not in euros.*price_scale.*`unit: {unit}`"):
        prices_of(tmp_path, content)
    prices, notes = prices_of(tmp_path, content, unit=unit)
    assert list(prices) == pytest.approx([factor, 2 * factor])
    assert "exchange rate" in notes.assumptions[0]


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (text("ct/kWh", [1, 2]), {"unit": "EUR/MWh"}, "write `unit: ct/kWh`"),
        (text("GBP/kWh", [1, 2]), {"unit": "EUR/MWh"}, "write `unit: EUR/kWh`"),
        (text("price per kWh", [1, 2]), {}, "in no stated money"),
        (text("load_mw", [1, 2]), {}, "so it is no price"),
        (text("price,currency", ["1,PLN", "2,EUR"]), {"unit": "EUR/MWh"}, "both EUR and PLN"),
        (text("price", [1, 1e20]), {}, "line 3, column 'price': 1e+20 is beyond"),
        (text("de,fr", ["1,2", "1,2"]), {}, "2 columns may be the price"),
    ],
)
def test_bad_prices(tmp_path, content, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        prices_of(tmp_path, content, **keys)


def test_cells_that_are_formatted_as_euros(tmp_path):
    content = text("price\n,€", ["-€5.10", "€-500", "38.5\N{NO-BREAK SPACE}€"])
    assert list(prices_of(tmp_path, content)[0]) == [-5.1, -500, 38.5]


def test_codes_are_gaps_and_extreme_prices_are_not(tmp_path):
    codes = [-999, "\N{MINUS SIGN}999", -9999.0, 9999, 9999.99, 999999, "n/e"]
    prices, notes = prices_of(tmp_path, text("EUR/MWh", [-500, 4000, 99.99, *codes]))
    np.testing.assert_array_equal(prices, [-500, 4000, 99.99, *[np.nan] * len(codes)])
    assert not notes.warnings


@pytest.mark.parametrize(
    ("header", "values", "warning"),
    [
        ("EUR/MWh", [40, 8888], "8,888 a MWh in line 3"),
        ("EUR/MWh", [-888, 999], "-888 a MWh in line 2, and 1 more"),
        ("price", [0.04, 0.05], "add `unit: EUR/kWh`"),
        ("price", [400, 500], "check its currency"),
    ],
)
def test_doubtful_prices(tmp_path, header, values, warning):
    assert warning in prices_of(tmp_path, text(header, values))[1].warnings[0]


@given(cents=st.lists(st.integers(-50_000, 400_000), min_size=2, max_size=20))
def test_any_auction_price_survives_a_decimal_comma(tmp_path_factory, cents):
    content = text("EUR/MWh", [f"{c / 100:.2f}" for c in cents]).replace(",", ";").replace(".", ",")
    prices, _ = prices_of(tmp_path_factory.mktemp("prices"), content)
    assert list(prices * 100) == pytest.approx(cents)


def test_an_old_entsoe_export_across_the_change_of_clock(tmp_path):
    content = '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"\n' + "".join(
        f'"28.03.2021 0{hour}:00 - 28.03.2021 0{hour + 1}:00",{cells}\n'
        for hour, cells in enumerate(['"-5.10","EUR"', '"38.62","EUR"', '"",""', '"35.43","EUR"'])
    )
    prices, _ = prices_of(tmp_path, content)
    assert list(prices) == [-5.1, 38.62, 35.43]
    assert list(prices["time"].dt.hour) == [23, 0, 1]


def test_a_new_entsoe_export_with_two_auctions(tmp_path):
    content = (
        '"MTU (UTC)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Period (UTC)",'
        '"Intraday Price (EUR/MWh)"\n'
    ) + "".join(
        f'"02/01/2025 00:{minute:02}:00 - 02/01/2025 00:{minute + 15}:00","BZN|AT",'
        f'"Sequence {sequence}","{minute - sequence}.00","",""\n'
        for minute in (0, 15, 30)
        for sequence in (1, 2)
    )
    with pytest.raises(InputError, match="where"):
        prices_of(tmp_path, content)
    assert list(prices_of(tmp_path, content, where={"Sequence": "Sequence 1"})[0]) == [-1, 14, 29]


def test_the_danish_prices_cover_the_danish_study():
    source = load_scenario("denmark", {})
    files = InputFiles(source.document.path.parent)
    reader = RegionReader(source, files, timeline_of(source, files))
    entry = PriceColumn(file="../data/examples/denmark/prices.csv", column="de")
    quantity, used = reader._aligned(entry, "price")
    assert (quantity.unit, used.sizes["time"]) == ("EUR/MWh", 8760)
    assert float(used["value"].mean()) == pytest.approx(43.49, abs=0.01)
    assert not files.notes.warnings


@pytest.mark.parametrize(
    ("price", "meant"), [({"colum": "a"}, "column"), ({"fill": {"methd": "linear"}}, "method")]
)
def test_a_misspelt_key(price, meant):
    market = {"import_mw": 1, "export_mw": 1, "price": {"file": "prices.csv"} | price}
    with pytest.raises(InputError, match=f"did you mean '{meant}'"):
        load_scenario("denmark", {"regions.DK.markets": {"GB": market}})
