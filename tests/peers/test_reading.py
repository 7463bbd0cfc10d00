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


@pytest.fixture(scope="module")
def tickers(prices):
    return pd.concat({"AAA": prices[:60], "BBB": prices[:60] / 4}, axis=1, names=["Ticker", "Price"])


@pytest.mark.parametrize("ticker_on_top", [True, False])
@pytest.mark.parametrize("name", ["book.xlsx", "prices.csv"])
def test_a_header_of_two_levels_gives_each_ticker(tickers, ticker_on_top, name, tmp_path):
    table = tickers if ticker_on_top else tickers.swaplevel(axis=1).sort_index(axis=1)
    (table.to_excel if name.endswith("xlsx") else table.to_csv)(tmp_path / name)
    found = pd.DataFrame(run("tidy", tmp_path / name, "--column", "BBB"))
    np.testing.assert_allclose(found[list(tickers.BBB.columns)], tickers.BBB, rtol=1e-15)


def test_spreading_undoes_melting(prices):
    long = prices[:60].reset_index().melt("date", var_name="series").to_csv(index=False)
    assert run("tidy", "-", "--spread-by", "series", stdin=long) == run("tidy", PRICES)[:60]


def test_holding_agrees_with_filling_forwards(prices):
    changes = prices.close.sample(40, random_state=1).sort_index()
    found = pd.DataFrame(run("tidy", "-", "--gaps", "hold", "--frequency", "monthly", stdin=changes.to_csv()))
    assert list(found.close) == list(changes.resample("ME").last().ffill()[: changes.index[-1]])


@pytest.mark.parametrize(("keep", "how"), [("all", "outer"), ("shared", "inner")])
def test_joining_agrees_with_pandas(prices, keep, how, tmp_path):
    first, second = prices.close[:200].drop(prices.index[50]), prices.low[30:260][::-1]
    first.to_csv(tmp_path / "first.csv")
    second.to_excel(tmp_path / "second.xlsx")
    found = pd.DataFrame(run("join", tmp_path / "first.csv", tmp_path / "second.xlsx", "--keep", keep))
    expected = first.to_frame().join(second, how=how).sort_index()
    assert list(found.date) == list(expected.index.strftime("%Y-%m-%d"))
    np.testing.assert_array_equal(found[["close", "low"]].astype(float), expected)
