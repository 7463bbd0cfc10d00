//! Functions that test a model against its data.

use crate::functions::call::Call;
use crate::functions::models::fitting::{DATA, MODEL_NAME, fit_options, with_common, without_errors};
use crate::functions::{Argument, Chart, Function, Kind, category};
use crate::registry;
use esgkit_core::model::{Family, Filtered, Model};
use esgkit_models::cascade;
use esgkit_models::equity::garch::DIST;
use esgkit_models::equity::joint;
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, progress};
use esgkit_studies::uncertainty::Interval;
use esgkit_studies::validation::compare::{self, Candidate, REFERENCE};
use esgkit_studies::validation::stability::{self, SHIFT, SHORTEST, Schedule};
use esgkit_table::{Cell, Frame, Key, Options, Series, Table, keys};

const WINDOW: Key = Key::new("window", "").about("diagnostics models");
const FITTED: &[Argument] = &[Argument::model("sample:us_market_rsln2"), DATA, Argument::options("from=2018")];
pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "compare",
        category: category::DIAGNOSTICS,
        help: "Fits several models to one series and compares them, as in Hardy's Table 2. Her criteria are l - k and l - k ln(n) / 2, for log-likelihood l, k parameters and n observations. Larger is better, unlike the usual AIC and BIC.",
        arguments: &[
            DATA,
            Argument::new(
                "models",
                Kind::Text,
                "Model names separated by commas. Add -t for Student t innovations, as in gjr-t. Name wilkie or a joint model alone to compare its variants.",
                "",
            )
            .or("iln,ar1,arch,ar-arch,garch,ar-garch,mixture2,rsln2,rsar2,rsln3"),
            Argument::options("from=1990"),
        ],
        options: || {
            let of_fits = registry::fit_options_of(|family| family.fit_variants.is_some() || compare::accepts(family));
            // The name of each model says whether it has t innovations.
            let listed = Vec::from_iter(of_fits.into_iter().filter(|&key| *key != DIST).chain([&REFERENCE]));
            without_errors(with_common(&listed))
        },
        has_chart: false,
        run: compare,
    },
    Function {
        name: "stability",
        category: category::DIAGNOSTICS,
        help: "Tests parameter stability by refitting a model to sub-periods. Gives each estimate and its confidence interval for the earlier sub-period, which ends at each date, and the later one, which starts at that date.",
        arguments: &[
            DATA.shown_as("sample:cascade"),
            MODEL_NAME.shown_as("wilkie"),
            Argument::options("yield_model=none;long_rate_model=none;shift=5"),
        ],
        options: || [fit_options(), vec![&SHORTEST, &SHIFT, &keys::CONFIDENCE]].concat(),
        has_chart: true,
        run: stability,
    },
    Function {
        name: "regime_probabilities",
        category: category::DIAGNOSTICS,
        help: "The probability of each regime in each period. Filtered probabilities use the returns up to that period, and smoothed probabilities use all the returns.",
        arguments: FITTED,
        options: Vec::new,
        has_chart: true,
        run: regime_probabilities,
    },
    Function {
        name: "conditional_volatility",
        category: category::DIAGNOSTICS,
        help: "A return model's annualised conditional volatility in each period, and each return's residual as a normal score.",
        arguments: FITTED,
        options: || vec![&WINDOW],
        has_chart: true,
        run: conditional_volatility,
    },
    Function {
        name: "long_rate_split",
        category: category::DIAGNOSTICS,
        help: "Splits the history of the long-term interest rate into expected inflation and a real return, using the moving average of a wilkie model.",
        arguments: &[Argument::model("za-2018"), DATA.shown_as("sample:cascade"), Argument::options("")],
        options: Vec::new,
        has_chart: true,
        run: long_rate_split,
    },
];

/// The models to compare: the variants of a family, if it is named alone and has variants, or else the named return
/// models.
fn candidates(names: &[String], data: &Frame, options: &Options) -> Result<Vec<Candidate>> {
    if let [name] = names
        && let Ok((family @ Family { fit_variants: Some(fit), .. }, None)) = registry::lookup(name)
    {
        return fit(family, data, options)?.into_iter().map(Candidate::new).collect();
    }
    // The names are checked before the data, since no choice of column would correct a wrong name.
    let families = compare::families(names, registry::REGISTRY)?;
    ensure!(!options.has(&DIST), Argument, "in a comparison, ask for t innovations by name, as in gjr-t");
    data.returns()?;
    let with_t = options.or_else(&DIST, "t");
    // Each fit's status has its own column, so a slice keeps them out of the notes.
    let fit = |family: &Family, has_t| {
        registry::fit(family.name, &data.slice(0..data.rows()), if has_t { &with_t } else { options })
    };
    compare::compare(names, &families, options.text(&REFERENCE), keys::threads(options)?, fit)
}

