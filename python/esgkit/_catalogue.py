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
    """Fits a model to historical data, or calibrates it to market quotes. Gives a model block of its parameters,
    standard errors and status, which the other functions take as their model.

    data: The data: log returns or prices for a return model, and named columns for any other model.
    model: The name of the model to fit, such as rsln2.
    options: fix.<parameter>, errors, random_starts, dist, long_run_volatility, inflation_model, yield_model,
        dividend_model, long_rate_model, short_rate_model, real_yield_model, objective, calibration, dummy_term,
        form, horizon, step, returns, overlap, lags, window, training, replicates, seed, predictor, bounds, stream,
        funds, threads, simd, quote, shift, expiries, tenors, rate, sigma_by_term, matrix_rows, exact, second_factor,
        instrument, coupons_per_year, extrapolate_from, strict. Each table also takes the data options of tidy, as in
        table__cells.
    curve: The initial yield curve: the columns term and discount, or the columns term and rate with the option
        instrument to say what kind of rates they are.
    weights: For a calibration to swaptions: the weight of each quote, in the same layout as the quotes.
    transitions: For jlt: the one-year transition matrix, with a row for each rating, and a column for each rating,
        for default (D) and for any withdrawn ratings (NR).
    """
    return _core.call_for_model("fit", data, model, options, curve, weights, transitions)


def model(
    model: ModelLike,
    overrides: Entries | None = None,
    curve: Data | None = None,
    transitions: Data | None = None,
    **options: Option,
) -> Model:
    """Gives a model or preset as a model block of names and values, with any overrides applied.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    overrides: Entries to replace: name=value;name=value, or a range of names and values.
    curve: The initial yield curve: the columns term and discount, or the columns term and rate with the option
        instrument to say what kind of rates they are.
    options: instrument, coupons_per_year, extrapolate_from, strict. Each table also takes the data options of tidy,
        as in table__cells.
    transitions: For jlt: the one-year transition matrix, with a row for each rating, and a column for each rating,
        for default (D) and for any withdrawn ratings (NR).
    """
    return _core.call_for_model("model", model, overrides, curve, options, transitions)


def model_get(model: ModelLike, name: Text, **options: Option) -> Any:
    """One entry of a model: a parameter, a standard error such as se.mu1, a covariance such as cov.mu1.p12, loglik,
    n or status.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    name: The entry's name.
    options: strict.
    """
    return _core.call("model_get", model, name, options)


def model_properties(model: ModelLike, **options: Option) -> Table:
    """The properties that a return model's parameters imply: its long-run volatility, persistence and stationarity,
    or each regime's long-run probability and expected duration.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    options: strict.
    """
    return _core.call_for_table("model_properties", model, options)


def model_json(model: ModelLike, **options: Option) -> Any:
    """A model as versioned JSON text, which reads back with no loss of precision.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    options: strict.
    """
    return _core.call("model_json", model, options)


def economy(parts: Parts, correlations: Data | None = None, curve: Data | None = None, **options: Option) -> Model:
    """Joins models of interest rates, inflation, credit, exchange rates and funds into one economy with correlated
    shocks. Gives a model block, which the other functions take as their model.

    parts: The name and model of each part: model blocks with a name above each, or names beside presets, model text
        or JSON.
    correlations: A correlation matrix, with the names of shocks or of series such as zero.10 along its top and down
        its side. One triangle is enough.
    curve: The initial yield curve: the columns term and discount, or the columns term and rate with the option
        instrument to say what kind of rates they are.
    options: measure, periods_per_year, repair, base, instrument, coupons_per_year, extrapolate_from, strict. Each
        table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_model("economy", parts, correlations, curve, options)


def nearest_correlation(correlations: Data, **options: Option) -> Table:
    """The nearest valid correlation matrix to one that is not positive semi-definite. A blank counts as 0.

    correlations: A correlation matrix, with the names of shocks or of series such as zero.10 along its top and down
        its side. One triangle is enough.
    options: hold, strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("nearest_correlation", correlations, options)


def smith_wilson(quotes: Data, terms: Numbers | str, ufr: float, **options: Option) -> Table:
    """Fits a yield curve through every quote and extrapolates it to an ultimate forward rate, by the Smith-Wilson
    method as EIOPA applies it. With rules=2027 it uses the method that replaces it. The result can be given wherever
    a curve is asked for.

    quotes: The columns term and rate, with the option instrument to say what kind of rates they are; or the columns
        term and discount.
    terms: The terms in years.
    ufr: The ultimate forward rate, compounded annually, as a decimal.
    options: instrument, coupons_per_year, credit_adjustment, convergence_term, alpha, volatility_adjustment,
        last_liquid_point, rules, liquid_weights, strict. Each table also takes the data options of tidy, as in
        table__cells.
    """
    return _core.call_for_table("smith_wilson", quotes, terms, ufr, options)


@overload
def swaption_price(model: ModelLike, expiry: float, tenor: float, strike: float, **options: Option) -> float: ...  # type: ignore[overload-overlap, unused-ignore]
@overload
def swaption_price(model: ModelLike, expiry: Numbers, tenor: Numbers, strike: Numbers, **options: Option) -> Array: ...
def swaption_price(model: ModelLike, expiry: Numbers, tenor: Numbers, strike: Numbers, **options: Option) -> Any:
    """The price of a European swaption per unit of notional, or its implied volatility. It is exact for hull-white
    and g2, and an approximation for lmm.

    model: A hull-white, g2 or lmm model, or an economy that contains one.
    expiry: The time to the option's expiry, in years.
    tenor: The time from the expiry to the last payment, in years.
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

    curve: The initial yield curve: the columns term and discount, or the columns term and rate with the option
        instrument to say what kind of rates they are.
    expiry: The time to the option's expiry, in years.
    tenor: The time from the expiry to the last payment, in years.
    strike: The fixed rate, as a decimal.
    value: The price or volatility to convert, as a decimal.
    options: given, quote, right, relative, shift, instrument, coupons_per_year, extrapolate_from, strict. Each table
        also takes the data options of tidy, as in table__cells.
    """
    return _core.call_elementwise("swaption_quote", curve, expiry, tenor, strike, value, options)


