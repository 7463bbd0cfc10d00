"""The reader against pandas, on workbooks that other programs wrote and on resampling."""

import numpy as np
import pandas as pd
import pytest
from command import ROOT, run

PRICES = ROOT / "samples" / "sp500_daily.csv"


@pytest.fixture(scope="module")
def prices():
    return pd.read_csv(PRICES, parse_dates=["date"], index_col="date")


@pytest.mark.parametrize("engine", ["xlsxwriter", "openpyxl"])
def test_a_workbook_gives_what_its_csv_gives(prices, engine, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx", engine=engine) as book:
        pd.DataFrame({"About": ["Daily prices"]}).to_excel(book, sheet_name="Cover", index=False)
        prices[:300][::-1].rename(columns=str.title).to_excel(book, sheet_name="Prices", startrow=3, startcol=2)
    assert run("tidy", tmp_path / "book.xlsx") == run("tidy", PRICES)[:300]


@pytest.mark.parametrize(
    ("rule", "options"),
    [("ME", "frequency=monthly"), ("QE", "frequency=quarterly"), ("YE", "frequency=annual"), ("YE-JUN", "month=6")],
)
def test_resampling_agrees_with_pandas(prices, rule, options):
    expected = prices.close.resample(rule).last()[: prices.index[-1]]
    found = pd.DataFrame(run("tidy", PRICES, "--options", options))
    assert list(found.date) == list(expected.index.strftime("%Y-%m"))
    assert list(found.close) == list(expected)


def test_simple_returns_in_per_cent_compound_to_the_change_in_price(prices):
    changes = (100 * prices.close.pct_change()).rename("Change %").to_csv(sep=";", decimal=",", date_format="%d.%m.%Y")
    found = pd.DataFrame(run("log-returns", "-", "--frequency", "annual", "--from", "2000", stdin=changes))
    expected = np.log(prices.close.resample("YE").last()).diff()[1:]
    np.testing.assert_allclose(found.log_return, expected, atol=1e-13)