fn compare(call: &Call) -> Result<Table> {
    let words = call
        .table("models")?
        .cells()
        .iter()
        .filter(|cell| !cell.is_blank())
        .map(Cell::to_string)
        .collect::<Vec<_>>()
        .join(",");
    let names: Vec<String> = words.split(',').map(|name| name.trim().to_lowercase().replace('_', "-")).collect();
    let candidates = candidates(&names, &call.frame("data")?, &call.options)?;
    let mut table =
        Table::with_header(["model", "k", "n", "loglik", "hardy_sbc", "hardy_aic", "lr_p_value", "best_by", "status"]);
    for candidate in &candidates {
        let same_group = || candidates.iter().filter(|other| other.group == candidate.group);
        let reference = same_group().find(|other| other.is_reference).and_then(|other| other.score);
        let statistic = |of: fn(&compare::Score) -> f64| candidate.score.as_ref().map(of);
        let is_best = |of: fn(&compare::Score) -> f64| {
            statistic(of).is_some_and(|own| same_group().filter_map(|other| other.score).all(|score| of(&score) <= own))
        };
        let criteria = [("sbc", is_best(compare::Score::schwarz)), ("aic", is_best(compare::Score::akaike))];
        let best_by: Vec<&str> = criteria.iter().filter(|(_, is_best)| *is_best).map(|(name, _)| *name).collect();
        let p_value = candidate.score.zip(reference).and_then(|(own, reference)| own.p_value(&reference));
        table.push(row![
            candidate.name.as_str(),
            statistic(|score| score.parameters),
            statistic(|score| score.observations),
            statistic(|score| score.loglik),
            statistic(compare::Score::schwarz),
            statistic(compare::Score::akaike),
            p_value.map_or(Cell::Empty, Cell::from),
            best_by.join(" "),
            candidate.status.as_str(),
        ]);
    }
    Ok(table)
}

fn stability(call: &Call) -> Result<Table> {
    let data = call.frame("data")?;
    let confidence = keys::confidence(&call.options)?;
    let name = call.text("model")?;
    let options = &call.options;
    let whole = registry::fit(&name, &data, options)?;
    let fit = |rows| registry::fit_rows(&name, &data, rows, options);
    let fits = stability::sub_periods(data.rows(), &Schedule::from_options(options)?, fit)?;
    let mut table = Table::with_header(["parameter", "sub_period", data.label_name(), "estimate", "lower", "upper"]);
    for (name, value) in whole.spec().params.iter().map(|(name, value)| (name.as_ref(), *value)) {
        // A sub-period too short for some series may fall back on another variant, where the name means something else.
        let alike = |model: &&Model| model.spec().settings.differs_only_by_omission(&whole.spec().settings);
        let specs = || fits.iter().map(|fit| fit.model.as_ref().filter(alike).map(Model::spec));
        if specs().flatten().all(|spec| spec.optional(name).is_none_or(|estimate| estimate == value)) {
            continue;
        }
        for (fit, spec) in fits.iter().zip(specs()) {
            let estimate = spec.and_then(|spec| spec.optional(name));
            let error = spec.and_then(|spec| spec.reported(&format!("se.{name}"))).and_then(Cell::number);
            let interval = estimate.zip(error).map(|(estimate, error)| Interval::normal(estimate, error, confidence));
            let (lower, upper) = interval.map(|interval| (interval.lower, interval.upper)).unzip();
            table.push(row![
                name,
                if fit.is_earlier { "earlier" } else { "later" },
                data.label(fit.row),
                estimate,
                lower,
                upper
            ]);
        }
    }
    call.chart(Chart {
        x: 2,
        panel: Some(0),
        group: Some(1),
        bands: vec![(4, 5)],
        ..Chart::lines("Parameter stability", "", [3])
    });
    Ok(table)
}

/// Refuses a model and data whose frequencies differ. If either has no frequency, it takes the other's.
fn require_same_frequency(model: &Model, data: &Frame) -> Result<()> {
    let own = model.spec().periods_per_year;
    let given = data.periods_per_year_or(own)?;
    ensure!(
        own == given || !model.spec().has_frequency,
        Data,
        "the model has {own} periods a year and the data have {given}"
    );
    Ok(())
}

/// Reads the data, and filters their returns through a model.
pub fn filtered(call: &Call, model: &Model) -> Result<(Frame, Series, Filtered)> {
    let data = call.frame("data")?;
    require_same_frequency(model, &data)?;
    let returns = data.returns()?;
    let filtered = model.filter(&returns.values)?;
    call.notes.add(format!("log-likelihood of these data: {:.3}", filtered.loglik));
    Ok((data, returns, filtered))
}