@overload
def cap_price(model: ModelLike, start: float, tenor: float, strike: float, **options: Option) -> float: ...  # type: ignore[overload-overlap, unused-ignore]
@overload
def cap_price(model: ModelLike, start: Numbers, tenor: Numbers, strike: Numbers, **options: Option) -> Array: ...
def cap_price(model: ModelLike, start: Numbers, tenor: Numbers, strike: Numbers, **options: Option) -> Any:
    """The price of a cap or a floor per unit of notional. It is exact for hull-white and g2, and an approximation
    for lmm. Each period's simple rate is set at the start of the period and paid at its end.

    model: A hull-white, g2 or lmm model, or an economy that contains one.
    start: The time until the first rate is set, in years.
    tenor: The time from the start to the last payment, in years.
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
    """The exact price of a European option on a bond with a face value of 1.

    model: A hull-white or g2 model, or an economy that contains one.
    expiry: The time to the option's expiry, in years.
    tenor: The time from the expiry to the last payment, in years.
    strike: The price at which the bond may be sold or bought.
    options: right, coupon, coupons_per_year, strict.
    """
    return _core.call_elementwise("bond_option_price", model, expiry, tenor, strike, options)


def fit_fund(model: ModelLike, fund: Text, quotes: Data, long_term: Data | None = None, **options: Option) -> Model:
    """Calibrates a fund or an exchange rate of an economy to implied volatilities, allowing for stochastic interest
    rates. A heston, bates or ssvi fund is fitted across strikes. Gives the updated economy.

    model: An economy: its block, its JSON or its text.
    fund: The name of the fund or exchange rate in the economy.
    quotes: Implied volatilities: the columns term (or days) and volatility, or option quotes as fit takes them for
        heston.
    long_term: Volatilities for terms beyond the last quote: the result of long_term_volatility, or the columns term
        and volatility.
    options: method, fund_model, clock, fix.<parameter>, objective, threads, simd, strict. Each table also takes the
        data options of tidy, as in table__cells.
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
    """Stresses a model's yield curves, credit spreads, exchange rates or volatilities, or applies a stress of the
    standard formula. With the same seed, the stressed model draws the same random numbers, which keeps sampling
    noise out of differences.

    model: An economy: its block, its JSON or its text.
    options: shift, twist, rate_volatility, fund_volatility, exchange_rate, fx_volatility, spread_shift,
        spread_volatility, currency, standard, recalibrate, rules, symmetric_adjustment, ufr, last_liquid_point,
        liquid_weights, alpha, strict. Each table also takes the data options of tidy, as in table__cells.
    basic_curve: The base currency's basic risk-free curve, without the volatility adjustment. Give it if the
        economy's curve includes that adjustment.
    interest_factors: Your own interest rate shocks: the columns term, up and down (relative changes in the spot
        rate), and optionally up_shift, down_shift, least_rise, least_fall and floor (rates).
    spread_factors: Your own spread risk factors, by credit quality step and duration band: the columns step,
        above_duration, start and slope.
    market_factors: Your own equity, property and currency shocks and correlations: the columns factor and value,
        with rows such as type1, currency and correlation.equity.property.
    """
    return _core.call_for_model("stress", model, options, basic_curve, interest_factors, spread_factors,
        market_factors)


def contract_prices(model: ModelLike, contracts: Data, **options: Option) -> Table:
    """Prices a table of options on funds, exchange rates, swaps, bonds and interest rates, and gives zero yields,
    forwards and credit spreads. It uses a formula where the model has one, and otherwise simulation, with standard
    errors.

    model: An economy: its block, its JSON or its text.
    contracts: A row for each contract, with the columns contract and expiry and, where needed, fund, tenor, strike
        or moneyness, coupons_per_year, currency, rating and to_rating.
    options: method, scenarios, seed, series, antithetic, start, regime, threads, simd, stream, sampling,
        bridge_years, sobol_points, strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("contract_prices", model, contracts, options)


def compare(data: Data, models: Text | None = None, **options: Option) -> Table:
    """Fits several models to one series and compares them, as in Hardy's Table 2. Her criteria are l - k and l - k
    ln(n) / 2, for log-likelihood l, k parameters and n observations. Larger is better, unlike the usual AIC and BIC.

    data: The data: log returns or prices for a return model, and named columns for any other model.
    models: Model names separated by commas. Add -t for Student t innovations, as in gjr-t. Name wilkie or a joint
        model alone to compare its variants. Default iln,ar1,arch,ar-arch,garch,ar-garch,mixture2,rsln2,rsar2,rsln3.
    options: fix.<parameter>, random_starts, long_run_volatility, inflation_model, yield_model, dividend_model,
        long_rate_model, short_rate_model, real_yield_model, funds, reference, threads, simd, strict. Each table also
        takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("compare", data, models, options)


def stability(data: Data, model: Text, **options: Option) -> Table:
    """Tests parameter stability by refitting a model to sub-periods. Gives each estimate and its confidence interval
    for the earlier sub-period, which ends at each date, and the later one, which starts at that date.

    data: The data: log returns or prices for a return model, and named columns for any other model.
    model: The name of the model to fit, such as rsln2.
    options: fix.<parameter>, errors, random_starts, dist, long_run_volatility, inflation_model, yield_model,
        dividend_model, long_rate_model, short_rate_model, real_yield_model, objective, calibration, dummy_term,
        form, horizon, step, returns, overlap, lags, window, training, replicates, seed, predictor, bounds, stream,
        funds, threads, simd, shortest, shift, confidence, strict. Each table also takes the data options of tidy, as
        in table__cells.
    """
    return _core.call_for_table("stability", data, model, options)


def regime_probabilities(model: ModelLike, data: Data, **options: Option) -> Table:
    """The probability of each regime in each period. Filtered probabilities use the returns up to that period, and
    smoothed probabilities use all the returns.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    data: The data: log returns or prices for a return model, and named columns for any other model.
    options: strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("regime_probabilities", model, data, options)


def conditional_volatility(model: ModelLike, data: Data, **options: Option) -> Table:
    """A return model's annualised conditional volatility in each period, and each return's residual as a normal
    score.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    data: The data: log returns or prices for a return model, and named columns for any other model.
    options: window, strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("conditional_volatility", model, data, options)


def long_rate_split(model: ModelLike, data: Data, **options: Option) -> Table:
    """Splits the history of the long-term interest rate into expected inflation and a real return, using the moving
    average of a wilkie model.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    data: The data: log returns or prices for a return model, and named columns for any other model.
    options: strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("long_rate_split", model, data, options)


def describe(data: Data, **options: Option) -> Table:
    """A series' mean, standard deviation, lag-1 autocorrelations, skewness, kurtosis and Jarque-Bera test of
    normality.

    data: The series. Its values are used as they are, unless the option input is given, in which case its log
        returns are used.
    options: strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("describe", data, options)


def autocorrelation(data: Data, lags: float | None = None, **options: Option) -> Table:
    """The autocorrelation function of a series and of its squares, with a band of two standard errors for white
    noise.

    data: The series. Its values are used as they are, unless the option input is given, in which case its log
        returns are used.
    lags: The maximum lag. Default 10.
    options: strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("autocorrelation", data, lags, options)


def cross_correlation(
    data: Data,
    first: Text | None = None,
    second: Text | None = None,
    lags: float | None = None,
    **options: Option,
) -> Table:
    """The cross-correlation of one column with earlier values of another, at each lag. At negative lags the second
    column's values are later.

    data: The two series, side by side.
    first: The name of the column that is not lagged. By default it is the first.
    second: The name of the column that is lagged. By default it is the second.
    lags: The maximum lag. Default 10.
    options: strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("cross_correlation", data, first, second, lags, options)


def kpss(data: Data, lags: float | None = None, **options: Option) -> Table:
    """The KPSS test, whose null hypothesis is that the series is stationary. The p-value comes from a table of
    critical values, so it is limited to the range 0.01 to 0.1.

    data: The series. Its values are used as they are, unless the option input is given, in which case its log
        returns are used.
    lags: The number of lags in the estimate of the long-run variance. By default 4 (n / 100)^(1/4), rounded down.
    options: around, strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("kpss", data, lags, options)


def goodness_of_fit(model: ModelLike, data: Data, **options: Option) -> Table:
    """The Kolmogorov-Smirnov and chi-squared tests of a return model against data. If the model was fitted to the
    same data, the p-values come from a seeded parametric bootstrap.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    data: The data: log returns or prices for a return model, and named columns for any other model.
    options: bins, replicates, seed, threads, strict. Each table also takes the data options of tidy, as in
        table__cells.
    """
    return _core.call_for_table("goodness_of_fit", model, data, options)


def quantile_plot(model: ModelLike, data: Data, **options: Option) -> Table:
    """A normal Q-Q plot of a return model's residuals: each residual in ascending order, beside its expected normal
    score and a confidence band. The first rows are the left tail.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    data: The data: log returns or prices for a return model, and named columns for any other model.
    options: confidence, strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("quantile_plot", model, data, options)


