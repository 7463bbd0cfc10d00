"""The Dask recipe, on two worker processes that listen only on loopback."""

import os
import signal
import time

import esgkit
import pytest
from dask.distributed import Client, LocalCluster
from dask_policies import value_book
from dask_scenarios import join, submit_shards, value_guarantee

LOOPBACK = "127.0.0.1"
PLACES = {"host": LOOPBACK, "dashboard_address": f"{LOOPBACK}:0", "worker_dashboard_address": f"{LOOPBACK}:0"}


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **PLACES) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("hardy-tse", {"antithetic": True, "rate": 0.04}),
        ("za-2018", {}),
        ("sample:economy", {"series": ["discount", "zero.10", "cpi", "balanced"]}),
    ],
)
def test_joined_shards_are_the_single_run(client, model, options):
    shards = submit_shards(client, esgkit.Model(model), 7, 5000, 30, shard_size=333, **options)
    assert join(shards).tobytes() == esgkit.simulate(model, 7, 0, 5000, 30, **options).tobytes()
    assert len({worker for workers in client.who_has(shards).values() for worker in workers}) == 2


def test_a_split_book_has_the_values_of_the_whole(client):
    model, book, options = (
        esgkit.Model("sample:economy"),
        esgkit.read("sample:policies"),
        {"count": 200, "greeks": True, "best_estimate": True, "flows": "premiums"},
    )
    columns = {column[0]: column[1:] for column in book.T}
    rows, totals = value_book(client, model, columns, "sample:mortality", shard_size=2, **options)
    whole = esgkit.value_policies(model, book, "sample:mortality", **options)
    assert all(list(rows[name]) == list(whole[name][:-1]) for name in whole)
    assert len(totals) == 13 and totals == {name: whole[name][-1] for name in totals}


def test_warnings_reach_the_client(client):
    with pytest.warns(esgkit.EsgWarning):
        model = esgkit.Model("iln;mu=0.08;sigma=0.04")
    with pytest.warns(esgkit.EsgWarning, match="mu is 0.08"):
        join(submit_shards(client, model, 7, 10, 12))


def test_workers_with_several_threads_lose_no_warning():
    # Each shard has one policy, whose fee is unusual.
    fees = [0.11 + 0.01 * place for place in range(24)]
    alike = {"benefit": "maturity", "fund": 100, "guarantee": 100, "years": 10}
    book = {"id": range(len(fees)), "fee": fees} | {name: [value] * len(fees) for name, value in alike.items()}
    model, options = esgkit.Model("hardy-tse"), {"rate": 0.03, "count": 2000}
    with pytest.warns(esgkit.EsgWarning) as alone:
        for place in range(len(fees)):
            esgkit.value_policies(model, {name: [cells[place]] for name, cells in book.items()}, **options)
    with (
        LocalCluster(n_workers=1, threads_per_worker=4, processes=True, **PLACES) as cluster,
        Client(cluster, set_as_default=False) as threaded,
        pytest.warns(esgkit.EsgWarning) as split,
    ):
        value_book(threaded, model, book, shard_size=1, **options)
    expected = {str(each.message) for each in alone}
    assert len(expected) >= len(fees) and expected <= {str(each.message) for each in split}


def test_the_guarantee_is_near_its_exact_price(client):
    exact = esgkit.put_price("hardy-tse", 100, 100, 10, 0.06, 0.03)
    assert value_guarantee(client, 90_000) == pytest.approx(exact, abs=0.1)


def test_a_worker_lost_in_mid_run_changes_no_bit(client, tmp_path):
    model, victim = esgkit.Model("hardy-tse"), min(client.run(os.getpid).values())

    def die_in_the_third_shard(paths):
        if os.getpid() == victim:
            with (tmp_path / "victim").open("a") as log:
                log.write(".")
            if (tmp_path / "victim").read_text() == "...":
                os.kill(victim, signal.SIGKILL)
        # The other worker must not finish the run before this one has died.
        deadline = time.monotonic() + 0.5
        while os.getpid() != victim and time.monotonic() < deadline and not (tmp_path / "victim").exists():
            time.sleep(0.01)
        time.sleep(0.02)
        return paths

    shards = submit_shards(client, model, 7, 4000, 60, shard_size=100, value=die_in_the_third_shard)
    assert join(shards).tobytes() == esgkit.simulate(model, 7, 0, 4000, 60).tobytes()
    assert (tmp_path / "victim").read_text() == "..." and victim not in client.run(os.getpid).values()