/// The filtered and then the smoothed probabilities of one regime, in each period.
type Probabilities = [Vec<f64>; 2];

/// Reads the data, and finds the regime probabilities of a model of several funds. The returns are the first fund's.
fn joint_regimes(call: &Call, model: &Model) -> Result<(Frame, Series, Vec<Probabilities>)> {
    let data = call.frame("data")?;
    let history = joint::history_from_options(model, &data, &call.options)?;
    let mut history = history.ok_or_else(|| error!(Unsupported, "model {} has no regimes", model.name()))?;
    require_same_frequency(model, &data)?;
    let probabilities = joint::probabilities(model, &history, Isa::named("auto")?)?;
    call.notes.add(format!("log-likelihood of these data: {:.3}", probabilities.loglik));
    let of_regime = |k: usize| {
        [&probabilities.filtered, &probabilities.smoothed].map(|rows| rows.iter().map(|row| row[k].min(1.0)).collect())
    };
    Ok((data, history.returns.swap_remove(0), (0..probabilities.regimes).map(of_regime).collect()))
}

fn regime_probabilities(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let (data, returns, regimes) = match joint::is_joint(&model) {
        true => joint_regimes(call, &model)?,
        false => filtered(call, &model).map(|(data, returns, filtered)| (data, returns, filtered.regimes))?,
    };
    ensure!(regimes.len() > 1, Unsupported, "model {} has no regimes", model.name());
    let names =
        ["filtered", "smoothed"].into_iter().flat_map(|kind| (1..=regimes.len()).map(move |k| format!("{kind}_{k}")));
    let mut table =
        call.result([data.label_name().into(), "log_return".into()].into_iter().chain(names), returns.values.len())?;
    for (t, row) in returns.rows().enumerate() {
        let probabilities =
            [0, 1].into_iter().flat_map(|kind| regimes.iter().map(move |regime| Cell::from(regime[kind][t])));
        table.push(row![data.label(row), returns.values[t]].into_iter().chain(probabilities));
    }
    call.chart(Chart::lines(
        "The probability of the more volatile regimes",
        "probability",
        regimes.len() + 3..table.columns(),
    ));
    Ok(table)
}

fn conditional_volatility(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let (data, returns, filtered) = filtered(call, &model)?;
    ensure!(
        filtered.variances.first() != Some(&f64::INFINITY),
        Unsupported,
        "model {} has no volatility, because its variance is infinite; quantile_plot gives its residuals",
        model.name()
    );
    let window = call.options.optional_count(&WINDOW)?;
    let count = returns.values.len();
    ensure!(
        window.is_none_or(|it| (2..=count).contains(&it)),
        Argument,
        "option window must lie from 2 to the {count} returns"
    );
    let header = [data.label_name(), "log_return", "volatility", "residual"];
    let mut table = call.result(header.into_iter().chain(window.map(|_| "moving_volatility")), count)?;
    let per_year = model.periods_per_year().or_else(|_| data.periods_per_year())?;
    for (t, row) in returns.rows().enumerate() {
        progress::report(t as f64 / count as f64)?;
        let moving = |window| (t + 1).checked_sub(window).map(|first| sample::std_dev(&returns.values[first..=t]));
        let moving = window.map(|window| Cell::from(moving(window).map(|deviation| deviation * per_year.sqrt())));
        let cells =
            row![data.label(row), returns.values[t], (filtered.variances[t] * per_year).sqrt(), filtered.residuals[t]];
        table.push(cells.into_iter().chain(moving));
    }
    call.chart(match window {
        None => Chart::lines("Conditional volatility", "annual volatility", [2]),
        Some(_) => Chart { points: vec![1], ..Chart::lines("Returns and annual volatility", "", [2, 4]) },
    });
    Ok(table)
}

fn long_rate_split(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let data = call.frame("data")?;
    let [inflation, long_rate, expected] = cascade::split_long_rate(&model, &data)?;
    let mut table = call.result(
        [data.label_name(), "long_rate", "expected_inflation", "real_return", "inflation"],
        long_rate.values.len(),
    )?;
    for row in long_rate.rows() {
        if let Some((rate, expected)) = long_rate.at(row).zip(expected.at(row)) {
            table.push(row![data.label(row), rate, expected, rate - expected, inflation.at(row)]);
        }
    }
    ensure!(table.rows() > 1, Data, "the long rate and inflation share no year");
    call.chart(Chart { points: vec![4], ..Chart::lines("The long rate and its parts", "rate", 1..=3) });
    Ok(table)
}