def roll_forward(model: ModelLike, seed: float, scenario: float, steps: float, **options: Option) -> Model:
    """The model after a number of steps of one scenario, with its state at that time, such as its yield curve,
    regime or volatility. Its indices start again from 1.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    seed: The random seed: a whole number that determines every scenario.
    scenario: The scenario's number, from 0.
    steps: The number of time steps: months for a monthly model, and years for wilkie.
    options: antithetic, start, rate, dividend_yield, regime, threads, simd, stream, sampling, bridge_years,
        sobol_points, strict.
    """
    return _core.call_for_model("roll_forward", model, seed, scenario, steps, options)


def series_names(model: ModelLike, **options: Option) -> Any:
    """Lists the series that a simulation with these options gives, in order. With series=all it lists every series
    of the model.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    options: series, every, antithetic, start, rate, dividend_yield, regime, threads, simd, stream, sampling,
        bridge_years, sobol_points, discount_spread, strict.
    """
    return _core.call("series_names", model, options)


def import_(files: Text | list[Text], folder: Text, **options: Option) -> Model:
    """Imports another generator's scenario files into a new folder, as a scenario set. Gives a model block that
    refers to the set. The block or the folder can be given wherever scenarios are needed.

    files: A file, a folder of files, or several paths separated by semicolons or listed in a column. Or a range that
        holds the scenarios themselves.
    folder: The new folder. It appears only when it is complete.
    options: layout, measure, periods_per_year, map.<series>, input, yields, input.<series>, income.<series>, units,
        units.<series>, start, start.<series>, step_zero, economy, valuation_date, uneven, interpolate, scenarios,
        antithetic, coupons_per_year, ignore, decimal, foreign, exchange_rate.<series>, strict.
    """
    return _core.call_for_model("import", files, folder, options)


def funnel(model: ModelLike, years: float, probabilities: Numbers | str | None = None, **options: Option) -> Table:
    """The funnel of doubt: the mean and percentiles of each series at the end of each year. The mean is missing if
    the tails are too heavy for it to exist.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    years: The horizon in years.
    probabilities: The percentiles, as decimals. Default 0.005,0.05,0.25,0.5,0.75,0.95,0.995.
    options: scenarios, seed, series, antithetic, start, rate, dividend_yield, regime, threads, simd, stream,
        sampling, bridge_years, sobol_points, every, discount_spread, strict.
    """
    return _core.call_for_table("funnel", model, years, probabilities, options)


def backtest(data: Data, model: Text, cutoff: Text, **options: Option) -> Table:
    """Fits a model to the data up to a cut-off, and projects it over the remaining period. Gives the 95% and 99%
    prediction bands, and the percentile of each actual value.

    data: The data: log returns or prices for a return model, and named columns for any other model.
    model: The name of the model to fit, such as rsln2.
    cutoff: The last year, month or day to fit, or the number of rows if the data have no dates.
    options: fix.<parameter>, random_starts, dist, long_run_volatility, inflation_model, yield_model, dividend_model,
        long_rate_model, short_rate_model, real_yield_model, objective, calibration, dummy_term, form, horizon, step,
        returns, overlap, lags, window, training, replicates, seed, predictor, bounds, stream, funds, threads, simd,
        scenarios, series, antithetic, start, rate, dividend_yield, regime, sampling, bridge_years, sobol_points,
        strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("backtest", data, model, cutoff, options)


def realised_correlations(model: ModelLike, years: float, **options: Option) -> Table:
    """The annual mean, volatility, skewness, kurtosis and correlations of the funds' log returns, over all scenarios
    and steps. For a series that is not an index, such as a yield, the statistics are of its changes.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    years: The horizon in years.
    options: scenarios, seed, series, antithetic, start, rate, dividend_yield, regime, threads, simd, stream,
        sampling, bridge_years, sobol_points, strict.
    """
    return _core.call_for_table("realised_correlations", model, years, options)


def yield_curve_statistics(model: ModelLike, years: float, **options: Option) -> Table:
    """The mean short and long yields in each year, and the proportions of scenarios with an inverted curve, a
    negative yield or a persistently low long yield. The yields are par.1 and par.20, unless the option series names
    two others.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    years: The horizon in years.
    options: scenarios, low_yield, seed, series, antithetic, start, rate, dividend_yield, regime, threads, simd,
        stream, sampling, bridge_years, sobol_points, strict.
    """
    return _core.call_for_table("yield_curve_statistics", model, years, options)


def cascade_residuals(model: ModelLike, data: Data, **options: Option) -> Table:
    """The residuals of each equation of a wilkie model in each year of the data. Any two of the columns can be given
    to cross_correlation.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    data: The data: log returns or prices for a return model, and named columns for any other model.
    options: strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("cascade_residuals", model, data, options)


def implied_inflation(
    nominal: Data,
    real: Data,
    terms: Numbers | str,
    model: ModelLike | None = None,
    **options: Option,
) -> Table:
    """Break-even inflation from nominal and real yield curves. For each term it also gives the mean mu_q at which a
    wilkie model's expected average inflation matches it.

    nominal: The nominal yield curve: the columns term and discount, or the columns term and rate with the option
        instrument to say what kind of rates they are.
    real: The real yield curve, in the same form as the nominal one.
    terms: The terms in years.
    model: A wilkie model, whose state.inflation is then the initial rate of inflation. Without a model, inflation
        starts at its mean.
    options: inflation_premium, instrument, coupons_per_year, strict. Each table also takes the data options of tidy,
        as in table__cells.
    """
    return _core.call_for_table("implied_inflation", nominal, real, terms, model, options)


def martingale_test(
    model: ModelLike,
    terms: Numbers | str,
    rate: Text,
    dividend_yield: float | None = None,
    **options: Option,
) -> Table:
    """The martingale (1 = 1) test: whether the discounted index in risk-neutral scenarios averages 1 at each term.
    It gives the martingale rows of market_test, with the same verdicts.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    terms: The terms in years.
    rate: A flat risk-free rate such as 0.05, or zero rates by term such as 1:0.03,10:0.045. For a model that has its
        own yield curve, give the word own.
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
    """Tests whether risk-neutral scenarios reproduce the model's exact put prices, on an index that starts at 1. It
    gives the option rows of market_test, with the same verdicts.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    terms: The terms in years.
    moneyness: The strikes, each divided by the forward price. Default 0.8,0.9,1,1.1,1.2.
    rate: A flat risk-free rate such as 0.05, or zero rates by term such as 1:0.03,10:0.045. For a model that has its
        own yield curve, give the word own.
    dividend_yield: The dividend yield: annual, continuously compounded, as a decimal. Default 0.
    options: measure, confidence, volatility_tolerance, correlation_tolerance, swaption_fit_tolerance,
        fund_fit_tolerance, spread_fit_tolerance, scenarios, seed, antithetic, start, regime, threads, simd, stream,
        sampling, bridge_years, sobol_points, strict.
    """
    return _core.call_for_table("repricing_test", model, terms, moneyness, rate, dividend_yield, options)


def wealth_factors(model: ModelLike, criteria: Data | None = None, **options: Option) -> Table:
    """Tests the wealth factors of the index, or of the fund that the option series names, against calibration
    criteria, by default the American Academy of Actuaries' of 2005. Any unmet criterion is a failure. A pass is not
    regulatory approval.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    criteria: Your own calibration criteria: a column percentile, in per cent, and a column of wealth factors for
        each term, named like y10.
    options: method, scenarios, seed, series, antithetic, start, regime, threads, simd, stream, sampling,
        bridge_years, sobol_points, standard, strict. Each table also takes the data options of tidy, as in
        table__cells.
    """
    return _core.call_for_table("wealth_factors", model, criteria, options)


def tail_risk(losses: Data, levels: Numbers | str | None = None, **options: Option) -> Table:
    """The quantile (value at risk) and conditional tail expectation (CTE) of simulated losses, with their standard
    errors. Larger values are worse.

    losses: One loss for each scenario, or a set of scenarios.
    levels: The probability levels of the quantile and the conditional tail expectation (CTE). Default
        0.9,0.95,0.975.
    options: antithetic, series, years, strict. Each table also takes the data options of tidy, as in table__cells.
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
    """Selects a small, equally weighted subset of scenarios that represents the whole set, from the best outcome to
    the worst. Gives their scenario numbers.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    seed: The random seed: a whole number that determines every scenario.
    count: The number of scenarios to choose from, counted from the first.
    steps: The number of time steps: months for a monthly model, and years for wilkie.
    size: The number of scenarios to choose.
    options: series, antithetic, start, rate, dividend_yield, regime, threads, simd, stream, sampling, bridge_years,
        sobol_points, strict.
    """
    return _core.call_for_table("representative_scenarios", model, seed, count, steps, size, options)


