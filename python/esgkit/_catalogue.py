"""The catalogue as typed functions. Generated from it; do not edit."""

# fmt: off
# ruff: noqa: RUF022
from typing import Any, overload

from . import _core
from ._core import Data, Entries, Model, ModelLike, Numbers, Option, Parts, Text
from ._table import Array, Table

__all__ = [
    "fit",
    "model",
    "model_get",
    "model_properties",
    "model_json",
    "economy",
    "nearest_correlation",
    "smith_wilson",
    "swaption_price",
    "swaption_quote",
    "cap_price",
    "bond_option_price",
    "fit_fund",
    "stress",
    "contract_prices",
    "compare",
    "stability",
    "regime_probabilities",
    "conditional_volatility",
    "long_rate_split",
    "describe",
    "autocorrelation",
    "cross_correlation",
    "kpss",
    "goodness_of_fit",
    "quantile_plot",
    "roll_forward",
    "series_names",
    "import_",
    "funnel",
    "backtest",
    "realised_correlations",
    "yield_curve_statistics",
    "cascade_residuals",
    "implied_inflation",
    "martingale_test",
    "repricing_test",
    "wealth_factors",
    "tail_risk",
    "representative_scenarios",
    "fit_to_criteria",
    "market_test",
    "value_policies",
    "fair_fee",
    "policy_risk",
    "policy_cash_flows",
    "hedge_cost",
    "trace_policy",
    "standard_formula",
    "one_year_capital",
    "proxy_capital",
    "put_price",
    "call_price",
    "put_delta",
    "call_delta",
    "implied_volatility",
    "black_scholes_volatility",
    "guarantee_risk",
    "guarantee_intervals",
    "posterior",
    "guarantee_posterior",
    "put_by_frequency",
    "rsln_cdf",
    "rsln_density",
    "rsln_quantile",
    "rsln_moments",
    "sojourn",
    "crash_probability",
    "long_term_volatility",
    "historical_volatility",
    "rolling_volatility",
    "yield_curve",
    "forward_series",
    "forward_volatility",
    "implied_ratios",
    "scaled_volatility",
    "volatility_term_structure",
    "bev_surface",
    "cv_surface",
    "cv_price",
    "cv_weights",
    "implied_surface",
    "safex_skews",
    "safex_blend",
    "arbitrage_check",
    "calibration_history",
    "dividend_study",
    "horizon_returns",
    "rolling_regression",
    "regression_backtest",
    "dlm_path",
    "return_forecast",
    "dlm_filter",
    "tidy",
    "log_returns",
    "join",
    "read",
    "samples",
    "models",
    "functions",
    "arguments",
    "options",
    "version",
]


def fit(
    data: Data,
    model: Text,
    curve: Data | None = None,
    weights: Data | None = None,
    transitions: Data | None = None,
    **options: Option,
) -> Model:
    """Fits a model to data. Gives a block of its parameters, standard errors and status, which every other function
    takes as its model.

    data: Log returns or prices for a return model; named columns for the others.
    model: The name of the model to fit, such as rsln2.
    options: fix.<parameter>, errors, random_starts, dist, long_run_volatility, inflation_model, yield_model,
        dividend_model, long_rate_model, short_rate_model, real_yield_model, objective, calibration, dummy_term,
        form, horizon, step, returns, overlap, lags, window, training, replicates, seed, predictor, bounds, stream,
        funds, threads, simd, quote, shift, expiries, tenors, rate, sigma_by_term, matrix_rows, exact, second_factor,
        instrument, coupons_per_year, extrapolate_from, strict. Each table also takes tidy's, as in table__cells.
    curve: The starting curve: the columns term and discount, or term and rate with the option instrument to say what
        the rates are.
    weights: For swaptions: the weight of each, laid out as they are.
    transitions: For jlt: a year's probabilities, with a row for each rating and a column for each rating, for
        default (D) and for any withdrawals (NR).
    """
    return _core.call_for_model("fit", data, model, options, curve, weights, transitions)


def model(
    model: ModelLike,
    overrides: Entries | None = None,
    curve: Data | None = None,
    transitions: Data | None = None,
    **options: Option,
) -> Model:
    """The block of a model or preset, with any overrides applied.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    overrides: Entries to replace: name=value;name=value, or a range of names and values.
    curve: The starting curve: the columns term and discount, or term and rate with the option instrument to say what
        the rates are.
    options: instrument, coupons_per_year, extrapolate_from, strict. Each table also takes tidy's, as in
        table__cells.
    transitions: For jlt: a year's probabilities, with a row for each rating and a column for each rating, for
        default (D) and for any withdrawals (NR).
    """
    return _core.call_for_model("model", model, overrides, curve, options, transitions)


def model_get(model: ModelLike, name: Text, **options: Option) -> Any:
    """One entry of a model: a parameter, a standard error such as se.mu1, a covariance such as cov.mu1.p12, loglik,
    n or status.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    name: The entry's name.
    options: strict.
    """
    return _core.call("model_get", model, name, options)


def model_properties(model: ModelLike, **options: Option) -> Table:
    """What follows from a return model's parameters: long-run volatility, persistence and stationarity, or each
    regime's share of time and expected run.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    options: strict.
    """
    return _core.call_for_table("model_properties", model, options)


def model_json(model: ModelLike, **options: Option) -> Any:
    """A model as versioned JSON text, which reads back to the same bits.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    options: strict.
    """
    return _core.call("model_json", model, options)


def economy(parts: Parts, correlations: Data | None = None, curve: Data | None = None, **options: Option) -> Model:
    """Joins models of interest rates, inflation, credit, exchange rates and funds into one, with correlated shocks.
    Gives its block, which every other function takes as its model.

    parts: Each part's name and model: blocks that stand under their names, or names beside presets, model text or
        JSON.
    correlations: A matrix with the names of shocks, or of series such as zero.10, along its top and down its side.
        One triangle is enough.
    curve: The starting curve: the columns term and discount, or term and rate with the option instrument to say what
        the rates are.
    options: measure, periods_per_year, repair, base, instrument, coupons_per_year, extrapolate_from, strict. Each
        table also takes tidy's, as in table__cells.
    """
    return _core.call_for_model("economy", parts, correlations, curve, options)


def nearest_correlation(correlations: Data, **options: Option) -> Table:
    """The valid correlation matrix that is nearest to one whose correlations cannot all hold. A blank counts as 0.

    correlations: A matrix with the names of shocks, or of series such as zero.10, along its top and down its side.
        One triangle is enough.
    options: hold, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("nearest_correlation", correlations, options)


def smith_wilson(quotes: Data, terms: Numbers | str, ufr: float, **options: Option) -> Table:
    """A curve through every quote that tends to an ultimate forward rate, by Smith and Wilson's method as EIOPA
    applies it, or with rules=2027 by the one that replaces it. The result serves wherever a curve is asked for.

    quotes: The columns term and rate, with the option instrument to say what the rates are; or term and discount.
    terms: The terms in years.
    ufr: The ultimate forward rate, compounded annually, as a decimal.
    options: instrument, coupons_per_year, credit_adjustment, convergence_term, alpha, volatility_adjustment,
        last_liquid_point, rules, liquid_weights, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("smith_wilson", quotes, terms, ufr, options)


@overload
def swaption_price(model: ModelLike, expiry: float, tenor: float, strike: float, **options: Option) -> float: ...  # type: ignore[overload-overlap, unused-ignore]
@overload
def swaption_price(model: ModelLike, expiry: Numbers, tenor: Numbers, strike: Numbers, **options: Option) -> Array: ...
def swaption_price(model: ModelLike, expiry: Numbers, tenor: Numbers, strike: Numbers, **options: Option) -> Any:
    """The price of a European swaption, for each unit of notional, or its volatility. It is exact, but for lmm.

    model: A model hull-white, g2 or lmm, or an economy that has one.
    expiry: The years to the option's expiry.
    tenor: The years from the expiry to the last payment.
    strike: The fixed rate, as a decimal.
    options: right, relative, quote, shift, coupons_per_year, strict.
    """
    return _core.call_elementwise("swaption_price", model, expiry, tenor, strike, options)


@overload
def swaption_quote(  # type: ignore[overload-overlap, unused-ignore]
    curve: Data,
    expiry: float,
    tenor: float,
    strike: float,
    value: float,
    **options: Option,
) -> float: ...
@overload
def swaption_quote(
    curve: Data,
    expiry: Numbers,
    tenor: Numbers,
    strike: Numbers,
    value: Numbers,
    **options: Option,
) -> Array: ...
def swaption_quote(
    curve: Data,
    expiry: Numbers,
    tenor: Numbers,
    strike: Numbers,
    value: Numbers,
    **options: Option,
) -> Any:
    """Converts between a swaption's price, its normal volatility and its lognormal volatility.

    curve: The starting curve: the columns term and discount, or term and rate with the option instrument to say what
        the rates are.
    expiry: The years to the option's expiry.
    tenor: The years from the expiry to the last payment.
    strike: The fixed rate, as a decimal.
    value: The price or volatility to convert, as a decimal.
    options: given, quote, right, relative, shift, instrument, coupons_per_year, extrapolate_from, strict. Each table
        also takes tidy's, as in table__cells.
    """
    return _core.call_elementwise("swaption_quote", curve, expiry, tenor, strike, value, options)


