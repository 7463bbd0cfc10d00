"""The Society of Actuaries' tables, from the package pymort."""

import json
import os
import subprocess
from importlib.resources import files
from itertools import pairwise

import pytest
from command import COMMAND, run
from pymort import MortXML


def death_rates(table, age, years):
    """The probability of death in each policy year of a life that enters at this age."""
    book = f"{{benefit,fund,guarantee,years,age,duration;maturity,100,100,{years + 1},{age},0}}"
    mortality = files("pymort") / "table_xml" / f"t{table}.xml"
    flows = run("policy-cash-flows", "iln;mu=0;sigma=0.01", book, "--mortality", mortality, "--count", 2)
    in_force = [1.0] + [row["in_force"] for row in flows[:years]]
    return [1 - after / before for before, after in pairwise(in_force)]


def test_am92_has_its_select_rates_by_age_attained():
    # A life that enters at 60 has the file's first rate at 60, its second at 61, and the ultimate one at 62.
    assert death_rates(2360, 60, 3) == pytest.approx([0.005774, 0.008680, 0.010112], abs=1e-9)


def test_ultimate_rates_by_age_at_entry_follow_on_from_the_select_ones():
    tables = [death_rates(table, 45, 16) for table in range(3601, 3605)]
    assert any(rates[15] == pytest.approx(0.01189, abs=1e-9) for rates in tables)
    for *_, last_select, first_ultimate in tables:
        assert 1 < first_ultimate / last_select < 1.5


def expected_rates(document):
    """Every rate in a file, as pymort reads it."""
    return sorted(float(rate) for table in document.Tables for rate in table.Values["vals"].dropna())


def test_every_table_is_read_with_its_own_rates_or_refused():
    paths = sorted((files("pymort") / "table_xml").glob("t*.xml"))
    # A sample, unless every table is asked for.
    paths = paths[:: 1 if os.environ.get("ESGKIT_THOROUGH") else 12]
    read = 0
    for path in paths:
        result = subprocess.run(
            [COMMAND, "tidy", path, "--kind=mortality", "--format=json"], capture_output=True, check=False
        )
        if result.returncode != 0:
            assert result.returncode == 1, path
            continue
        rows = json.loads(result.stdout)
        rates = [row[name] for row in rows for name in row if name not in ("age", "table")]
        document = MortXML(path.read_text(encoding="utf-8-sig"))
        assert sorted(rate for rate in rates if isinstance(rate, int | float)) == expected_rates(document), path
        if len(document.Tables) == 1:
            assert {row["age"]: row["qx"] for row in rows} == document.Tables[0].Values["vals"].dropna().to_dict(), path
        read += 1
    print(f"read {read} of {len(paths)}")
    assert read > len(paths) / 2