def fit_to_criteria(data: Data, model: Text, criteria: Data | None = None, **options: Option) -> Model:
    """Fits iln, rsln2, rsln3 or mixture2 by maximum likelihood, subject to meeting the calibration criteria of
    wealth_factors. The status reports the loss of log-likelihood.

    data: The data: log returns or prices for a return model, and named columns for any other model.
    model: The name of the model to fit, such as rsln2.
    criteria: Your own calibration criteria: a column percentile, in per cent, and a column of wealth factors for
        each term, named like y10.
    options: fix.<parameter>, errors, standard, random_starts, start, regime, threads, simd, strict. Each table also
        takes the data options of tidy, as in table__cells.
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
    """Tests market consistency: whether scenarios reprice a model's curves, bonds, currencies, spreads, funds and
    options, and whether the model fits its quotes. A set needs only a curve and quotes. Each verdict is pass, fail,
    inconclusive or untested.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    terms: The terms in years. Default 1,2,3,5,7,10,15,20,25,30.
    set: Existing scenarios to test, in place of newly simulated ones: the folder of a scenario set, or a table with
        the columns scenario and step and a column for each series.
    options: tests, confidence, martingale_tolerance, volatility_tolerance, correlation_tolerance,
        swaption_fit_tolerance, fund_fit_tolerance, spread_fit_tolerance, measure, scenarios, seed, antithetic,
        start, rate, dividend_yield, regime, threads, simd, stream, sampling, bridge_years, sobol_points, fund,
        instrument, coupons_per_year, extrapolate_from, quote, shift, expiries, tenors, matrix_rows, strict. Each
        table also takes the data options of tidy, as in table__cells.
    curve: If the model is a scenario set: the yield curve that it must reprice.
    swaptions: If the model is a scenario set: the at-the-money swaptions that it must reprice.
    quotes: If the model is a scenario set: the implied volatilities that one of its funds must reproduce.
    """
    return _core.call_for_table("market_test", model, terms, set, options, curve, swaptions, quotes)


def value_policies(
    model: ModelLike,
    policies: Data,
    mortality: Data | None = None,
    improvement: Data | None = None,
    **options: Option,
) -> Table:
    """The risk-neutral value of each policy's claims, fees and expenses, with standard errors, and the book's total
    in the last row. Options add further cash flows, the components of the best estimate, and Greeks.

    model: A risk-neutral economy, or a model of returns with the option rate.
    policies: A row for each policy, with the columns id, benefit, fund, guarantee and years, and optional ones such
        as fee, premium, age and mix. Or the full path of such a file.
    mortality: The mortality basis: death rates by age, a select table, an XTbML file, monthly probabilities, or the
        parameters a, b and c of Makeham's law a + b c^age.
    options: greeks, by, flows, best_estimate, count, scenarios, series, expense_index, lapse, deaths, base_year,
        seed, antithetic, start, rate, regime, threads, simd, stream, sampling, bridge_years, sobol_points, strict.
        Each table also takes the data options of tidy, as in table__cells.
    improvement: Mortality improvement: the annual rate of reduction in the death rate at each age, for one sex or
        for each. It needs the options base_year and valuation_date.
    """
    return _core.call_for_table("value_policies", model, policies, mortality, options, improvement)


def fair_fee(
    model: ModelLike,
    policies: Data,
    mortality: Data | None = None,
    improvement: Data | None = None,
    **options: Option,
) -> Table:
    """The break-even fee, or another charge, for each policy: the one at which its income has the same value as its
    claims and expenses. Gives its standard error too. A fee is annual and continuously compounded.

    model: A risk-neutral economy, or a model of returns with the option rate.
    policies: A row for each policy, with the columns id, benefit, fund, guarantee and years, and optional ones such
        as fee, premium, age and mix. Or the full path of such a file.
    mortality: The mortality basis: death rates by age, a select table, an XTbML file, monthly probabilities, or the
        parameters a, b and c of Makeham's law a + b c^age.
    options: charge, count, scenarios, series, expense_index, lapse, deaths, base_year, seed, antithetic, start,
        rate, regime, threads, simd, stream, sampling, bridge_years, sobol_points, strict. Each table also takes the
        data options of tidy, as in table__cells.
    improvement: Mortality improvement: the annual rate of reduction in the death rate at each age, for one sex or
        for each. It needs the options base_year and valuation_date.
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
    """The real-world quantile and CTE of a book's discounted net cost, of its greatest present value of accumulated
    deficiency, and of a reserve floored at the cash surrender value. It can also allocate the CTEs to policies.

    model: A real-world economy, or any model with a fund.
    policies: A row for each policy, with the columns id, benefit, fund, guarantee and years, and optional ones such
        as fee, premium, age and mix. Or the full path of such a file.
    mortality: The mortality basis: death rates by age, a select table, an XTbML file, monthly probabilities, or the
        parameters a, b and c of Makeham's law a + b c^age.
    levels: The probability levels of the quantile and the conditional tail expectation (CTE). Default
        0.9,0.95,0.975.
    options: discount_rate, discount_spread, by, subset, rank_by, count, scenarios, series, expense_index, lapse,
        deaths, base_year, seed, antithetic, start, regime, threads, simd, stream, sampling, bridge_years,
        sobol_points, strict. Each table also takes the data options of tidy, as in table__cells.
    improvement: Mortality improvement: the annual rate of reduction in the death rate at each age, for one sex or
        for each. It needs the options base_year and valuation_date.
    """
    return _core.call_for_table("policy_risk", model, policies, mortality, levels, options, improvement)