@overload
def cap_price(model: ModelLike, start: float, tenor: float, strike: float, **options: Option) -> float: ...  # type: ignore[overload-overlap, unused-ignore]
@overload
def cap_price(model: ModelLike, start: Numbers, tenor: Numbers, strike: Numbers, **options: Option) -> Array: ...
def cap_price(model: ModelLike, start: Numbers, tenor: Numbers, strike: Numbers, **options: Option) -> Any:
    """The price of a cap or a floor, for each unit of notional: exact, but for lmm. Each period's simple rate is set
    at its start and paid at its end.

    model: A model hull-white, g2 or lmm, or an economy that has one.
    start: The years until the first rate is set.
    tenor: The years from the start to the last payment.
    strike: The fixed rate, as a decimal.
    options: right, resets_per_year, strict.
    """
    return _core.call_elementwise("cap_price", model, start, tenor, strike, options)


@overload
def bond_option_price(model: ModelLike, expiry: float, tenor: float, strike: float, **options: Option) -> float: ...  # type: ignore[overload-overlap, unused-ignore]
@overload
def bond_option_price(
    model: ModelLike,
    expiry: Numbers,
    tenor: Numbers,
    strike: Numbers,
    **options: Option,
) -> Array: ...
def bond_option_price(model: ModelLike, expiry: Numbers, tenor: Numbers, strike: Numbers, **options: Option) -> Any:
    """The exact price of a European option on a bond that repays 1.

    model: A model hull-white or g2, or an economy that has one.
    expiry: The years to the option's expiry.
    tenor: The years from the expiry to the last payment.
    strike: The price at which the bond may be sold or bought.
    options: right, coupon, coupons_per_year, strict.
    """
    return _core.call_elementwise("bond_option_price", model, expiry, tenor, strike, options)


def fit_fund(model: ModelLike, fund: Text, quotes: Data, long_term: Data | None = None, **options: Option) -> Model:
    """Calibrates a fund or an exchange rate of an economy to implied volatilities, allowing for what interest rates
    add to them. A fund heston, bates or ssvi is fitted across strikes. Gives the economy.

    model: An economy: its block, its JSON or its text.
    fund: The name of the part.
    quotes: The columns term, or days, and volatility; or option quotes as for heston.
    long_term: Volatilities for the terms after the quotes: the result of long_term_volatility, or the columns term
        and volatility.
    options: method, fund_model, clock, fix.<parameter>, objective, threads, simd, strict. Each table also takes
        tidy's, as in table__cells.
    """
    return _core.call_for_model("fit_fund", model, fund, quotes, long_term, options)


def stress(
    model: ModelLike,
    basic_curve: Data | None = None,
    interest_factors: Data | None = None,
    spread_factors: Data | None = None,
    market_factors: Data | None = None,
    **options: Option,
) -> Model:
    """A model with its curves shifted or twisted, its spreads and exchange rates moved, and its volatilities scaled;
    or under a stress of the standard formula. A seed gives it the same shocks, so that differences are free of
    noise.

    model: An economy: its block, its JSON or its text.
    options: shift, twist, rate_volatility, fund_volatility, exchange_rate, fx_volatility, spread_shift,
        spread_volatility, currency, standard, recalibrate, rules, symmetric_adjustment, ufr, last_liquid_point,
        liquid_weights, alpha, strict. Each table also takes tidy's, as in table__cells.
    basic_curve: The base currency's curve without the volatility adjustment, if the economy's has one.
    interest_factors: Your own shocks to spot rates: term, up and down, and any of up_shift, down_shift, least_rise,
        least_fall and floor.
    spread_factors: Your own falls in bonds' values: step, above_duration, start and slope.
    market_factors: Your own falls and correlations: factor and value, with rows such as type1, currency and
        correlation.equity.property.
    """
    return _core.call_for_model("stress", model, options, basic_curve, interest_factors, spread_factors,
        market_factors)


def contract_prices(model: ModelLike, contracts: Data, **options: Option) -> Table:
    """Prices a table of options on funds, exchange rates, swaps, bonds and rates, and gives zero yields, forwards
    and credit spreads: by formula where the model has one, and otherwise simulated, with standard errors.

    model: An economy: its block, its JSON or its text.
    contracts: A row for each, with contract, expiry, and as needed fund, tenor, strike or moneyness,
        coupons_per_year, currency, rating and to_rating.
    options: method, scenarios, seed, series, antithetic, start, regime, threads, simd, stream, sampling,
        bridge_years, sobol_points, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("contract_prices", model, contracts, options)


def compare(data: Data, models: Text | None = None, **options: Option) -> Table:
    """Fits several models to one series: Hardy's Table 2. Her criteria are l - k and l - k ln(n) / 2, so larger is
    better, unlike the usual AIC and BIC.

    data: Log returns or prices for a return model; named columns for the others.
    models: Names separated by commas, with -t for t innovations (gjr-t); or wilkie or a joint model alone, to
        compare its variants. Default iln,ar1,arch,ar-arch,garch,ar-garch,mixture2,rsln2,rsar2,rsln3.
    options: fix.<parameter>, random_starts, long_run_volatility, inflation_model, yield_model, dividend_model,
        long_rate_model, short_rate_model, real_yield_model, funds, reference, threads, simd, strict. Each table also
        takes tidy's, as in table__cells.
    """
    return _core.call_for_table("compare", data, models, options)


def stability(data: Data, model: Text, **options: Option) -> Table:
    """Each parameter's estimate and interval over earlier sub-periods, which end at each date, and later ones, which
    start at it.

    data: Log returns or prices for a return model; named columns for the others.
    model: The name of the model to fit, such as rsln2.
    options: fix.<parameter>, errors, random_starts, dist, long_run_volatility, inflation_model, yield_model,
        dividend_model, long_rate_model, short_rate_model, real_yield_model, objective, calibration, dummy_term,
        form, horizon, step, returns, overlap, lags, window, training, replicates, seed, predictor, bounds, stream,
        funds, threads, simd, shortest, shift, confidence, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("stability", data, model, options)


def regime_probabilities(model: ModelLike, data: Data, **options: Option) -> Table:
    """The chance of each regime in each period: filtered, from the returns so far, and smoothed, from all of them.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    data: Log returns or prices for a return model; named columns for the others.
    options: strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("regime_probabilities", model, data, options)


def conditional_volatility(model: ModelLike, data: Data, **options: Option) -> Table:
    """The annual volatility that a return model expected for each period, and each return's residual as a normal
    score.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    data: Log returns or prices for a return model; named columns for the others.
    options: window, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("conditional_volatility", model, data, options)


def long_rate_split(model: ModelLike, data: Data, **options: Option) -> Table:
    """Splits the history of the long rate into expected inflation and a real return, by a wilkie model's moving
    average.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    data: Log returns or prices for a return model; named columns for the others.
    options: strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("long_rate_split", model, data, options)


def describe(data: Data, **options: Option) -> Table:
    """A series' mean, standard deviation, lag-1 autocorrelations, skewness, kurtosis and Jarque-Bera test of
    normality.

    data: The series, taken as it is unless the option input asks for its log returns.
    options: strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("describe", data, options)


def autocorrelation(data: Data, lags: float | None = None, **options: Option) -> Table:
    """The autocorrelation function of a series and of its squares, with the band of two standard errors for white
    noise.

    data: The series, taken as it is unless the option input asks for its log returns.
    lags: The longest lag. Default 10.
    options: strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("autocorrelation", data, lags, options)


def cross_correlation(
    data: Data,
    first: Text | None = None,
    second: Text | None = None,
    lags: float | None = None,
    **options: Option,
) -> Table:
    """The correlation of one column with another as it was some periods earlier. Negative lags look later.

    data: The two series, side by side.
    first: The name of the column that is not lagged. By default it is the first.
    second: The name of the column that is lagged. By default it is the second.
    lags: The longest lag. Default 10.
    options: strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("cross_correlation", data, first, second, lags, options)


def kpss(data: Data, lags: float | None = None, **options: Option) -> Table:
    """The KPSS test, whose null hypothesis is that the series is stationary. Its table gives p-values from 0.01 to
    0.1 only.

    data: The series, taken as it is unless the option input asks for its log returns.
    lags: The lags of the long-run variance. By default 4 (n / 100)^(1/4), rounded down.
    options: around, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("kpss", data, lags, options)


def goodness_of_fit(model: ModelLike, data: Data, **options: Option) -> Table:
    """The Kolmogorov-Smirnov and chi-squared tests of a return model against data. If it was fitted to them, the
    p-values allow for that by a seeded bootstrap.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    data: Log returns or prices for a return model; named columns for the others.
    options: bins, replicates, seed, threads, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("goodness_of_fit", model, data, options)


