// Exercises esgkit.hpp. The sanitizers check that everything is freed, also on the way out of an exception.
#include <esgkit.hpp>

#include <cassert>
#include <cmath>
#include <cstdio>

using esgkit::Model;
using esgkit::Table;

template <class Work> static esgkit::Error failure(Work work) {
    try {
        work();
    } catch (const esgkit::Error &error) {
        return error;
    }
    throw std::logic_error("the call should fail");
}

static void models() {
    const Model hardy("hardy-tse");
    assert(std::abs(hardy.put_price(100, 100, 10, 0.06) - 1.800) < 5e-4);
    assert(std::abs(hardy.call_price(100, 100, 10, 0) - hardy.put_price(100, 100, 10, 0)) < 1e-9);
    assert(Model(hardy.json()).get("mu1") == hardy.get("mu1"));
    assert((hardy.series_names("series=index,regime") == std::vector<std::string>{"index", "regime"}));
    const std::vector<double> batch = hardy.simulate(42, 5, 3, 12);
    assert(std::vector<double>(batch.begin() + 24, batch.end()) == hardy.simulate_path(42, 7, 12));
    assert(esgkit::Simulator(hardy, 42, 12).path(7) == hardy.simulate_path(42, 7, 12));
    assert(hardy.roll_forward(42, 7, 12).json() == Model::from_block(esgkit::call("roll_forward", {hardy, 42, 7, 12})).json());

    const std::vector<double> returns = esgkit::call("read", {"sample:us_market"}).column("log_return");
    const Table block = esgkit::call("fit", {returns, "iln", "input=log_returns"});
    assert(Model::fit("iln", returns).get("sigma") == Model::from_block(block).get("sigma"));

    const esgkit::Error unknown = failure([] { Model("hardy-tsx"); });
    assert(unknown.status() == ESG_ERROR_MODEL && std::string(unknown.what()).find("hardy-tse") != std::string::npos);
    assert(failure([&] { hardy.simulate(1, 0, SIZE_MAX / 4, 12); }).status() == ESG_ERROR_LIMIT);
    assert(failure([] { Model::fit("regression", {1, 2, 3}, 2); }).status() == ESG_ERROR_ARGUMENT);
}

static void tables() {
    const Model hardy("hardy-tse");
    const Table prices = esgkit::call("put_price", {hardy, 100, "90,100", 10, 0.06, Table(), "regime=1"});
    assert(prices.rows() == 1 && prices.columns() == 2 && !prices.has_header());
    assert(esgkit::call("put_price", {hardy, 100, 100, 10, 0.06, 0}).number() == hardy.put_price(100, 100, 10, 0.06));
    assert(esgkit::call("simulate_path", {hardy, UINT64_MAX, 0, 3}).column("index") == hardy.simulate_path(UINT64_MAX, 0, 3));

    Table original = Table::blank(2, 2);
    original.set(0, 0, "name");
    original.set(0, 1, 1.5);
    Table copy = original;
    copy.set(0, 1, 2.5);
    assert(original.number(0, 1) == 1.5 && copy.number(0, 1) == 2.5);
    assert(copy.text() == "name" && copy.kind(1, 1) == ESG_CELL_EMPTY);

    const std::vector<double> closes = esgkit::call("read", {"sample:sp500"}).column("close");
    const std::vector<double> surface = esgkit::bev_surface(closes, {1, 2}, {0.9, 1, 1.1});
    assert(surface.size() == 6 && std::abs(surface[1] - 0.1692) < 5e-5);
    assert(std::abs(esgkit::cv_surface(closes, {1}, {1})[0] - 0.1516) < 5e-5);
}

static void scenario_sets() {
    const Model hardy("hardy-tse");
    hardy.export_scenarios(42, 0, 10, 12, "layout=parquet", "set");
    esgkit::regenerate("set/manifest.json", "again");
    esgkit::verify("again");
    assert(Model("again").simulate_path(42, 7, 12) == hardy.simulate_path(42, 7, 12));
    assert(failure([] { esgkit::verify("absent"); }).status() == ESG_ERROR_FILE);

    const std::vector<double> losses = hardy.simulate(1, 0, 1000, 1);
    assert(esgkit::tail_risk(losses, 0.9)[0] == esgkit::call("tail_risk", {losses, 0.9}).column("quantile")[0]);
}

static void closes() {
    esgkit::init("close", "real_world");
    esgkit::run("close/close.toml", "first");
    esgkit::verify("first");
    assert(esgkit::compare_runs("first", "first").rows() == 1);
    assert(failure([] { esgkit::run("close/close.toml", "first"); }).status() == ESG_ERROR_FILE);
}

static void notes() {
    const Model odd("hardy-tse;mu1=0.08");
    esgkit::call("regime_probabilities", {odd, "sample:us_market"}).column("log_return");
    assert(esgkit::last_warnings().size() == 1 && esgkit::last_notes().at(1).find("read column") == 0);
    odd.simulate(1, 0, 2, 12);
    assert(esgkit::last_warnings().at(0).find("warning: mu1") == 0);
    assert(failure([&] { odd.simulate(1, 0, 2, 12, "strict=true"); }).status() == ESG_ERROR_DATA);
    Model("hardy-tse").put_price(100, 100, 1, 0);
    assert(esgkit::last_notes().empty());
}

static void progress() {
    const Model hardy("hardy-tse");
    const auto work = [&] { return hardy.simulate(1, 0, 20000, 120, "threads=1;every=120"); };
    int reports = 0;
    {
        const esgkit::Progress counting([&](double done) { return ++reports, done >= 0 && done <= 1; });
        {
            const esgkit::Progress refusing([](double) { return false; });
            assert(failure(work).status() == ESG_ERROR_CANCELLED);
        }
        try {
            const esgkit::Progress throwing([](double) -> bool { throw 7; });
            work();
            assert(false);
        } catch (int thrown) {
            assert(thrown == 7 && reports == 0);
        }
        work();
    }
    const int heard = reports;
    work();
    assert(heard > 1 && reports == heard);
}

int main() {
    assert(esgkit::abi_version() == ESG_ABI_VERSION);
    models();
    tables();
    scenario_sets();
    closes();
    notes();
    progress();
    std::puts("passed");
}