def policy_cash_flows(
    model: ModelLike,
    policies: Data,
    mortality: Data | None = None,
    improvement: Data | None = None,
    **options: Option,
) -> Table:
    """A book's expected undiscounted cash flows in each year (claims, fees, expenses and payouts from the funds),
    and the policies in force at the end of each year.

    model: A real-world economy, or any model with a fund.
    policies: A row for each policy, with the columns id, benefit, fund, guarantee and years, and optional ones such
        as fee, premium, age and mix. Or the full path of such a file.
    mortality: The mortality basis: death rates by age, a select table, an XTbML file, monthly probabilities, or the
        parameters a, b and c of Makeham's law a + b c^age.
    options: flows, by, count, scenarios, series, expense_index, lapse, deaths, base_year, seed, antithetic, start,
        regime, threads, simd, stream, sampling, bridge_years, sobol_points, strict. Each table also takes the data
        options of tidy, as in table__cells.
    improvement: Mortality improvement: the annual rate of reduction in the death rate at each age, for one sex or
        for each. It needs the options base_year and valuation_date.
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
    """The real-world cost of a book's maturity and death guarantees, unhedged and delta-hedged, with the price of
    the hedge, the hedging error and the transaction costs.

    model: A real-world economy, or any model with a fund.
    policies: A row for each policy, with the columns id, benefit, fund, guarantee and years, and optional ones such
        as fee, premium, age and mix. Or the full path of such a file.
    mortality: The mortality basis: death rates by age, a select table, an XTbML file, monthly probabilities, or the
        parameters a, b and c of Makeham's law a + b c^age.
    levels: The probability levels of the quantile and the conditional tail expectation (CTE). Default
        0.9,0.95,0.975.
    options: discount_rate, hedge_volatility, rebalance_years, transaction_cost, count, scenarios, series,
        expense_index, lapse, deaths, base_year, seed, antithetic, start, regime, threads, simd, stream, sampling,
        bridge_years, sobol_points, strict. Each table also takes the data options of tidy, as in table__cells.
    improvement: Mortality improvement: the annual rate of reduction in the death rate at each age, for one sex or
        for each. It needs the options base_year and valuation_date.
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
    """Projects one policy in one scenario step by step, for checking in a spreadsheet: the fund's growth, the
    decrements, the fund value, each benefit base and each cash flow.

    model: An economy, any model with a fund, or a set of scenarios.
    policies: A row for each policy, with the columns id, benefit, fund, guarantee and years, and optional ones such
        as fee, premium, age and mix. Or the full path of such a file.
    id: The policy's id or, if the book has no ids, its position counted from 1.
    scenario: The scenario's number.
    mortality: The mortality basis: death rates by age, a select table, an XTbML file, monthly probabilities, or the
        parameters a, b and c of Makeham's law a + b c^age.
    options: discount_rate, count, scenarios, series, expense_index, lapse, deaths, base_year, seed, antithetic,
        start, rate, regime, threads, simd, stream, sampling, bridge_years, sobol_points, strict. Each table also
        takes the data options of tidy, as in table__cells.
    improvement: Mortality improvement: the annual rate of reduction in the death rate at each age, for one sex or
        for each. It needs the options base_year and valuation_date.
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
    """A book's loss in each market risk stress of the Solvency II standard formula, with the total capital
    requirement in the last row. The holdings are repriced in each stress. Every equity or property fund needs a
    risk_class.

    model: A risk-neutral economy.
    policies: A row for each policy, with the columns id, benefit, fund, guarantee and years, and optional ones such
        as fee, premium, age and mix. Or the full path of such a file.
    mortality: The mortality basis: death rates by age, a select table, an XTbML file, monthly probabilities, or the
        parameters a, b and c of Makeham's law a + b c^age.
    options: rules, symmetric_adjustment, ufr, last_liquid_point, liquid_weights, alpha, added.<risk>, liability,
        count, scenarios, series, expense_index, lapse, deaths, base_year, seed, antithetic, start, regime, threads,
        simd, stream, sampling, bridge_years, sobol_points, strict. Each table also takes the data options of tidy,
        as in table__cells.
    improvement: Mortality improvement: the annual rate of reduction in the death rate at each age, for one sex or
        for each. It needs the options base_year and valuation_date.
    basic_curve: The base currency's basic risk-free curve, without the volatility adjustment. Give it if the
        economy's curve includes that adjustment.
    interest_factors: Your own interest rate shocks: the columns term, up and down (relative changes in the spot
        rate), and optionally up_shift, down_shift, least_rise, least_fall and floor (rates).
    spread_factors: Your own spread risk factors, by credit quality step and duration band: the columns step,
        above_duration, start and slope.
    market_factors: Your own equity, property and currency shocks and correlations: the columns factor and value,
        with rows such as type1, currency and correlation.equity.property.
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
    """A book's one-year value at risk, at 99.5% or other levels, with its standard error. The liability at the end
    of each real-world year is valued risk-neutrally, by a polynomial proxy that is validated out of sample or by
    nested simulation.

    model: A real-world economy with interest rates.
    policies: A row for each policy, with the columns id, benefit, fund, guarantee and years, and optional ones such
        as fee, premium, age and mix. Or the full path of such a file.
    mortality: The mortality basis: death rates by age, a select table, an XTbML file, monthly probabilities, or the
        parameters a, b and c of Makeham's law a + b c^age.
    options: method, levels, points, inner, widen, discounting, liability, series, expense_index, lapse, deaths,
        base_year, seed, start, regime, threads, simd, stream, strict. Each table also takes the data options of
        tidy, as in table__cells.
    improvement: Mortality improvement: the annual rate of reduction in the death rate at each age, for one sex or
        for each. It needs the options base_year and valuation_date.
    """
    return _core.call_for_table("one_year_capital", model, policies, mortality, options, improvement)


def proxy_capital(model: ModelLike, values: Data, value: float, **options: Option) -> Table:
    """One-year value at risk from another engine's liability values. It fits a polynomial proxy to the values on the
    fitting scenarios, which export writes when it has the option inner, and validates the proxy out of sample.

    model: The exported set of fitting scenarios. Or give its real-world economy, with the export's seed, inner and
        widen as options.
    values: The columns scenario and value: the liability in each scenario, discounted to today with the set's series
        discount.
    value: The value of the same liability today.
    options: levels, discounting, seed, inner, widen, threads, simd, strict. Each table also takes the data options
        of tidy, as in table__cells.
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

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    spot: Today's level of the index.
    strike: The strike price.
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

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    spot: Today's level of the index.
    strike: The strike price.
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
    """The delta of a put: the change in its price per unit change in the spot.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    spot: Today's level of the index.
    strike: The strike price.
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
    """The delta of a call: the change in its price per unit change in the spot.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    spot: Today's level of the index.
    strike: The strike price.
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
    """The Black-Scholes implied volatility of the model's option price at this strike and term.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    spot: Today's level of the index.
    strike: The strike price.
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
    """The Black-Scholes implied volatility of a quoted option price.

    price: The option's price.
    spot: Today's level of the index.
    strike: The strike price.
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
    """The risk of a maturity guarantee: the probability that it costs nothing, and the quantile and CTE of its
    undiscounted cost. The results are exact where the model allows, and otherwise simulated, with standard errors.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    fund: The value of the fund today.
    guarantee: The amount guaranteed at maturity.
    years: The term in years.
    fee: The fee taken from the fund: annual, continuously compounded, as a decimal. Default 0.
    levels: The probability levels of the quantile and the conditional tail expectation (CTE). Default
        0.9,0.95,0.975.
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
    """Confidence intervals for a guarantee's risk measures and option prices, by the delta method, from the
    covariance matrix of a fitted model's parameters.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    fund: The value of the fund today.
    guarantee: The amount guaranteed at maturity.
    years: The term in years.
    rate: The risk-free rate: annual, continuously compounded, as a decimal.
    fee: The fee taken from the fund: annual, continuously compounded, as a decimal. Default 0.
    level: The probability level of the quantile and the conditional tail expectation (CTE). Default 0.95.
    options: confidence, method, scenarios, seed, series, antithetic, start, regime, threads, simd, stream, sampling,
        bridge_years, sobol_points, strict.
    """
    return _core.call_for_table("guarantee_intervals", model, fund, guarantee, years, rate, fee, level, options)