def quantile_plot(model: ModelLike, data: Data, **options: Option) -> Table:
    """A return model's residuals from the worst upwards, against the normal scores that a true model would give,
    with a band for each. The first rows are the left tail.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    data: Log returns or prices for a return model; named columns for the others.
    options: confidence, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("quantile_plot", model, data, options)


def roll_forward(model: ModelLike, seed: float, scenario: float, steps: float, **options: Option) -> Model:
    """The model as it stands after some steps of one scenario, with all its state, such as its curve, regime or
    volatility. Its indices start again from 1.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    seed: The seed: a whole number that fixes every scenario.
    scenario: The scenario's number, from 0.
    steps: The number of periods: months for a monthly model, years for wilkie.
    options: antithetic, start, rate, dividend_yield, regime, threads, simd, stream, sampling, bridge_years,
        sobol_points, strict.
    """
    return _core.call_for_model("roll_forward", model, seed, scenario, steps, options)


def series_names(model: ModelLike, **options: Option) -> Any:
    """The series that a simulation with these options gives, in order. With series=all it lists every one.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    options: series, every, antithetic, start, rate, dividend_yield, regime, threads, simd, stream, sampling,
        bridge_years, sobol_points, discount_spread, strict.
    """
    return _core.call("series_names", model, options)


def import_(files: Text | list[Text], folder: Text, **options: Option) -> Model:
    """Makes a set from another generator's files, in a new folder. Gives a block that names the set. That block, or
    the folder, goes wherever scenarios are wanted.

    files: A file, a folder of files, or several separated by semicolons or in a column; or a range that holds the
        scenarios.
    folder: The new folder. It appears only when it is complete.
    options: layout, measure, periods_per_year, map.<series>, input, yields, input.<series>, income.<series>, units,
        units.<series>, start, start.<series>, step_zero, economy, valuation_date, uneven, interpolate, scenarios,
        antithetic, coupons_per_year, ignore, decimal, foreign, exchange_rate.<series>, strict.
    """
    return _core.call_for_model("import", files, folder, options)


def funnel(model: ModelLike, years: float, probabilities: Numbers | str | None = None, **options: Option) -> Table:
    """The funnel of doubt: the mean and percentiles of each series at the end of each year. A mean that does not
    exist, as under fat tails, is missing.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    years: The horizon in years.
    probabilities: The percentiles, as decimals. Default 0.005,0.05,0.25,0.5,0.75,0.95,0.995.
    options: scenarios, seed, series, antithetic, start, rate, dividend_yield, regime, threads, simd, stream,
        sampling, bridge_years, sobol_points, every, discount_spread, strict.
    """
    return _core.call_for_table("funnel", model, years, probabilities, options)


def backtest(data: Data, model: Text, cutoff: Text, **options: Option) -> Table:
    """Fits a model to the data up to a cut-off and projects it over the rest. Gives the 95% and 99% bands, and where
    each actual value fell.

    data: Log returns or prices for a return model; named columns for the others.
    model: The name of the model to fit, such as rsln2.
    cutoff: The last year, month or day to fit, or the number of rows if the data have no dates.
    options: fix.<parameter>, random_starts, dist, long_run_volatility, inflation_model, yield_model, dividend_model,
        long_rate_model, short_rate_model, real_yield_model, objective, calibration, dummy_term, form, horizon, step,
        returns, overlap, lags, window, training, replicates, seed, predictor, bounds, stream, funds, threads, simd,
        scenarios, series, antithetic, start, rate, dividend_yield, regime, sampling, bridge_years, sobol_points,
        strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("backtest", data, model, cutoff, options)


def realised_correlations(model: ModelLike, years: float, **options: Option) -> Table:
    """The annual mean and volatility, skewness, kurtosis and correlations of the funds' log returns in a set, over
    all its steps. For a series that is no index, they are of its changes.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    years: The horizon in years.
    options: scenarios, seed, series, antithetic, start, rate, dividend_yield, regime, threads, simd, stream,
        sampling, bridge_years, sobol_points, strict.
    """
    return _core.call_for_table("realised_correlations", model, years, options)


def yield_curve_statistics(model: ModelLike, years: float, **options: Option) -> Table:
    """For each year of a set: the mean short and long yields, and the shares of scenarios with an inverted curve, a
    negative yield or a long yield that has stayed low. The yields are par.1 and par.20 unless series names two.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    years: The horizon in years.
    options: scenarios, low_yield, seed, series, antithetic, start, rate, dividend_yield, regime, threads, simd,
        stream, sampling, bridge_years, sobol_points, strict.
    """
    return _core.call_for_table("yield_curve_statistics", model, years, options)


def cascade_residuals(model: ModelLike, data: Data, **options: Option) -> Table:
    """Each year's shock to each part of a wilkie model, from the data. cross_correlation takes any two of the
    columns.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    data: Log returns or prices for a return model; named columns for the others.
    options: strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("cascade_residuals", model, data, options)


def implied_inflation(
    nominal: Data,
    real: Data,
    terms: Numbers | str,
    model: ModelLike | None = None,
    **options: Option,
) -> Table:
    """Break-even inflation from curves of nominal and real zero rates, and the mu_q at which a wilkie model expects
    that average over each term.

    nominal: The nominal curve: the columns term and discount, or term and rate with the option instrument to say
        what the rates are.
    real: The real curve, in the same form.
    terms: The terms in years.
    model: A wilkie model, whose state.inflation then counts. Without one, inflation starts at its mean.
    options: inflation_premium, instrument, coupons_per_year, strict. Each table also takes tidy's, as in
        table__cells.
    """
    return _core.call_for_table("implied_inflation", nominal, real, terms, model, options)


def martingale_test(
    model: ModelLike,
    terms: Numbers | str,
    rate: Text,
    dividend_yield: float | None = None,
    **options: Option,
) -> Table:
    """Tests that the discounted index of risk-neutral scenarios averages 1 at each term. These are the martingale
    rows of market_test, with its verdicts.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    terms: The terms in years.
    rate: A flat risk-free rate such as 0.05, or zero rates by term such as 1:0.03,10:0.045; or own, for a model that
        has its own curve.
    dividend_yield: The dividend yield: annual, continuously compounded, as a decimal. Default 0.
    options: measure, confidence, martingale_tolerance, scenarios, seed, antithetic, start, regime, threads, simd,
        stream, sampling, bridge_years, sobol_points, strict.
    """
    return _core.call_for_table("martingale_test", model, terms, rate, dividend_yield, options)


def repricing_test(
    model: ModelLike,
    terms: Numbers | str,
    moneyness: Numbers | str | None = None,
    rate: Text | None = None,
    dividend_yield: float | None = None,
    **options: Option,
) -> Table:
    """Tests that risk-neutral scenarios give the model's exact put prices, on an index of 1. These are the option
    rows of market_test, with its verdicts.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    terms: The terms in years.
    moneyness: The strikes, each over the forward. Default 0.8,0.9,1,1.1,1.2.
    rate: A flat risk-free rate such as 0.05, or zero rates by term such as 1:0.03,10:0.045; or own, for a model that
        has its own curve.
    dividend_yield: The dividend yield: annual, continuously compounded, as a decimal. Default 0.
    options: measure, confidence, volatility_tolerance, correlation_tolerance, swaption_fit_tolerance,
        fund_fit_tolerance, spread_fit_tolerance, scenarios, seed, antithetic, start, regime, threads, simd, stream,
        sampling, bridge_years, sobol_points, strict.
    """
    return _core.call_for_table("repricing_test", model, terms, moneyness, rate, dividend_yield, options)


def wealth_factors(model: ModelLike, criteria: Data | None = None, **options: Option) -> Table:
    """Compares percentiles of the index, or of the fund that series names, with calibration criteria: by default the
    American Academy of Actuaries' points of 2005. A criterion that is not met is a failure. A pass is no regulatory
    approval.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    criteria: Your own table: a column percentile, in per cent, and one for each term, named like y10.
    options: method, scenarios, seed, series, antithetic, start, regime, threads, simd, stream, sampling,
        bridge_years, sobol_points, standard, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("wealth_factors", model, criteria, options)


