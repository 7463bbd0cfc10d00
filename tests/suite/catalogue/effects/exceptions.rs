//! What rightly has no effect on an example. The test fails if any function or name here is not needed.

pub struct Exception {
    pub reason: &'static str,
    /// `column`, `entry` or `option`.
    pub kind: &'static str,
    /// The functions and the names are lists separated by spaces, in which a `*` stands for any text.
    pub functions: &'static str,
    pub names: &'static str,
}

const fn column(reason: &'static str, functions: &'static str, names: &'static str) -> Exception {
    Exception { reason, kind: "column", functions, names }
}

const fn entry(reason: &'static str, functions: &'static str, names: &'static str) -> Exception {
    Exception { reason, kind: "entry", functions, names }
}

const fn option(reason: &'static str, functions: &'static str, names: &'static str) -> Exception {
    Exception { reason, kind: "option", functions, names }
}

/// The functions whose example is of the sample book.
const BOOKS: &str = "value_policies fair_fee policy_risk policy_cash_flows trace_policy standard_formula";

pub const EXCEPTIONS: &[Exception] = &[
    column("A history holds many series, and the notes name the one that was read.", "*", "*.open *.high *.low"),
    column(
        "The example chooses some of the cascade's series, by name or by its parts.",
        "cross_correlation long_rate_split stability",
        "data.dividend_yield data.share_price data.*_rate data.real_yield",
    ),
    column("Moving every date by a year leaves the lags as they were.", "cross_correlation", "data.year"),
    column("The example's terms end before these.", "forward_series forward_volatility", "curves.*y_zero"),
    column("The fee is what is solved for, policy by policy.", "fair_fee", "policies.fee policies.count"),
    column("A time goes to the nearest step.", BOOKS, "policies.duration"),
    column("The trace is of one policy, which has not every feature.", "trace_policy", "policies.*"),
    column(
        "The result is for the whole book.",
        "hedge_cost policy_cash_flows policy_risk standard_formula one_year_capital",
        "policies.id",
    ),
    entry(
        "The report of a fit describes the model, and is no part of it.",
        "*",
        "loglik n k converged status checksum cov.* mad mse overlap",
    ),
    entry("Only an autoregressive model reads the last return.", "*", "state.return"),
    entry("The result is by steps, or the model is in continuous time.", "*", "periods_per_year"),
    entry(
        "A risk-neutral figure does not depend on real-world growth.",
        "call_* put_* implied_volatility *_test contract_prices fair_fee value_policies trace_policy standard_formula",
        "mu1 mu2 *_premium",
    ),
    entry("A volatility does not depend on the mean.", "volatility_term_structure", "mu growth"),
    entry("The time in a regime depends only on the transition probabilities.", "sojourn", "mu* sigma*"),
    entry("No draw of this short path falls between the two probabilities.", "simulate_path", "p21"),
    entry(
        "The example asks for some series of the cascade, or for figures that need only some of its equations.",
        "funnel simulate series_names implied_inflation long_rate_split cascade_residuals",
        "a_* b_* d_* k_* w_* y_* mu_* ln_mu_* sigma_*",
    ),
    entry(
        "The Academy's model forgets these yields of its initial curve within a year.",
        "realised_correlations yield_curve_statistics",
        "par.*",
    ),
    entry("Nothing that is valued is linked to inflation.", "contract_prices", "inflation.*"),
    entry("No policy is linked to inflation.", BOOKS, "inflation.*"),
    entry("Only the total return is used.", "contract_prices market_test proxy_capital", "shares.dividend_yield"),
    entry(
        "The example's policy holds only the shares' total return.",
        "one_year_capital",
        "bonds.* inflation.* shares.dividend_yield",
    ),
    entry("Policies hold the total return.", BOOKS, "shares.dividend_yield"),
    entry("The call replaces it.", "fit_fund model", "shares.sigma mu_q"),
    option("It changes how the work is done, and never the result.", "*", "threads simd strict"),
    option(
        "It says how to read what the example's table makes unambiguous.",
        "*",
        "column columns column.* date_order date_system decimal gaps missing orientation",
    ),
    option("Every row has that value.", "hedge_cost", "where.fee"),
    option("A mapping is kept for other extracts, so a code need not occur.", BOOKS, "code.*"),
    option("The data start later.", "*", "from"),
    option("It gives the frequency that the dates show.", "backtest compare posterior", "periods_per_year"),
    option("Further starts find the same maximum.", "backtest compare fit", "random_starts"),
    option("The same rows pass at either confidence.", "martingale_test repricing_test", "confidence"),
    option("So few draws have no estimates, and so no limits.", "posterior", "confidence"),
    option("It names what is already in force.", "dlm_filter", "components"),
    option("Independent returns have no initial state.", "fit_to_criteria", "start"),
    option("The example fits no part that this variant belongs to.", "stability", "dividend_model short_rate_model"),
    option("A constant yield moves every forward alike.", "implied_ratios scaled_volatility", "dividend_yield"),
    option("Without rates the prices are the forwards.", "cv_surface cv_weights", "underlying"),
    option("The example's returns do not overlap.", "dlm_path regression_backtest", "training"),
    option("The example's correlations need no repair.", "economy", "repair"),
    option("At the money a payer and a receiver have one price.", "swaption_quote", "right"),
    option("The names of the series do not depend on how they are drawn.", "series_names", "antithetic every sampling"),
    option(
        "The example's scenario is in the same regime however it starts or is drawn.",
        "roll_forward",
        "antithetic rate regime sampling",
    ),
    option("It is recorded in the manifest, or names what the table shows.", "import", "layout measure antithetic"),
    option("The function reads no rate from that column.", "long_rate_split", "units.real_yield"),
];