def posterior(data: Data, **options: Option) -> Table:
    """The posterior distribution of the parameters of rsln2, by seeded Metropolis-Hastings sampling, with credible
    intervals and convergence diagnostics. The estimates are missing unless every r_hat is at most 1.05.

    data: The data: log returns or prices for a return model, and named columns for any other model.
    options: draws, seed, confidence, threads, simd, strict. Each table also takes the data options of tidy, as in
        table__cells.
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

    data: The data: log returns or prices for a return model, and named columns for any other model.
    fund: The value of the fund today.
    guarantee: The amount guaranteed at maturity.
    years: The term in years.
    rate: The risk-free rate: annual, continuously compounded, as a decimal.
    fee: The fee taken from the fund: annual, continuously compounded, as a decimal. Default 0.
    level: The probability level of the quantile and the conditional tail expectation (CTE). Default 0.95.
    options: draws, seed, confidence, threads, simd, strict. Each table also takes the data options of tidy, as in
        table__cells.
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
    """Shows how a European put's price depends on the frequency of the data. It fits a model to one history at its
    own frequency and at each lower one from weekly to annual, and prices the put under each fit.

    data: The data: log returns or prices for a return model, and named columns for any other model.
    spot: Today's level of the index.
    strike: The strike price.
    years: The term in years.
    rate: The risk-free rate: annual, continuously compounded, as a decimal.
    dividend_yield: The dividend yield or fee: annual, continuously compounded, as a decimal. Default 0.
    model: The name of the model to fit, such as rsln2. Default rsln2.
    options: start, regime, scenarios, seed, threads, simd, strict. Each table also takes the data options of tidy,
        as in table__cells.
    """
    return _core.call_for_table("put_by_frequency", data, spot, strike, years, rate, dividend_yield, model, options)


@overload
def rsln_cdf(model: ModelLike, steps: float, x: float, **options: Option) -> float: ...  # type: ignore[overload-overlap, unused-ignore]
@overload
def rsln_cdf(model: ModelLike, steps: Numbers, x: Numbers, **options: Option) -> Array: ...
def rsln_cdf(model: ModelLike, steps: Numbers, x: Numbers, **options: Option) -> Any:
    """The probability that the index, which starts at 1, is at most x after a number of steps. It is also the
    percentile of a realised outcome.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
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
    """The probability density of the index, which starts at 1, after a number of steps.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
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
    """A quantile of the index, which starts at 1, after a number of steps: the level that it does not exceed with
    the given probability.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    steps: The horizon, in periods of the model.
    probability: The probability, as a decimal.
    options: start, regime, strict.
    """
    return _core.call_elementwise("rsln_quantile", model, steps, probability, options)


def rsln_moments(model: ModelLike, steps: float, **options: Option) -> Table:
    """The mean, standard deviation, skewness and kurtosis of the index and of its logarithm after a number of steps.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    steps: The horizon, in periods of the model.
    options: start, regime, strict.
    """
    return _core.call_for_table("rsln_moments", model, steps, options)


def sojourn(model: ModelLike, steps: float, **options: Option) -> Table:
    """The distribution of the sojourn time: the probability of spending each total number of periods in each regime.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    steps: The horizon, in periods of the model.
    options: start, regime, strict.
    """
    return _core.call_for_table("sojourn", model, steps, options)


@overload
def crash_probability(model: ModelLike, steps: float, log_return: float, **options: Option) -> float: ...  # type: ignore[overload-overlap, unused-ignore]
@overload
def crash_probability(model: ModelLike, steps: Numbers, log_return: Numbers, **options: Option) -> Array: ...
def crash_probability(model: ModelLike, steps: Numbers, log_return: Numbers, **options: Option) -> Any:
    """The probability of at least one crash within a number of steps. A crash is a period whose log return is at or
    below log_return.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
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
    """Compares the at-the-money volatility term structures of every method that the data allow. Gives bootstrap
    confidence bands, and the number of independent windows of data behind each term.

    prices: The price history, or its returns, oldest first.
    terms: The terms in years. Default 1,2,3,5,7,10,15,20,25,30.
    curves: A history of zero rates, with a row for each date and a column for each term, named like 3m or 10y. Or a
        single curve, as the columns term and rate.
    quotes: Option quotes: the columns spot, strike, years, rate, dividend_yield and implied_vol; or the columns
        years, moneyness and implied_vol; or a volatility surface.
    options: layout, long_run_volatility, extrapolation, unbiased, replicates, block_years, confidence, seed, step,
        profit, aggregate, rate, dividend_yield, instrument, coupons_per_year, threads, simd, strict. Each table also
        takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("long_term_volatility", prices, terms, curves, quotes, options)


def historical_volatility(prices: Data, estimators: Text | None = None, **options: Option) -> Table:
    """The annualised volatility of a whole price history, with a row for each estimator.

    prices: Closing prices or returns, oldest first, or the columns open, high, low and close.
    estimators: Any of classical, realised, ewma, parkinson, garman_klass, modified_garman_klass, rogers_satchell and
        yang_zhang, separated by commas. The word all gives every estimator that the columns allow. Default all.
    options: return_periods, overlapping, unbiased, decay, strict. Each table also takes the data options of tidy, as
        in table__cells.
    """
    return _core.call_for_table("historical_volatility", prices, estimators, options)


def rolling_volatility(prices: Data, years: float, estimators: Text | None = None, **options: Option) -> Table:
    """The annualised volatility in a moving window that ends at each date, with a column for each estimator.

    prices: Closing prices or returns, oldest first, or the columns open, high, low and close.
    years: The length of the window in years.
    estimators: Any of classical, realised, ewma, parkinson, garman_klass, modified_garman_klass, rogers_satchell and
        yang_zhang, separated by commas. The word all gives every estimator that the columns allow. Default all.
    options: return_periods, overlapping, unbiased, decay, strict. Each table also takes the data options of tidy, as
        in table__cells.
    """
    return _core.call_for_table("rolling_volatility", prices, years, estimators, options)


def yield_curve(curve: Data, terms: Numbers | str, **options: Option) -> Table:
    """Zero rates, discount factors and forward rates at any terms. It interpolates the logarithm of the discount
    factor linearly (raw interpolation).

    curve: The columns term and rate, or term and discount; or a history of curves, of which the latest is used. The
        option instrument says what kind of rates they are.
    terms: The terms in years.
    options: instrument, coupons_per_year, strict. Each table also takes the data options of tidy, as in
        table__cells.
    """
    return _core.call_for_table("yield_curve", curve, terms, options)


def forward_series(prices: Data, years: float, curves: Data | None = None, **options: Option) -> Table:
    """Two series of forward prices from a price history: the constant-term forward, and the floating-term forward of
    a contract that starts on the first date and is renewed at each expiry.

    prices: The price history, or its returns, oldest first.
    years: The term in years.
    curves: A history of zero rates, with a row for each date and a column for each term, named like 3m or 10y. Or a
        single curve, as the columns term and rate.
    options: rate, dividend_yield, instrument, coupons_per_year, strict. Each table also takes the data options of
        tidy, as in table__cells.
    """
    return _core.call_for_table("forward_series", prices, years, curves, options)


def forward_volatility(prices: Data, terms: Numbers | str, curves: Data | None = None, **options: Option) -> Table:
    """The term structures of the terminal volatility of constant-term forwards (ctf) and of the mean realised
    volatility of floating-term forwards (ftf), beside the same measures for the spot price.

    prices: The price history, or its returns, oldest first.
    terms: The terms in years.
    curves: A history of zero rates, with a row for each date and a column for each term, named like 3m or 10y. Or a
        single curve, as the columns term and rate.
    options: unbiased, demean, rate, dividend_yield, instrument, coupons_per_year, strict. Each table also takes the
        data options of tidy, as in table__cells.
    """
    return _core.call_for_table("forward_volatility", prices, terms, curves, options)


def implied_ratios(prices: Data, implied: Data, curves: Data | None = None, **options: Option) -> Table:
    """The ratio of each at-the-money implied volatility to the terminal historical volatility for the same term,
    which is measured from the prices up to the date of the quote.

    prices: The price history, or its returns, oldest first.
    implied: Option quotes on the date of the last price; or at-the-money implied volatilities, with a row for each
        date and a column for each term, named like 3m or 1y.
    curves: A history of zero rates, with a row for each date and a column for each term, named like 3m or 10y. Or a
        single curve, as the columns term and rate.
    options: by, window_years, unbiased, exclude, rate, dividend_yield, instrument, coupons_per_year, strict. Each
        table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("implied_ratios", prices, implied, curves, options)