def tail_risk(losses: Data, levels: Numbers | str | None = None, **options: Option) -> Table:
    """The quantile and CTE of a column of simulated losses, with their standard errors. Large values are bad.

    losses: One loss for each scenario, or a set of scenarios.
    levels: The levels of the quantile and the CTE. Default 0.9,0.95,0.975.
    options: antithetic, series, years, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("tail_risk", losses, levels, options)


def representative_scenarios(
    model: ModelLike,
    seed: float,
    count: float,
    steps: float,
    size: float,
    **options: Option,
) -> Table:
    """A small, equally weighted subset that spans a set of scenarios, from the best outcome to the worst. Gives
    their numbers.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    seed: The seed: a whole number that fixes every scenario.
    count: The number of scenarios in the whole set, from its first.
    steps: The number of periods: months for a monthly model, years for wilkie.
    size: The number of scenarios to choose.
    options: series, antithetic, start, rate, dividend_yield, regime, threads, simd, stream, sampling, bridge_years,
        sobol_points, strict.
    """
    return _core.call_for_table("representative_scenarios", model, seed, count, steps, size, options)


def fit_to_criteria(data: Data, model: Text, criteria: Data | None = None, **options: Option) -> Model:
    """Fits iln, rsln2, rsln3 or mixture2 so that it passes the criteria of wealth_factors, at the least cost in
    likelihood. Its status gives that cost.

    data: Log returns or prices for a return model; named columns for the others.
    model: The name of the model to fit, such as rsln2.
    criteria: Your own table: a column percentile, in per cent, and one for each term, named like y10.
    options: fix.<parameter>, errors, standard, random_starts, start, regime, threads, simd, strict. Each table also
        takes tidy's, as in table__cells.
    """
    return _core.call_for_model("fit_to_criteria", data, model, criteria, options)


def market_test(
    model: ModelLike,
    terms: Numbers | str | None = None,
    set: Data | None = None,
    curve: Data | None = None,
    swaptions: Data | None = None,
    quotes: Data | None = None,
    **options: Option,
) -> Table:
    """Tests that scenarios reprice a model's curves, bonds, currencies, spreads, funds and options, and that the
    model meets its quotes. A set needs only a curve and quotes. Each row, and the whole, is pass, fail, inconclusive
    or untested.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    terms: The terms in years. Default 1,2,3,5,7,10,15,20,25,30.
    set: Scenarios to test in place of new ones: a set's folder, or the columns scenario and step, and one for each
        series.
    options: tests, confidence, martingale_tolerance, volatility_tolerance, correlation_tolerance,
        swaption_fit_tolerance, fund_fit_tolerance, spread_fit_tolerance, measure, scenarios, seed, antithetic,
        start, rate, dividend_yield, regime, threads, simd, stream, sampling, bridge_years, sobol_points, fund,
        instrument, coupons_per_year, extrapolate_from, quote, shift, expiries, tenors, matrix_rows, strict. Each
        table also takes tidy's, as in table__cells.
    curve: Where the model is a set: the curve that it must reprice.
    swaptions: Where the model is a set: the at-the-money swaptions that it must reprice.
    quotes: Where the model is a set: the implied volatilities that one of its funds must reprice.
    """
    return _core.call_for_table("market_test", model, terms, set, options, curve, swaptions, quotes)


def value_policies(
    model: ModelLike,
    policies: Data,
    mortality: Data | None = None,
    improvement: Data | None = None,
    **options: Option,
) -> Table:
    """The risk-neutral value of each policy's claims, fees and expenses, and of the whole book's in the last row,
    with standard errors. Options add named cash flows, the parts of the best estimate and Greeks.

    model: A risk-neutral economy, or a model of returns with the option rate.
    policies: A row for each, with id, benefit, fund, guarantee and years, and such columns as fee, premium, age and
        mix; or the full path of such a file.
    mortality: Death rates by age, a select table, an XTbML file, monthly probabilities, or a, b and c of the law a +
        b c^age.
    options: greeks, by, flows, best_estimate, count, scenarios, series, expense_index, lapse, deaths, base_year,
        seed, antithetic, start, rate, regime, threads, simd, stream, sampling, bridge_years, sobol_points, strict.
        Each table also takes tidy's, as in table__cells.
    improvement: The yearly fall in the death rate at each age, for one sex or each. It needs the options base_year
        and valuation_date.
    """
    return _core.call_for_table("value_policies", model, policies, mortality, options, improvement)


def fair_fee(
    model: ModelLike,
    policies: Data,
    mortality: Data | None = None,
    improvement: Data | None = None,
    **options: Option,
) -> Table:
    """The fee, or another charge, at which each policy's income is worth its claims and expenses, with its standard
    error. A fee is annual and continuously compounded.

    model: A risk-neutral economy, or a model of returns with the option rate.
    policies: A row for each, with id, benefit, fund, guarantee and years, and such columns as fee, premium, age and
        mix; or the full path of such a file.
    mortality: Death rates by age, a select table, an XTbML file, monthly probabilities, or a, b and c of the law a +
        b c^age.
    options: charge, count, scenarios, series, expense_index, lapse, deaths, base_year, seed, antithetic, start,
        rate, regime, threads, simd, stream, sampling, bridge_years, sobol_points, strict. Each table also takes
        tidy's, as in table__cells.
    improvement: The yearly fall in the death rate at each age, for one sex or each. It needs the options base_year
        and valuation_date.
    """
    return _core.call_for_table("fair_fee", model, policies, mortality, options, improvement)


def policy_risk(
    model: ModelLike,
    policies: Data,
    mortality: Data | None = None,
    levels: Numbers | str | None = None,
    improvement: Data | None = None,
    **options: Option,
) -> Table:
    """The real-world quantile and CTE of a book's discounted net cost, of the greatest deficiency that it
    accumulates to, and of a reserve with a cash-value floor; or each policy's share of those CTEs.

    model: A real-world economy, or any model with a fund.
    policies: A row for each, with id, benefit, fund, guarantee and years, and such columns as fee, premium, age and
        mix; or the full path of such a file.
    mortality: Death rates by age, a select table, an XTbML file, monthly probabilities, or a, b and c of the law a +
        b c^age.
    levels: The levels of the quantile and the CTE. Default 0.9,0.95,0.975.
    options: discount_rate, discount_spread, by, subset, rank_by, count, scenarios, series, expense_index, lapse,
        deaths, base_year, seed, antithetic, start, regime, threads, simd, stream, sampling, bridge_years,
        sobol_points, strict. Each table also takes tidy's, as in table__cells.
    improvement: The yearly fall in the death rate at each age, for one sex or each. It needs the options base_year
        and valuation_date.
    """
    return _core.call_for_table("policy_risk", model, policies, mortality, levels, options, improvement)


def policy_cash_flows(
    model: ModelLike,
    policies: Data,
    mortality: Data | None = None,
    improvement: Data | None = None,
    **options: Option,
) -> Table:
    """A book's expected claims, fees, expenses and payouts from its funds in each year, not discounted, and the
    policies in force at its end.

    model: A real-world economy, or any model with a fund.
    policies: A row for each, with id, benefit, fund, guarantee and years, and such columns as fee, premium, age and
        mix; or the full path of such a file.
    mortality: Death rates by age, a select table, an XTbML file, monthly probabilities, or a, b and c of the law a +
        b c^age.
    options: flows, by, count, scenarios, series, expense_index, lapse, deaths, base_year, seed, antithetic, start,
        regime, threads, simd, stream, sampling, bridge_years, sobol_points, strict. Each table also takes tidy's, as
        in table__cells.
    improvement: The yearly fall in the death rate at each age, for one sex or each. It needs the options base_year
        and valuation_date.
    """
    return _core.call_for_table("policy_cash_flows", model, policies, mortality, options, improvement)


def hedge_cost(
    model: ModelLike,
    policies: Data,
    mortality: Data | None = None,
    levels: Numbers | str | None = None,
    improvement: Data | None = None,
    **options: Option,
) -> Table:
    """The real-world cost of a book's maturity and death guarantees, unhedged and delta-hedged, with the hedge's
    price, its error and its transaction costs.

    model: A real-world economy, or any model with a fund.
    policies: A row for each, with id, benefit, fund, guarantee and years, and such columns as fee, premium, age and
        mix; or the full path of such a file.
    mortality: Death rates by age, a select table, an XTbML file, monthly probabilities, or a, b and c of the law a +
        b c^age.
    levels: The levels of the quantile and the CTE. Default 0.9,0.95,0.975.
    options: discount_rate, hedge_volatility, rebalance_years, transaction_cost, count, scenarios, series,
        expense_index, lapse, deaths, base_year, seed, antithetic, start, regime, threads, simd, stream, sampling,
        bridge_years, sobol_points, strict. Each table also takes tidy's, as in table__cells.
    improvement: The yearly fall in the death rate at each age, for one sex or each. It needs the options base_year
        and valuation_date.
    """
    return _core.call_for_table("hedge_cost", model, policies, mortality, levels, options, improvement)


def trace_policy(
    model: ModelLike,
    policies: Data,
    id: Text,
    scenario: float,
    mortality: Data | None = None,
    improvement: Data | None = None,
    **options: Option,
) -> Table:
    """One policy on one scenario, step by step, for checking in a sheet: the growth, the decrements, the fund, each
    base and each cash flow.

    model: An economy, any model with a fund, or a set of scenarios.
    policies: A row for each, with id, benefit, fund, guarantee and years, and such columns as fee, premium, age and
        mix; or the full path of such a file.
    id: The policy's id, or its place from 1 if the book has no ids.
    scenario: The scenario's number.
    mortality: Death rates by age, a select table, an XTbML file, monthly probabilities, or a, b and c of the law a +
        b c^age.
    options: discount_rate, count, scenarios, series, expense_index, lapse, deaths, base_year, seed, antithetic,
        start, rate, regime, threads, simd, stream, sampling, bridge_years, sobol_points, strict. Each table also
        takes tidy's, as in table__cells.
    improvement: The yearly fall in the death rate at each age, for one sex or each. It needs the options base_year
        and valuation_date.
    """
    return _core.call_for_table("trace_policy", model, policies, id, scenario, mortality, options, improvement)


def standard_formula(
    model: ModelLike,
    policies: Data,
    mortality: Data | None = None,
    improvement: Data | None = None,
    basic_curve: Data | None = None,
    interest_factors: Data | None = None,
    spread_factors: Data | None = None,
    market_factors: Data | None = None,
    **options: Option,
) -> Table:
    """What a book loses in each market stress of Solvency II's standard formula, with its holdings repriced, and the
    capital for them all in the last row. Each fund of shares or property needs a risk_class.

    model: A risk-neutral economy.
    policies: A row for each, with id, benefit, fund, guarantee and years, and such columns as fee, premium, age and
        mix; or the full path of such a file.
    mortality: Death rates by age, a select table, an XTbML file, monthly probabilities, or a, b and c of the law a +
        b c^age.
    options: rules, symmetric_adjustment, ufr, last_liquid_point, liquid_weights, alpha, added.<risk>, liability,
        count, scenarios, series, expense_index, lapse, deaths, base_year, seed, antithetic, start, regime, threads,
        simd, stream, sampling, bridge_years, sobol_points, strict. Each table also takes tidy's, as in table__cells.
    improvement: The yearly fall in the death rate at each age, for one sex or each. It needs the options base_year
        and valuation_date.
    basic_curve: The base currency's curve without the volatility adjustment, if the economy's has one.
    interest_factors: Your own shocks to spot rates: term, up and down, and any of up_shift, down_shift, least_rise,
        least_fall and floor.
    spread_factors: Your own falls in bonds' values: step, above_duration, start and slope.
    market_factors: Your own falls and correlations: factor and value, with rows such as type1, currency and
        correlation.equity.property.
    """
    return _core.call_for_table("standard_formula", model, policies, mortality, options, improvement, basic_curve,
        interest_factors, spread_factors, market_factors)


def one_year_capital(
    model: ModelLike,
    policies: Data,
    mortality: Data | None = None,
    improvement: Data | None = None,
    **options: Option,
) -> Table:
    """The loss that a book passes in one real-world year in 200, or at other levels, with its error. The year's end
    is valued risk-neutrally: by a polynomial that is validated on points it did not see, or by nesting.

    model: A real-world economy with interest rates.
    policies: A row for each, with id, benefit, fund, guarantee and years, and such columns as fee, premium, age and
        mix; or the full path of such a file.
    mortality: Death rates by age, a select table, an XTbML file, monthly probabilities, or a, b and c of the law a +
        b c^age.
    options: method, levels, points, inner, widen, discounting, liability, series, expense_index, lapse, deaths,
        base_year, seed, start, regime, threads, simd, stream, strict. Each table also takes tidy's, as in
        table__cells.
    improvement: The yearly fall in the death rate at each age, for one sex or each. It needs the options base_year
        and valuation_date.
    """
    return _core.call_for_table("one_year_capital", model, policies, mortality, options, improvement)


def proxy_capital(model: ModelLike, values: Data, value: float, **options: Option) -> Table:
    """One-year capital from another engine's values on the scenarios that export gives with the option inner. It
    fits a polynomial to them, and validates it on points that it leaves out.

    model: The set that was exported, or its real-world economy with the export's seed, inner and widen as options.
    values: The columns scenario and value: the liability on each, discounted to today by the set's own discount.
    value: The same liability's value today.
    options: levels, discounting, seed, inner, widen, threads, simd, strict. Each table also takes tidy's, as in
        table__cells.
    """
    return _core.call_for_table("proxy_capital", model, values, value, options)


@overload
def put_price(  # type: ignore[overload-overlap, unused-ignore]
    model: ModelLike,
    spot: float,
    strike: float,
    years: float,
    rate: float,
    dividend_yield: float | None = None,
    **options: Option,
) -> float: ...
@overload
def put_price(
    model: ModelLike,
    spot: Numbers,
    strike: Numbers,
    years: Numbers,
    rate: Numbers,
    dividend_yield: Numbers | None = None,
    **options: Option,
) -> Array: ...
def put_price(
    model: ModelLike,
    spot: Numbers,
    strike: Numbers,
    years: Numbers,
    rate: Numbers,
    dividend_yield: Numbers | None = None,
    **options: Option,
) -> Any:
    """The risk-neutral price of a put, European by default. It is exact where the model allows, and simulated for
    the GARCH family.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    spot: Today's level of the index.
    strike: The strike.
    years: The term in years.
    rate: The risk-free rate: annual, continuously compounded, as a decimal.
    dividend_yield: The dividend yield or fee: annual, continuously compounded, as a decimal. Default 0.
    options: start, regime, scenarios, seed, threads, simd, exercise, exercises_per_year, strict.
    """
    return _core.call_elementwise("put_price", model, spot, strike, years, rate, dividend_yield, options)


@overload
def call_price(  # type: ignore[overload-overlap, unused-ignore]
    model: ModelLike,
    spot: float,
    strike: float,
    years: float,
    rate: float,
    dividend_yield: float | None = None,
    **options: Option,
) -> float: ...
@overload
def call_price(
    model: ModelLike,
    spot: Numbers,
    strike: Numbers,
    years: Numbers,
    rate: Numbers,
    dividend_yield: Numbers | None = None,
    **options: Option,
) -> Array: ...
def call_price(
    model: ModelLike,
    spot: Numbers,
    strike: Numbers,
    years: Numbers,
    rate: Numbers,
    dividend_yield: Numbers | None = None,
    **options: Option,
) -> Any:
    """The risk-neutral price of a call, European by default. It is exact where the model allows, and simulated for
    the GARCH family.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    spot: Today's level of the index.
    strike: The strike.
    years: The term in years.
    rate: The risk-free rate: annual, continuously compounded, as a decimal.
    dividend_yield: The dividend yield or fee: annual, continuously compounded, as a decimal. Default 0.
    options: start, regime, scenarios, seed, threads, simd, exercise, exercises_per_year, strict.
    """
    return _core.call_elementwise("call_price", model, spot, strike, years, rate, dividend_yield, options)


@overload
def put_delta(  # type: ignore[overload-overlap, unused-ignore]
    model: ModelLike,
    spot: float,
    strike: float,
    years: float,
    rate: float,
    dividend_yield: float | None = None,
    **options: Option,
) -> float: ...
@overload
def put_delta(
    model: ModelLike,
    spot: Numbers,
    strike: Numbers,
    years: Numbers,
    rate: Numbers,
    dividend_yield: Numbers | None = None,
    **options: Option,
) -> Array: ...
def put_delta(
    model: ModelLike,
    spot: Numbers,
    strike: Numbers,
    years: Numbers,
    rate: Numbers,
    dividend_yield: Numbers | None = None,
    **options: Option,
) -> Any:
    """The change in a put's price for each unit of the spot.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    spot: Today's level of the index.
    strike: The strike.
    years: The term in years.
    rate: The risk-free rate: annual, continuously compounded, as a decimal.
    dividend_yield: The dividend yield or fee: annual, continuously compounded, as a decimal. Default 0.
    options: start, regime, scenarios, seed, threads, simd, exercise, exercises_per_year, strict.
    """
    return _core.call_elementwise("put_delta", model, spot, strike, years, rate, dividend_yield, options)


@overload
def call_delta(  # type: ignore[overload-overlap, unused-ignore]
    model: ModelLike,
    spot: float,
    strike: float,
    years: float,
    rate: float,
    dividend_yield: float | None = None,
    **options: Option,
) -> float: ...
@overload
def call_delta(
    model: ModelLike,
    spot: Numbers,
    strike: Numbers,
    years: Numbers,
    rate: Numbers,
    dividend_yield: Numbers | None = None,
    **options: Option,
) -> Array: ...
def call_delta(
    model: ModelLike,
    spot: Numbers,
    strike: Numbers,
    years: Numbers,
    rate: Numbers,
    dividend_yield: Numbers | None = None,
    **options: Option,
) -> Any:
    """The change in a call's price for each unit of the spot.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    spot: Today's level of the index.
    strike: The strike.
    years: The term in years.
    rate: The risk-free rate: annual, continuously compounded, as a decimal.
    dividend_yield: The dividend yield or fee: annual, continuously compounded, as a decimal. Default 0.
    options: start, regime, scenarios, seed, threads, simd, exercise, exercises_per_year, strict.
    """
    return _core.call_elementwise("call_delta", model, spot, strike, years, rate, dividend_yield, options)


@overload
def implied_volatility(  # type: ignore[overload-overlap, unused-ignore]
    model: ModelLike,
    spot: float,
    strike: float,
    years: float,
    rate: float,
    dividend_yield: float | None = None,
    **options: Option,
) -> float: ...
@overload
def implied_volatility(
    model: ModelLike,
    spot: Numbers,
    strike: Numbers,
    years: Numbers,
    rate: Numbers,
    dividend_yield: Numbers | None = None,
    **options: Option,
) -> Array: ...
def implied_volatility(
    model: ModelLike,
    spot: Numbers,
    strike: Numbers,
    years: Numbers,
    rate: Numbers,
    dividend_yield: Numbers | None = None,
    **options: Option,
) -> Any:
    """The Black-Scholes volatility that gives the model's price for this strike and term.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    spot: Today's level of the index.
    strike: The strike.
    years: The term in years.
    rate: The risk-free rate: annual, continuously compounded, as a decimal.
    dividend_yield: The dividend yield or fee: annual, continuously compounded, as a decimal. Default 0.
    options: start, regime, scenarios, seed, threads, simd, strict.
    """
    return _core.call_elementwise("implied_volatility", model, spot, strike, years, rate, dividend_yield, options)


@overload
def black_scholes_volatility(  # type: ignore[overload-overlap, unused-ignore]
    price: float,
    spot: float,
    strike: float,
    years: float,
    rate: float,
    dividend_yield: float | None = None,
    **options: Option,
) -> float: ...
@overload
def black_scholes_volatility(
    price: Numbers,
    spot: Numbers,
    strike: Numbers,
    years: Numbers,
    rate: Numbers,
    dividend_yield: Numbers | None = None,
    **options: Option,
) -> Array: ...
def black_scholes_volatility(
    price: Numbers,
    spot: Numbers,
    strike: Numbers,
    years: Numbers,
    rate: Numbers,
    dividend_yield: Numbers | None = None,
    **options: Option,
) -> Any:
    """The Black-Scholes volatility that a quoted price implies.

    price: The option's price.
    spot: Today's level of the index.
    strike: The strike.
    years: The term in years.
    rate: The risk-free rate: annual, continuously compounded, as a decimal.
    dividend_yield: The dividend yield or fee: annual, continuously compounded, as a decimal. Default 0.
    options: right, strict.
    """
    return _core.call_elementwise("black_scholes_volatility", price, spot, strike, years, rate, dividend_yield,
        options)


def guarantee_risk(
    model: ModelLike,
    fund: float,
    guarantee: float,
    years: float,
    fee: float | None = None,
    levels: Numbers | str | None = None,
    **options: Option,
) -> Table:
    """The cost of a maturity guarantee, not discounted: the chance that it is nothing, its quantile and its CTE.
    Exact where the model allows, and otherwise simulated, with standard errors.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    fund: The fund today.
    guarantee: The amount guaranteed at maturity.
    years: The term in years.
    fee: The fee taken from the fund: annual, continuously compounded, as a decimal. Default 0.
    levels: The levels of the quantile and the CTE. Default 0.9,0.95,0.975.
    options: method, scenarios, seed, series, antithetic, start, regime, threads, simd, stream, sampling,
        bridge_years, sobol_points, strict.
    """
    return _core.call_for_table("guarantee_risk", model, fund, guarantee, years, fee, levels, options)


def guarantee_intervals(
    model: ModelLike,
    fund: float,
    guarantee: float,
    years: float,
    rate: float,
    fee: float | None = None,
    level: float | None = None,
    **options: Option,
) -> Table:
    """Delta-method intervals for a guarantee's risk measures and option prices, from the covariance of a fitted
    model.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    fund: The fund today.
    guarantee: The amount guaranteed at maturity.
    years: The term in years.
    rate: The risk-free rate: annual, continuously compounded, as a decimal.
    fee: The fee taken from the fund: annual, continuously compounded, as a decimal. Default 0.
    level: The level of the quantile and the CTE. Default 0.95.
    options: confidence, method, scenarios, seed, series, antithetic, start, regime, threads, simd, stream, sampling,
        bridge_years, sobol_points, strict.
    """
    return _core.call_for_table("guarantee_intervals", model, fund, guarantee, years, rate, fee, level, options)


def posterior(data: Data, **options: Option) -> Table:
    """The posterior of rsln2's parameters by seeded Metropolis-Hastings, with credible intervals and convergence
    diagnostics. The estimates are missing unless every r_hat is at most 1.05.

    data: Log returns or prices for a return model; named columns for the others.
    options: draws, seed, confidence, threads, simd, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("posterior", data, options)


