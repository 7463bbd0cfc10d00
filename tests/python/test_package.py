"""The Python package, as installed from its wheel."""

import inspect
import json
import keyword
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import esgkit
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

HARDY = esgkit.Model("hardy-tse")
MONTHLY = {"input": "log_returns", "periods_per_year": 12}
ESG_ERROR_ARGUMENT = 3
ESG_ERROR_CANCELLED = 10


def long_work(count=20_000):
    return esgkit.simulate(HARDY, 1, count=count, steps=1200, every=1200, threads=1)


@pytest.mark.parametrize("name", esgkit.functions()["name"])
def test_every_function_runs_its_example_and_gives_the_type_that_it_declares(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    listed, arguments = esgkit.arguments(name), {}
    for argument, kind, example in zip(listed["name"], listed["kind"], listed["example"], strict=True):
        if not isinstance(example, str) or not example:
            continue
        if argument == "options":
            arguments |= dict(part.split("=") for part in example.split(";"))
        elif kind == "array":
            arguments[argument] = float(example.split(",")[0].split(":")[0])
        else:
            arguments[argument + "_" * keyword.iskeyword(argument)] = (
                json.loads(example) if kind == "number" else example
            )
    function = getattr(esgkit, name + "_" * keyword.iskeyword(name))
    result, declared = function(**arguments), inspect.signature(function).return_annotation
    assert isinstance(result, declared if declared in (esgkit.Model, esgkit.Table) else float | str | np.ndarray)
    if declared is esgkit.Table:
        assert len(result) > 0 and np.asarray(result).shape == (len(result), len(result.keys()))


def test_prices_broadcast_as_numpy_does():
    assert esgkit.put_price(HARDY, 100, 100, 10, 0.06) == pytest.approx(1.800, abs=5e-4)
    strikes, years = np.array([80, 100, 120]), np.array([[1], [10]])
    grid = esgkit.put_price("hardy-tse", 100, strikes, years, 0.06)
    assert grid.shape == (2, 3) and grid[1, 2] == esgkit.put_price(HARDY, 100, 120, 10, 0.06)
    assert esgkit.put_price(HARDY, 100, [100], 10, 0.06).shape == (1,)
    assert esgkit.put_price(HARDY, 100, [], 10, 0.06).shape == (0,)


def test_a_masked_value_is_never_priced():
    with pytest.raises(esgkit.EsgError, match="strike"):
        esgkit.put_price(HARDY, 100, np.ma.masked_array([90, 100], [False, True]), 10, 0.06)
    unmasked = esgkit.put_price(HARDY, 100, np.ma.masked_array([90, 100]), 10, 0.06)
    assert_array_equal(unmasked, esgkit.put_price(HARDY, 100, [90, 100], 10, 0.06))


def test_every_form_of_data_gives_the_same_fit(tmp_path):
    cells = esgkit.call("read", "sample:us_market")
    rows = np.asarray(cells)[-1109:]
    months, returns = rows[:, 0].astype(str), rows[:, 1].astype(float)
    dated = pd.Series(returns, pd.PeriodIndex(months, freq="M"), name="log_return")
    dated.to_csv(tmp_path / "returns.csv", index_label="month")
    period = {"from_": 1960, "to": "1999-12"}
    expected = esgkit.fit("sample:us_market", "iln", **period)
    assert expected["n"] == 480 and expected.params["mu"] == pytest.approx(dated["1960":"1999"].mean(), abs=1e-12)
    as_dates = {"date": months.astype("datetime64[M]"), "log_return": returns}
    files = [tmp_path / "returns.csv", str(tmp_path / "returns.csv")]
    for data in [cells, dated, dated.to_frame(), dated.to_timestamp(), as_dates, *files]:
        assert esgkit.fit(data, "iln", **period) == expected
    plain = dated["1960":"1999"].to_numpy()
    for data in [
        plain,
        plain.tolist(),
        plain[:, None],
        np.repeat(plain, 2)[::2],
        pd.Series(plain),
        pd.DataFrame(plain),
    ]:
        assert esgkit.fit(data, "iln", **MONTHLY) == expected
    with pytest.raises(esgkit.EsgError, match=r"row 4.*missing"):
        esgkit.fit(np.ma.masked_array(plain, np.arange(480) == 3), "iln", **MONTHLY)


def test_a_model_is_a_value(tmp_path):
    model = esgkit.fit("sample:us_market", "rsln2", fix={"mu2": -0.01})
    assert (model.name, model["mu2"], model["status"]) == ("rsln2", -0.01, "converged")
    (tmp_path / "model.json").write_text(model.to_json())
    assert {model} == {pickle.loads(pickle.dumps(model)), esgkit.Model(tmp_path / "model.json")}
    assert esgkit.Model(model, mu1=0.02).params == model.params | {"mu1": 0.02}
    assert esgkit.model(model, {"mu1": 0.02})["mu1"] == 0.02
    assert "sigma1" in repr(model)


def test_scenarios_are_those_of_the_catalogue():
    seed = 2**64 - 1
    paths = esgkit.simulate("za-2018", seed, 5, 3, 4, series=["inflation", "long_rate"])
    assert paths.shape == (3, 4, 2)
    table = esgkit.call("simulate", "za-2018", seed, 5, 3, 4, {"series": "inflation,long_rate"})
    assert_array_equal(paths[:, :, 1].ravel(), table["long_rate"])
    assert_array_equal(esgkit.simulate_path("za-2018", seed, 7, 4, series="inflation")[:, 0], paths[2, :, 0])
    assert_allclose(pd.DataFrame(dict(table))["inflation"], paths[:, :, 0].ravel(), rtol=0)


def test_mistakes_are_exceptions():
    with pytest.raises(esgkit.EsgError, match="did you mean series") as caught:
        esgkit.simulate(HARDY, 1, count=1, steps=1, seris="index")
    assert caught.value.status == ESG_ERROR_ARGUMENT
    with pytest.raises(ValueError, match="seed must be"):
        esgkit.simulate(HARDY, -1, count=1, steps=1)
    with pytest.raises(TypeError, match="steps is needed"):
        esgkit.simulate(HARDY, 1, count=1)
    with pytest.raises(ValueError, match="differ in length"):
        esgkit.fit({"return": [1, 2], "yield": [1]}, "regression")
    with pytest.raises(KeyError, match="name, value"):
        esgkit.version()["nmae"]


def test_each_warning_comes_once_from_the_callers_line(tmp_path):
    odd = "iln;mu=0.08;sigma=0.04"
    with pytest.warns(esgkit.EsgWarning):
        model, returns = esgkit.Model(odd), esgkit.simulate_path(odd, 1, 0, 200, series="log_return")
    calls = [
        lambda: esgkit.Model("iln;mu=0;sigma=0.04", mu=0.08),
        lambda: esgkit.model(odd),
        lambda: esgkit.fit(returns, "iln", **MONTHLY),
        lambda: esgkit.put_price(model, 100, [90, 100], 1, 0.05),
        lambda: esgkit.call("rsln_moments", odd, 12),
        lambda: esgkit.simulate(odd, 1, count=2, steps=3),
        lambda: esgkit.simulate_path(model, 1, 0, 3),
        lambda: esgkit.export(odd, tmp_path / "set", 1, count=2, steps=3),
        lambda: esgkit.verify(tmp_path / "set"),
        lambda: esgkit.regenerate(tmp_path / "set", tmp_path / "again"),
    ]
    for call in calls:
        with pytest.warns(esgkit.EsgWarning, match="^mu is 0.0") as caught:
            call()
        assert {(each.filename, each.lineno) for each in caught} == {(__file__, call.__code__.co_firstlineno)}
        assert [f"warning: {each.message}" for each in caught] == esgkit.last_notes()[: len(caught)]
    with pytest.raises(esgkit.EsgError, match="mu is"):
        esgkit.simulate(model, 1, count=1, steps=1, strict=True)


@pytest.mark.filterwarnings("error")
def test_notes_are_kept_and_looking_at_a_model_leaves_them():
    with pytest.warns(esgkit.EsgWarning):
        odd = esgkit.Model("iln;mu=0.08;sigma=0.04")
    esgkit.fit("sample:us_market", "iln", strict=True)
    assert odd["mu"] == pickle.loads(pickle.dumps(odd)).params["mu"] and "warning.mu" in repr(odd)
    assert esgkit.last_notes()[0].startswith('read column "log_return": 1109 rows')


def test_a_close_is_run_checked_and_compared(tmp_path):
    file = esgkit.init(tmp_path / "close", "real_world")
    first = esgkit.run(file, tmp_path / "first")
    esgkit.verify(first)
    file.write_text(file.read_text().replace("ufr = 0.033", "ufr = 0.03"))
    changes = esgkit.compare_runs(first, esgkit.run(file, tmp_path / "second"))
    assert "curve.ufr" in list(changes["item"])
    with pytest.raises(esgkit.EsgError, match="exists"):
        esgkit.run(file, first)


def test_scenario_files_are_written_checked_and_written_again(tmp_path):
    folder = esgkit.export(HARDY, tmp_path / "café", 2**64 - 1, 5, count=3, steps=4, series=["index", "regime"])
    written = np.genfromtxt(folder / "scenarios.csv", delimiter=",", names=True)
    assert_array_equal(written["index"], esgkit.simulate(HARDY, 2**64 - 1, 5, 3, 4).ravel())
    again = esgkit.regenerate(folder / "manifest.json", tmp_path / "again")
    esgkit.verify(again)
    (again / "scenarios.csv").write_text((again / "scenarios.csv").read_text().replace("5,1,", "5,1,1"))
    with pytest.raises(esgkit.EsgError, match="checksum"):
        esgkit.verify(again)


def test_a_set_goes_wherever_a_model_does(tmp_path):
    folder = esgkit.export("sample:economy", tmp_path / "own", 3, count=40, steps=24)
    expected = esgkit.simulate("sample:economy", 3, count=40, steps=24, series="shares")
    for model in (folder, str(folder), esgkit.Model(folder), esgkit.import_(folder, tmp_path / "copy")):
        assert_array_equal(esgkit.simulate(model, 0, count=40, steps=24, series="shares"), expected)
        assert len(esgkit.market_test("sample:economy", [1, 2], set=model)) > 5
    frame = pd.DataFrame({"trial": [1, 1], "year": [1, 2], "shares": [0.1, -0.5]})
    theirs = esgkit.import_(frame, tmp_path / "theirs", measure="real_world", input="simple_returns", units="decimal")
    assert_allclose(esgkit.simulate_path(theirs, 0, 1, 2)[:, 0], [1.1, 0.55])


@pytest.mark.filterwarnings("error")
def test_an_economy_is_made_of_a_dict_and_frames():
    shares = esgkit.fit("sample:us_market", "rsln2", from_=1990)
    parts = {
        "rates": "hull-white;a=0.03;sigma=0.008",
        "shares": shares,
        "property": {"model": "lognormal", "sigma": 0.12},
        "mixed": {"model": "mix", "weight": {"shares": 0.6, "property": 0.4}},
    }
    names = ["rates", "shares", "property"]
    matrix = pd.DataFrame([[1, 0.2, 0], [0.2, 1, 0.5], [0, 0.5, 1]], names, names)
    curve = pd.DataFrame({"term": [1, 10], "zero_rate": [0.02, 0.03]})
    economy = esgkit.economy(parts, matrix, curve)
    assert economy["shares.sigma1"] == shares["sigma1"] and economy["correlation.property.shares"] == 0.5
    lower = matrix.where(np.tri(3, dtype=bool))
    assert esgkit.economy(parts, lower, curve) == esgkit.economy(parts, matrix.iloc[::-1], curve) == economy

    stressed = esgkit.Model(economy, property={"sigma": 0.25})
    assert stressed == esgkit.Model(economy, **{"property.sigma": 0.25}) == pickle.loads(pickle.dumps(stressed))
    base, moved = (
        esgkit.simulate(model, 1, count=4000, steps=120, every=120, series=["discount", "property"])[:, 0]
        for model in (economy, stressed)
    )
    assert_array_equal(base[:, 0], moved[:, 0])
    assert base[:, 0].mean() == pytest.approx(np.exp(-0.3), abs=0.007)
    assert np.log(moved.prod(axis=1)).std() == pytest.approx(0.25 * np.sqrt(10), rel=0.04)


@pytest.mark.filterwarnings("error")
def test_a_book_from_pandas_keeps_its_blanks_and_its_index():
    def valued(book, **options):
        return np.asarray(esgkit.value_policies("sample:economy", book, "sample:mortality", count=64, **options))

    frame, expected = pd.read_csv(Path(__file__).parents[2] / "samples" / "policies.csv"), valued("sample:policies")
    for book in [frame, frame.convert_dtypes(), frame.set_index("id"), dict(frame)]:
        assert_array_equal(valued(book), expected)
    extract = frame.rename(columns={"count": "holders"}).assign(branch="north")
    assert_array_equal(valued(extract, **{"policies.ignore": ["branch"]}, column={"count": "holders"}), expected)


def test_progress_reports_cancels_and_nests():
    heard = []
    with esgkit.progress(heard.append):
        with pytest.raises(esgkit.EsgError) as caught, esgkit.progress(lambda done: done < 0.5):
            long_work()
        assert caught.value.status == ESG_ERROR_CANCELLED
        with pytest.raises(ZeroDivisionError), esgkit.progress(lambda done: 1 / 0):
            long_work()
        assert not heard
        long_work()
    reports = len(heard)
    long_work()
    assert len(heard) == reports > 1 and heard == sorted(heard) and 0 <= heard[0] < 0.5 < heard[-1] <= 1


def test_ctrl_c_stops_a_long_call():
    previous, started, heard = signal.signal(signal.SIGINT, signal.default_int_handler), threading.Event(), []
    threading.Thread(target=lambda: started.wait(60) and os.kill(os.getpid(), signal.SIGINT)).start()

    def listen(done):
        heard.append(done)
        started.set()

    with pytest.raises(KeyboardInterrupt), esgkit.progress(listen):
        long_work(2_000_000)
    signal.signal(signal.SIGINT, previous)
    assert heard[-1] < 0.9


def test_a_type_checker_sees_the_types(tmp_path):
    (tmp_path / "user.py").write_text(
        "import esgkit\n"
        'model: esgkit.Model = esgkit.fit([0.1, 0.2], "iln", fix={"mu": 0})\n'
        "price: float = esgkit.put_price(model, 100, 100, 10, 0.06)\n"
        "prices: float = esgkit.put_price(model, 100, [90, 100], 10, 0.06)\n"
    )
    done = subprocess.run([sys.executable, "-m", "mypy", "--strict", "user.py"], cwd=tmp_path, capture_output=True)
    assert [line.split(":")[1] for line in done.stdout.decode().splitlines() if ": error" in line] == ["4"]


def test_the_manual_runs(capsys):
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL)), {})
    assert "0%\r" in capsys.readouterr().out


def test_the_tutorial_runs(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs" / "tutorial-python.md").read_text()
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL)), {})
    assert float(re.search(r"rates down one point: (\S+)", capsys.readouterr().out)[1]) > 0