def scaled_volatility(
    prices: Data,
    implied: Data,
    terms: Numbers | str,
    curves: Data | None = None,
    **options: Option,
) -> Table:
    """Terminal historical volatility multiplied by the ratio of implied to historical volatility. The ratio is
    measured at the quoted terms and extrapolated to the others.

    prices: The price history, or its returns, oldest first.
    implied: Option quotes on the date of the last price; or at-the-money implied volatilities, with a row for each
        date and a column for each term, named like 3m or 1y.
    terms: The terms in years.
    curves: A history of zero rates, with a row for each date and a column for each term, named like 3m or 10y. Or a
        single curve, as the columns term and rate.
    options: extrapolation, window_years, unbiased, exclude, rate, dividend_yield, instrument, coupons_per_year,
        strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("scaled_volatility", prices, implied, terms, curves, options)


def volatility_term_structure(model: ModelLike, terms: Numbers | str | None = None, **options: Option) -> Table:
    """The annualised volatility of a model's log return over each term. It is exact where there is a closed form,
    and otherwise simulated, with a standard error.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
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
    """The break-even volatility surface: for each term and strike, the volatility at which delta-hedging the option
    through the price history would have made neither a profit nor a loss. Gives a row for each term.

    prices: The price history, or its returns, oldest first.
    terms: The terms in years.
    moneyness: The strikes, each divided by the forward price. Default 0.8,0.9,1,1.1,1.2.
    curves: A history of zero rates, with a row for each date and a column for each term, named like 3m or 10y. Or a
        single curve, as the columns term and rate.
    options: step, profit, aggregate, rate, dividend_yield, instrument, coupons_per_year, threads, simd, strict. Each
        table also takes the data options of tidy, as in table__cells.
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
    """The volatility surface by canonical valuation, which reweights historical returns so that they price the
    forward and any option quotes. Gives a row for each term, with the effective sample size in the last column.

    prices: The price history, or its returns, oldest first.
    terms: The terms in years.
    moneyness: The strikes, each divided by the forward price. Default 0.8,0.9,1,1.1,1.2.
    curves: A history of zero rates, with a row for each date and a column for each term, named like 3m or 10y. Or a
        single curve, as the columns term and rate.
    quotes: Option quotes: the columns spot, strike, years, rate, dividend_yield and implied_vol; or the columns
        years, moneyness and implied_vol; or a volatility surface.
    options: drift, risk_premium, volatility, unbiased, underlying, basket, rate, dividend_yield, instrument,
        coupons_per_year, threads, strict. Each table also takes the data options of tidy, as in table__cells.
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
    """European put and call prices by canonical valuation, using the interest rate and dividend yield on the date of
    the last price. Gives a row for each strike.

    prices: The price history, or its returns, oldest first.
    spot: Today's level of the index or basket.
    strikes: The strikes.
    years: The term in years.
    curves: A history of zero rates, with a row for each date and a column for each term, named like 3m or 10y. Or a
        single curve, as the columns term and rate.
    quotes: Option quotes: the columns spot, strike, years, rate, dividend_yield and implied_vol; or the columns
        years, moneyness and implied_vol; or a volatility surface.
    options: drift, risk_premium, volatility, unbiased, underlying, basket, rate, dividend_yield, instrument,
        coupons_per_year, threads, strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("cv_price", prices, spot, strikes, years, curves, quotes, options)


def cv_weights(
    prices: Data,
    years: float,
    curves: Data | None = None,
    quotes: Data | None = None,
    **options: Option,
) -> Table:
    """The risk-neutral distribution from canonical valuation, with which any payoff can be priced. Each row gives
    the start of a historical window, its final price divided by the forward, and its probability weight.

    prices: The price history, or its returns, oldest first.
    years: The term in years.
    curves: A history of zero rates, with a row for each date and a column for each term, named like 3m or 10y. Or a
        single curve, as the columns term and rate.
    quotes: Option quotes: the columns spot, strike, years, rate, dividend_yield and implied_vol; or the columns
        years, moneyness and implied_vol; or a volatility surface.
    options: drift, risk_premium, volatility, unbiased, underlying, basket, rate, dividend_yield, instrument,
        coupons_per_year, threads, strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("cv_weights", prices, years, curves, quotes, options)


def implied_surface(
    model: ModelLike,
    terms: Numbers | str,
    moneyness: Numbers | str | None = None,
    **options: Option,
) -> Table:
    """The implied volatility surface of any model that prices options, with a row for each term.

    model: The model: a preset such as hardy-tse, a model block from fit or model, or text such as
        iln;mu=0.008;sigma=0.045.
    terms: The terms in years.
    moneyness: The strikes, each divided by the forward price. Default 0.8,0.9,1,1.1,1.2.
    options: start, regime, strict.
    """
    return _core.call_for_table("implied_surface", model, terms, moneyness, options)


def safex_skews(quotes: Data, **options: Option) -> Table:
    """Fits the Safex skew beta0 + beta1 K + beta2 K^2, where K is the moneyness, to each quoted term. Gives each
    term's at-the-money volatility, and the power law fitted to those volatilities.

    quotes: Option quotes: the columns spot, strike, years, rate, dividend_yield and implied_vol; or the columns
        years, moneyness and implied_vol; or a volatility surface.
    options: strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("safex_skews", quotes, options)


def safex_blend(
    parameters: Data,
    terms: Numbers | str,
    moneyness: Numbers | str | None = None,
    quotes: Data | None = None,
    **options: Option,
) -> Table:
    """A long-term volatility surface from today's Safex skews, on an at-the-money term structure that moves from
    today's to the historical average. Gives a row for each term.

    parameters: A history of the parameters of the model safex, with a row for each date and today's row last. A
        column weight is optional.
    terms: The terms in years.
    moneyness: The strikes, each divided by the forward price. Default 0.8,0.9,1,1.1,1.2.
    quotes: Option quotes: the columns spot, strike, years, rate, dividend_yield and implied_vol; or the columns
        years, moneyness and implied_vol; or a volatility surface.
    options: surfaces, exchange_term, point, strict. Each table also takes the data options of tidy, as in
        table__cells.
    """
    return _core.call_for_table("safex_blend", parameters, terms, moneyness, quotes, options)


def arbitrage_check(surface: Data, **options: Option) -> Table:
    """Finds spread, butterfly and calendar arbitrage in a volatility surface or in option quotes. Each row gives the
    overpriced option and the profit as a fraction of the forward. If there is no arbitrage, the only row is none.

    surface: A volatility surface as the other functions give it, with its header; or option quotes.
    options: strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("arbitrage_check", surface, options)