def guarantee_posterior(
    data: Data,
    fund: float,
    guarantee: float,
    years: float,
    rate: float,
    fee: float | None = None,
    level: float | None = None,
    **options: Option,
) -> Table:
    """Credible intervals for a guarantee's risk measures and option prices under rsln2, and their predictive values,
    which include parameter uncertainty.

    data: Log returns or prices for a return model; named columns for the others.
    fund: The fund today.
    guarantee: The amount guaranteed at maturity.
    years: The term in years.
    rate: The risk-free rate: annual, continuously compounded, as a decimal.
    fee: The fee taken from the fund: annual, continuously compounded, as a decimal. Default 0.
    level: The level of the quantile and the CTE. Default 0.95.
    options: draws, seed, confidence, threads, simd, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("guarantee_posterior", data, fund, guarantee, years, rate, fee, level, options)


def put_by_frequency(
    data: Data,
    spot: float,
    strike: float,
    years: float,
    rate: float,
    dividend_yield: float | None = None,
    model: Text | None = None,
    **options: Option,
) -> Table:
    """Fits a model to one history at its own frequency and at each longer one from weekly to annual, and prices the
    same European put under each fit.

    data: Log returns or prices for a return model; named columns for the others.
    spot: Today's level of the index.
    strike: The strike.
    years: The term in years.
    rate: The risk-free rate: annual, continuously compounded, as a decimal.
    dividend_yield: The dividend yield or fee: annual, continuously compounded, as a decimal. Default 0.
    model: The name of the model to fit, such as rsln2. Default rsln2.
    options: start, regime, scenarios, seed, threads, simd, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("put_by_frequency", data, spot, strike, years, rate, dividend_yield, model, options)


@overload
def rsln_cdf(model: ModelLike, steps: float, x: float, **options: Option) -> float: ...  # type: ignore[overload-overlap, unused-ignore]
@overload
def rsln_cdf(model: ModelLike, steps: Numbers, x: Numbers, **options: Option) -> Array: ...
def rsln_cdf(model: ModelLike, steps: Numbers, x: Numbers, **options: Option) -> Any:
    """The probability that the index is at most x after some steps. It is also the percentile of a realised outcome.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    steps: The horizon, in periods of the model.
    x: The level of the index, which starts at 1.
    options: start, regime, strict.
    """
    return _core.call_elementwise("rsln_cdf", model, steps, x, options)


@overload
def rsln_density(model: ModelLike, steps: float, x: float, **options: Option) -> float: ...  # type: ignore[overload-overlap, unused-ignore]
@overload
def rsln_density(model: ModelLike, steps: Numbers, x: Numbers, **options: Option) -> Array: ...
def rsln_density(model: ModelLike, steps: Numbers, x: Numbers, **options: Option) -> Any:
    """The density of the index after some steps.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    steps: The horizon, in periods of the model.
    x: The level of the index, which starts at 1.
    options: start, regime, strict.
    """
    return _core.call_elementwise("rsln_density", model, steps, x, options)


@overload
def rsln_quantile(model: ModelLike, steps: float, probability: float, **options: Option) -> float: ...  # type: ignore[overload-overlap, unused-ignore]
@overload
def rsln_quantile(model: ModelLike, steps: Numbers, probability: Numbers, **options: Option) -> Array: ...
def rsln_quantile(model: ModelLike, steps: Numbers, probability: Numbers, **options: Option) -> Any:
    """The level that the index, which starts at 1, does not exceed with this probability after some steps.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    steps: The horizon, in periods of the model.
    probability: The probability, as a decimal.
    options: start, regime, strict.
    """
    return _core.call_elementwise("rsln_quantile", model, steps, probability, options)


def rsln_moments(model: ModelLike, steps: float, **options: Option) -> Table:
    """The mean, standard deviation, skewness and kurtosis of the index and of its logarithm after some steps.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    steps: The horizon, in periods of the model.
    options: start, regime, strict.
    """
    return _core.call_for_table("rsln_moments", model, steps, options)


def sojourn(model: ModelLike, steps: float, **options: Option) -> Table:
    """The probability of spending each number of periods in each regime.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    steps: The horizon, in periods of the model.
    options: start, regime, strict.
    """
    return _core.call_for_table("sojourn", model, steps, options)


@overload
def crash_probability(model: ModelLike, steps: float, log_return: float, **options: Option) -> float: ...  # type: ignore[overload-overlap, unused-ignore]
@overload
def crash_probability(model: ModelLike, steps: Numbers, log_return: Numbers, **options: Option) -> Array: ...
def crash_probability(model: ModelLike, steps: Numbers, log_return: Numbers, **options: Option) -> Any:
    """The probability that at least one period in some steps has a log return this low or lower.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    steps: The horizon, in periods of the model.
    log_return: The log return that counts as a crash.
    options: start, regime, strict.
    """
    return _core.call_elementwise("crash_probability", model, steps, log_return, options)


def long_term_volatility(
    prices: Data,
    terms: Numbers | str | None = None,
    curves: Data | None = None,
    quotes: Data | None = None,
    **options: Option,
) -> Table:
    """The at-the-money term structure of every method that the data allow, side by side, with bootstrap bands and
    the number of independent windows behind each term.

    prices: The price history, or its returns, oldest first.
    terms: The terms in years. Default 1,2,3,5,7,10,15,20,25,30.
    curves: Zero rates with a row for each date and a column for each term, named like 3m or 10y; or one curve as
        term and rate.
    quotes: Option quotes: rows of spot, strike, years, rate, dividend_yield and implied_vol, or of years, moneyness
        and implied_vol; or a surface.
    options: layout, long_run_volatility, extrapolation, unbiased, replicates, block_years, confidence, seed, step,
        profit, aggregate, rate, dividend_yield, instrument, coupons_per_year, threads, simd, strict. Each table also
        takes tidy's, as in table__cells.
    """
    return _core.call_for_table("long_term_volatility", prices, terms, curves, quotes, options)