def calibration_history(quotes: Data, model: Text, terms: Numbers | str | None = None, **options: Option) -> Table:
    """Calibrates a model to the option quotes of each date, to show how stable its parameters are. Gives a row for
    each date, with the parameters, the calibration error and the at-the-money volatility at each term.

    quotes: Option quotes as fit takes them, with a header and an extra column named date.
    model: The model to calibrate: heston, bates, ssvi, barrie-hibbert or safex.
    terms: The terms in years. Default 1,5,10,30.
    options: layout, fix.<parameter>, objective, long_run_volatility, calibration, dummy_term, form, threads, simd,
        strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("calibration_history", quotes, model, terms, options)


def dividend_study(data: Data, horizons: Numbers | str | None = None, **options: Option) -> Table:
    """Tests whether dividend yields predict returns, by regressions, a bootstrap, out-of-sample forecasts and
    dynamic linear models. Gives a row for each portfolio and horizon. Slopes are per percentage point of yield.

    data: The columns price, dividend_yield and, for real returns, cpi. For several portfolios, name them oil_price,
        oil_yield, gold_price and so on.
    horizons: The number of periods that each return covers. By default a month, a quarter, and one, two, three and
        four years.
    options: table, window_years, training, lags, replicates, seed, step, returns, threads, simd, strict. Each table
        also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("dividend_study", data, horizons, options)


def horizon_returns(data: Data, horizon: float | None = None, **options: Option) -> Table:
    """Real or nominal log returns over a horizon, with dividends accumulated. Each return is dated by its start, and
    stands beside the dividend yield at that date, in the units of the data.

    data: The columns price, dividend_yield and, for real returns, cpi, in that order if there is no header. Or the
        columns return and yield, with each return beside the yield at its start.
    horizon: The number of periods that each return covers. Default 1.
    options: plot, step, returns, strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("horizon_returns", data, horizon, options)


def rolling_regression(data: Data, window: float, **options: Option) -> Table:
    """The regression of returns on dividend yields in a moving window, with confidence bands. Each row is dated by
    the last observation of its window.

    data: The columns price, dividend_yield and, for real returns, cpi. Or the columns return and yield, with each
        return beside the yield at its start.
    window: The number of observations in each regression.
    options: shift, plot, confidence, horizon, overlap, step, returns, strict. Each table also takes the data options
        of tidy, as in table__cells.
    """
    return _core.call_for_table("rolling_regression", data, window, options)


def regression_backtest(data: Data, window: float, **options: Option) -> Table:
    """Backtests the regression of returns on dividend yields. Gives each return beside its out-of-sample forecast
    and prediction limits, from the window before it.

    data: The columns price, dividend_yield and, for real returns, cpi. Or the columns return and yield, with each
        return beside the yield at its start.
    window: The number of observations in each regression.
    options: training, confidence, horizon, overlap, step, returns, strict. Each table also takes the data options of
        tidy, as in table__cells.
    """
    return _core.call_for_table("regression_backtest", data, window, options)


def dlm_path(data: Data, **options: Option) -> Table:
    """Fits the dynamic linear model dlm, and gives each return beside its forecast, its Student t limits and the
    updated state.

    data: The columns price, dividend_yield and, for real returns, cpi. Or the columns return and yield, with each
        return beside the yield at its start.
    options: predictor, fix.<parameter>, training, confidence, horizon, overlap, step, returns, threads, simd,
        strict. Each table also takes the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("dlm_path", data, options)


def return_forecast(
    model: ModelLike,
    steps: float | None = None,
    yields: Numbers | str | None = None,
    **options: Option,
) -> Table:
    """Forecasts returns from a fitted regression or dlm, with Student t limits. Step 1 is the return that begins
    where the data end.

    model: A fitted regression or dlm.
    steps: The number of returns to forecast. Default 1.
    yields: The dividend yield at the start of each return, in the units of the fitted data. The last one applies to
        any later steps. By default it is the latest yield in the data.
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
    """Filters a series through any univariate dynamic linear model (DLM). Gives one-step forecasts with their
    limits, the path of the state, and forecasts beyond the data.

    data: The observations, which are used as they are. A blank is a missing observation.
    design: The design matrix F: one row for all observations, or a row for each observation and each step ahead. By
        default it is the single number 1.
    transition: The transition matrix G: one square matrix, or one for each observation and each step ahead, stacked
        vertically. By default it is the identity.
    discounts: One discount factor for the whole state, or one for each component. Default 1.
    evolution: A known evolution covariance W, added to the one that the discount factors imply: one matrix, or
        several as for transition. If the observation variance is estimated, W is a multiple of that variance.
    prior_mean: The prior mean of the state. Without a prior, the filter starts from a reference analysis.
    prior_covariance: The prior covariance matrix of the state.
    options: variance, kappa, prior_variance, prior_dof, components, ahead, summary, confidence, strict. Each table
        also takes the data options of tidy, as in table__cells.
    variances: A known observation variance V for each observation and each step ahead, in place of the option
        variance.
    """
    return _core.call_for_table("dlm_filter", data, design, transition, discounts, evolution, prior_mean,
        prior_covariance, options, variances)


def tidy(data: Data, **options: Option) -> Table:
    """Shows a table as the other functions read it, and can resample it. A series comes back oldest first, with
    percentages as decimals. The option kind names any other kind of table. Every table argument accepts the data
    options listed here.

    data: A table as it was downloaded or typed.
    options: kind, show, column, column.<name>, columns, input, units, periods_per_year, from_, to, frequency, month,
        gaps, missing, date_order, decimal, table_number, units.<column>, dividends, cells, header_rows, orientation,
        where.<column>, spread_by, valuation_date, constant.<name>, date_system, ignore, code.<column>.<code>,
        mapping, instrument, coupons_per_year, quote, shift, matrix_rows, select_by, strict. Each table also takes
        the data options of tidy, as in table__cells.
    """
    return _core.call_for_table("tidy", data, options)


def log_returns(data: Data, **options: Option) -> Table:
    """The log returns that a return model would be fitted to, from prices, simple returns or log returns.

    data: A table as it was downloaded or typed.
    options: strict. Each table also takes the data options of tidy, as in table__cells.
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
    """Joins several tables on their dates, to give the data for a wilkie model or a joint model of several funds.
    The data options apply to every table.

    first: A table with dates, as it was downloaded or typed.
    second: Another table with dates.
    options: names, keep, strict. Each table also takes the data options of tidy, as in table__cells.
    third: A further table.
    fourth: A further table.
    fifth: A further table.
    sixth: A further table.
    seventh: A further table.
    eighth: A further table.
    """
    return _core.call_for_table("join", first, second, options, third, fourth, fifth, sixth, seventh, eighth)


def read(source: Text) -> Any:
    """Reads the cells of a CSV, TSV, .xlsx, .xlsb, .xls, .ods or XTbML file, or of a built-in sample, without
    interpreting them.

    source: The path of a file, such as prices.csv or book.xlsx#Sheet2, or the name of a sample.
    """
    return _core.call("read", source)


def samples() -> Table:
    """Lists the built-in samples. A sample's name can be given wherever data or a model are asked for.
    """
    return _core.call_for_table("samples")


def models() -> Table:
    """Lists the models and presets, with their parameters.
    """
    return _core.call_for_table("models")


def functions() -> Table:
    """Lists every function, with its category, its description and its rank among the twenty most used.
    """
    return _core.call_for_table("functions")


def arguments(function: Text) -> Table:
    """Lists a function's arguments in order, with their defaults and their values in the worked example.

    function: The name of a function.
    """
    return _core.call_for_table("arguments", function)


def options(function: Text, model: Text | None = None) -> Table:
    """Lists the options that a function accepts, with their defaults. Every table argument also accepts the data
    options, which are listed under tidy.

    function: The name of a function.
    model: For the function fit only: the name of a model, to list the options of that model.
    """
    return _core.call_for_table("options", function, model)


def version() -> Table:
    """The versions of the library and of its random number stream, and the SIMD instruction sets that this processor
    supports.
    """
    return _core.call_for_table("version")