def historical_volatility(prices: Data, estimators: Text | None = None, **options: Option) -> Table:
    """The annual volatility of a whole price history. One row for each estimator.

    prices: Closing prices or returns, oldest first, or the columns open, high, low and close.
    estimators: Any of classical, realised, ewma, parkinson, garman_klass, modified_garman_klass, rogers_satchell and
        yang_zhang, separated by commas; all is those that the columns allow. Default all.
    options: return_periods, overlapping, unbiased, decay, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("historical_volatility", prices, estimators, options)


def rolling_volatility(prices: Data, years: float, estimators: Text | None = None, **options: Option) -> Table:
    """The annual volatility of the window that ends at each price. One column for each estimator.

    prices: Closing prices or returns, oldest first, or the columns open, high, low and close.
    years: The length of the window in years.
    estimators: Any of classical, realised, ewma, parkinson, garman_klass, modified_garman_klass, rogers_satchell and
        yang_zhang, separated by commas; all is those that the columns allow. Default all.
    options: return_periods, overlapping, unbiased, decay, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("rolling_volatility", prices, years, estimators, options)


def yield_curve(curve: Data, terms: Numbers | str, **options: Option) -> Table:
    """Zero rates, discount factors and forward rates at any terms, by raw interpolation: linear in rate times term.

    curve: The columns term and rate, or term and discount; or a history of curves, whose last is taken. The option
        instrument says what the rates are.
    terms: The terms in years.
    options: instrument, coupons_per_year, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("yield_curve", curve, terms, options)


def forward_series(prices: Data, years: float, curves: Data | None = None, **options: Option) -> Table:
    """The constant-term forward at each price, and the floating-term forward of a contract that starts at the first
    price and is renewed when it expires.

    prices: The price history, or its returns, oldest first.
    years: The term in years.
    curves: Zero rates with a row for each date and a column for each term, named like 3m or 10y; or one curve as
        term and rate.
    options: rate, dividend_yield, instrument, coupons_per_year, strict. Each table also takes tidy's, as in
        table__cells.
    """
    return _core.call_for_table("forward_series", prices, years, curves, options)


def forward_volatility(prices: Data, terms: Numbers | str, curves: Data | None = None, **options: Option) -> Table:
    """Two term structures: the terminal volatility of constant-term forwards (ctf) and the mean realised volatility
    of floating-term ones (ftf), beside the same figures for the spot.

    prices: The price history, or its returns, oldest first.
    terms: The terms in years.
    curves: Zero rates with a row for each date and a column for each term, named like 3m or 10y; or one curve as
        term and rate.
    options: unbiased, demean, rate, dividend_yield, instrument, coupons_per_year, strict. Each table also takes
        tidy's, as in table__cells.
    """
    return _core.call_for_table("forward_volatility", prices, terms, curves, options)


def implied_ratios(prices: Data, implied: Data, curves: Data | None = None, **options: Option) -> Table:
    """Each at-the-money implied volatility over the terminal historical volatility of its term, measured on the
    prices up to its date.

    prices: The price history, or its returns, oldest first.
    implied: Option quotes at the last price, or at-the-money volatilities with a row for each date and a column for
        each term, named like 3m or 1y.
    curves: Zero rates with a row for each date and a column for each term, named like 3m or 10y; or one curve as
        term and rate.
    options: by, window_years, unbiased, exclude, rate, dividend_yield, instrument, coupons_per_year, strict. Each
        table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("implied_ratios", prices, implied, curves, options)


def scaled_volatility(
    prices: Data,
    implied: Data,
    terms: Numbers | str,
    curves: Data | None = None,
    **options: Option,
) -> Table:
    """Terminal historical volatility times the ratio of implied to historical, which is measured at the quoted terms
    and extrapolated to the rest.

    prices: The price history, or its returns, oldest first.
    implied: Option quotes at the last price, or at-the-money volatilities with a row for each date and a column for
        each term, named like 3m or 1y.
    terms: The terms in years.
    curves: Zero rates with a row for each date and a column for each term, named like 3m or 10y; or one curve as
        term and rate.
    options: extrapolation, window_years, unbiased, exclude, rate, dividend_yield, instrument, coupons_per_year,
        strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("scaled_volatility", prices, implied, terms, curves, options)


def volatility_term_structure(model: ModelLike, terms: Numbers | str | None = None, **options: Option) -> Table:
    """A model's annual volatility of the log return over each term: exact where there is a closed form, and
    otherwise simulated, with a standard error.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    terms: The terms in years. Default 0.25,0.5,1,2,3,5,7,10,15,20,30,40,50.
    options: start, regime, scenarios, seed, ratio, threads, simd, strict.
    """
    return _core.call_for_table("volatility_term_structure", model, terms, options)


def bev_surface(
    prices: Data,
    terms: Numbers | str,
    moneyness: Numbers | str | None = None,
    curves: Data | None = None,
    **options: Option,
) -> Table:
    """Break-even volatility: the volatility at which delta-hedging each option through the price history made no
    profit. One row for each term.

    prices: The price history, or its returns, oldest first.
    terms: The terms in years.
    moneyness: The strikes, each over the forward. Default 0.8,0.9,1,1.1,1.2.
    curves: Zero rates with a row for each date and a column for each term, named like 3m or 10y; or one curve as
        term and rate.
    options: step, profit, aggregate, rate, dividend_yield, instrument, coupons_per_year, threads, simd, strict. Each
        table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("bev_surface", prices, terms, moneyness, curves, options)


def cv_surface(
    prices: Data,
    terms: Numbers | str,
    moneyness: Numbers | str | None = None,
    curves: Data | None = None,
    quotes: Data | None = None,
    **options: Option,
) -> Table:
    """Canonical valuation: the implied volatilities of history's own returns, reweighted to price the forward and
    any quotes. One row for each term, ending in its effective sample size.

    prices: The price history, or its returns, oldest first.
    terms: The terms in years.
    moneyness: The strikes, each over the forward. Default 0.8,0.9,1,1.1,1.2.
    curves: Zero rates with a row for each date and a column for each term, named like 3m or 10y; or one curve as
        term and rate.
    quotes: Option quotes: rows of spot, strike, years, rate, dividend_yield and implied_vol, or of years, moneyness
        and implied_vol; or a surface.
    options: drift, risk_premium, volatility, unbiased, underlying, basket, rate, dividend_yield, instrument,
        coupons_per_year, threads, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("cv_surface", prices, terms, moneyness, curves, quotes, options)


def cv_price(
    prices: Data,
    spot: float,
    strikes: Numbers | str,
    years: float,
    curves: Data | None = None,
    quotes: Data | None = None,
    **options: Option,
) -> Table:
    """European put and call prices by canonical valuation, at the rate and dividend yield of the last price. One row
    for each strike.

    prices: The price history, or its returns, oldest first.
    spot: Today's level of the index or basket.
    strikes: The strikes.
    years: The term in years.
    curves: Zero rates with a row for each date and a column for each term, named like 3m or 10y; or one curve as
        term and rate.
    quotes: Option quotes: rows of spot, strike, years, rate, dividend_yield and implied_vol, or of years, moneyness
        and implied_vol; or a surface.
    options: drift, risk_premium, volatility, unbiased, underlying, basket, rate, dividend_yield, instrument,
        coupons_per_year, threads, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("cv_price", prices, spot, strikes, years, curves, quotes, options)


def cv_weights(
    prices: Data,
    years: float,
    curves: Data | None = None,
    quotes: Data | None = None,
    **options: Option,
) -> Table:
    """The risk-neutral distribution of canonical valuation, to price any payoff: each window's start, its final
    price over the forward, and its weight.

    prices: The price history, or its returns, oldest first.
    years: The term in years.
    curves: Zero rates with a row for each date and a column for each term, named like 3m or 10y; or one curve as
        term and rate.
    quotes: Option quotes: rows of spot, strike, years, rate, dividend_yield and implied_vol, or of years, moneyness
        and implied_vol; or a surface.
    options: drift, risk_premium, volatility, unbiased, underlying, basket, rate, dividend_yield, instrument,
        coupons_per_year, threads, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("cv_weights", prices, years, curves, quotes, options)


def implied_surface(
    model: ModelLike,
    terms: Numbers | str,
    moneyness: Numbers | str | None = None,
    **options: Option,
) -> Table:
    """The implied volatilities of any model that prices options. One row for each term.

    model: A preset such as hardy-tse, a model block, or text such as iln;mu=0.008;sigma=0.045.
    terms: The terms in years.
    moneyness: The strikes, each over the forward. Default 0.8,0.9,1,1.1,1.2.
    options: start, regime, strict.
    """
    return _core.call_for_table("implied_surface", model, terms, moneyness, options)


def safex_skews(quotes: Data, **options: Option) -> Table:
    """The Safex quadratic of each quoted term, beta0 + beta1 K + beta2 K^2 in the moneyness K, with its at-the-money
    volatility and the power law through those.

    quotes: Option quotes: rows of spot, strike, years, rate, dividend_yield and implied_vol, or of years, moneyness
        and implied_vol; or a surface.
    options: strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("safex_skews", quotes, options)


def safex_blend(
    parameters: Data,
    terms: Numbers | str,
    moneyness: Numbers | str | None = None,
    quotes: Data | None = None,
    **options: Option,
) -> Table:
    """A long-term surface: today's Safex skews on a term structure that moves from today's to the average of past
    ones. One row for each term.

    parameters: Parameters of the model safex, a row for each date and today's last, with an optional column weight.
    terms: The terms in years.
    moneyness: The strikes, each over the forward. Default 0.8,0.9,1,1.1,1.2.
    quotes: Option quotes: rows of spot, strike, years, rate, dividend_yield and implied_vol, or of years, moneyness
        and implied_vol; or a surface.
    options: surfaces, exchange_term, point, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("safex_blend", parameters, terms, moneyness, quotes, options)


def arbitrage_check(surface: Data, **options: Option) -> Table:
    """The spread, butterfly and calendar arbitrages in a surface or in quotes, each with the option that is too dear
    and the profit over the forward. A sound surface gives one row, none.

    surface: A surface as the other functions give it, with its header, or option quotes.
    options: strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("arbitrage_check", surface, options)


def calibration_history(quotes: Data, model: Text, terms: Numbers | str | None = None, **options: Option) -> Table:
    """Calibrates a model to each date's option quotes, to show how stable it is. One row for each date, with the
    parameters, the error and the at-the-money volatility at each term.

    quotes: Option quotes as fit takes them, with a header and a further column, date.
    model: heston, bates, ssvi, barrie-hibbert or safex.
    terms: The terms in years. Default 1,5,10,30.
    options: layout, fix.<parameter>, objective, long_run_volatility, calibration, dummy_term, form, threads, simd,
        strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("calibration_history", quotes, model, terms, options)


def dividend_study(data: Data, horizons: Numbers | str | None = None, **options: Option) -> Table:
    """Do dividend yields predict returns? Regressions, a bootstrap p-value, out-of-sample tests and dynamic linear
    models, one row for each portfolio and horizon. Slopes are per percentage point of yield.

    data: Columns price, dividend_yield and, for real returns, cpi. For several portfolios: oil_price, oil_yield,
        gold_price and so on.
    horizons: The periods that each return covers. Without it: a month, a quarter and one to four years.
    options: table, window_years, training, lags, replicates, seed, step, returns, threads, simd, strict. Each table
        also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("dividend_study", data, horizons, options)


def horizon_returns(data: Data, horizon: float | None = None, **options: Option) -> Table:
    """Real or nominal log returns with accumulated dividends, each dated by its start and beside the yield then, in
    the yield's own units.

    data: Columns price, dividend_yield and, for real returns, cpi; without a header, in that order. Or return and
        yield, each return beside the yield at its start.
    horizon: The periods that each return covers. Default 1.
    options: plot, step, returns, strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("horizon_returns", data, horizon, options)


def rolling_regression(data: Data, window: float, **options: Option) -> Table:
    """The regression of returns on yields in a moving window, with bands. Each row is dated by its window's last
    observation.

    data: Columns price, dividend_yield and perhaps cpi; or return and yield, each return beside the yield at its
        start.
    window: The observations in each regression.
    options: shift, plot, confidence, horizon, overlap, step, returns, strict. Each table also takes tidy's, as in
        table__cells.
    """
    return _core.call_for_table("rolling_regression", data, window, options)


def regression_backtest(data: Data, window: float, **options: Option) -> Table:
    """Each return beside its out-of-sample forecast and limits, from a regression on the window before it.

    data: Columns price, dividend_yield and perhaps cpi; or return and yield, each return beside the yield at its
        start.
    window: The observations in each regression.
    options: training, confidence, horizon, overlap, step, returns, strict. Each table also takes tidy's, as in
        table__cells.
    """
    return _core.call_for_table("regression_backtest", data, window, options)


def dlm_path(data: Data, **options: Option) -> Table:
    """Fits the model dlm, and gives each return beside its forecast, Student t limits and the state that followed.

    data: Columns price, dividend_yield and perhaps cpi; or return and yield, each return beside the yield at its
        start.
    options: predictor, fix.<parameter>, training, confidence, horizon, overlap, step, returns, threads, simd,
        strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("dlm_path", data, options)


def return_forecast(
    model: ModelLike,
    steps: float | None = None,
    yields: Numbers | str | None = None,
    **options: Option,
) -> Table:
    """Forecasts with Student t limits from a fitted regression or dlm. Step 1 is the return that begins where the
    data end.

    model: A fitted regression or dlm.
    steps: How many returns to forecast. Default 1.
    yields: The yield at the start of each, in the units that the model was fitted to; the last is carried on.
        Without it, the data's latest.
    options: confidence, strict.
    """
    return _core.call_for_table("return_forecast", model, steps, yields, options)


def dlm_filter(
    data: Data,
    design: Data | None = None,
    transition: Data | None = None,
    discounts: Numbers | str | None = None,
    evolution: Data | None = None,
    prior_mean: Numbers | str | None = None,
    prior_covariance: Data | None = None,
    variances: Numbers | str | None = None,
    **options: Option,
) -> Table:
    """Filters a series through any univariate dynamic linear model: one-step forecasts with limits, the state path
    and forecasts beyond the data.

    data: The observations, taken as they are. Blanks are missing ones.
    design: F: one row for all observations, or one row for each and for any steps ahead. Without it, a single 1.
    transition: G: a square matrix, or one for each observation and for any steps ahead, each under the last. Without
        it, the identity.
    discounts: One discount for the whole state, or one for each component. Default 1.
    evolution: A known W, added to the discounts' own: one matrix, or several as for transition. If the variance is
        learned, as a multiple of it.
    prior_mean: The state's mean before the data. Without a prior, reference analysis.
    prior_covariance: The state's covariance before the data.
    options: variance, kappa, prior_variance, prior_dof, components, ahead, summary, confidence, strict. Each table
        also takes tidy's, as in table__cells.
    variances: A known V for each observation and for any steps ahead, in place of the option variance.
    """
    return _core.call_for_table("dlm_filter", data, design, transition, discounts, evolution, prior_mean,
        prior_covariance, options, variances)


def tidy(data: Data, **options: Option) -> Table:
    """A table as every function reads it: a series with dates oldest first and per cent as decimals, or the kind
    that the option kind names. It also resamples. Every table argument takes its options on reading.

    data: A table as it was downloaded or typed.
    options: kind, show, column, column.<name>, columns, input, units, periods_per_year, from_, to, frequency, month,
        gaps, missing, date_order, decimal, table_number, units.<column>, dividends, cells, header_rows, orientation,
        where.<column>, spread_by, valuation_date, constant.<name>, date_system, ignore, code.<column>.<code>,
        mapping, instrument, coupons_per_year, quote, shift, matrix_rows, select_by, strict. Each table also takes
        tidy's, as in table__cells.
    """
    return _core.call_for_table("tidy", data, options)


def log_returns(data: Data, **options: Option) -> Table:
    """The log returns that a return model would be fitted to, from prices, simple returns or log returns.

    data: A table as it was downloaded or typed.
    options: strict. Each table also takes tidy's, as in table__cells.
    """
    return _core.call_for_table("log_returns", data, options)


def join(
    first: Data,
    second: Data,
    third: Data | None = None,
    fourth: Data | None = None,
    fifth: Data | None = None,
    sixth: Data | None = None,
    seventh: Data | None = None,
    eighth: Data | None = None,
    **options: Option,
) -> Table:
    """Several tables side by side, matched by their dates and tidied, as a cascade or a set of funds needs them. The
    options on data apply to each table.

    first: A table with dates, as it was downloaded or typed.
    second: Another table with dates.
    options: names, keep, strict. Each table also takes tidy's, as in table__cells.
    third: A further table.
    fourth: A further table.
    fifth: A further table.
    sixth: A further table.
    seventh: A further table.
    eighth: A further table.
    """
    return _core.call_for_table("join", first, second, options, third, fourth, fifth, sixth, seventh, eighth)


def read(source: Text) -> Any:
    """The cells of a CSV, TSV, .xlsx, .xlsb, .xls, .ods or XTbML file, row for row, or of a built-in sample.

    source: The path of a file, such as prices.csv or book.xlsx#Sheet2, or the name of a sample.
    """
    return _core.call("read", source)


def samples() -> Table:
    """The built-in samples. Give one's name wherever data or a model are asked for.
    """
    return _core.call_for_table("samples")


def models() -> Table:
    """The models and presets, with their parameters.
    """
    return _core.call_for_table("models")


def functions() -> Table:
    """Every function, with its category, what it gives, and its rank among the twenty that most users need.
    """
    return _core.call_for_table("functions")


def arguments(function: Text) -> Table:
    """The arguments of a function in order, with their defaults and their values in its worked example.

    function: The name of a function.
    """
    return _core.call_for_table("arguments", function)


def options(function: Text, model: Text | None = None) -> Table:
    """The options that a function accepts, with their defaults. Each table also takes those on reading, which are
    listed for tidy.

    function: The name of a function.
    model: For fit: the name of a model, whose own options are then listed.
    """
    return _core.call_for_table("options", function, model)


def version() -> Table:
    """The versions of the library and of its random stream, and the instruction sets that this processor offers.
    """
    return _core.call_for_table("version")
