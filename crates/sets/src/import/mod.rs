//! Makes a set from another generator's files.
//!
//! The files' rows are gathered and sorted by scenario, the options and the layout settle what each column is, and each
//! scenario in turn becomes esgkit's own series: indices from 1, and continuously compounded zero yields.

mod background;
mod convert;
mod dnb;
mod economies;
mod exported;
mod gather;
mod header;
mod keys;
mod mappings;
mod records;
mod sources;
mod tables;
mod times;
mod vendors;

pub use keys::options;
pub use sources::Source;

use crate::checksum::Algorithm;
use crate::manifest::facts::{Facts, LISTED_SCENARIOS};
use crate::manifest::{Checksums, Import, Manifest, Provenance};
use crate::staging::Staging;
use crate::stored::values;
use convert::{Converter, Scenario};
use esgkit_core::market::coupons_per_year;
use esgkit_core::model::process::Measure;
use esgkit_core::model::series::{Description, Quote, SeriesKey};
use esgkit_core::model::stored::Contents;
use esgkit_core::model::{Numbers, Registry, ShortRate};
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, limits, progress};
use esgkit_table::{Options, list, quoted};
use gather::Gathered;
use keys::{ANTITHETIC, COUPONS, IGNORE, INTERPOLATE, SCENARIOS, STEP_ZERO};
use records::{Records, Sorted};
use sources::Format;
use std::path::Path;
use times::Steps;
use vendors::Layout;

/// The longest term of a yield on which a set may discount.
const SHORT_TERM: f64 = 1.0;

/// Imports the sources into a new folder. A folder that already holds this very import is kept as it is, so that a
/// sheet can calculate again.
pub fn import(sources: &[Source], folder: &Path, registry: Registry, options: &Options) -> Result<()> {
    let recorded = options.as_text();
    let existing = Manifest::read(folder, registry).ok().filter(|_| folder.is_dir());
    if let Some(manifest) = existing
        && let Provenance::Imported(earlier) = &manifest.provenance
        && *earlier == (Import { sources: checksums(sources, &progress::report)?, options: recorded.clone() })
    {
        options.take_as_read();
        options.notes.add(format!("{} already holds this import: {}", folder.display(), manifest.summary()));
        return Ok(());
    }
    let staging = Staging::beside(folder)?;
    let path = staging.partial(values::FILE_NAME);
    let scenarios = |write: &mut dyn FnMut(&[f64]) -> Result<()>| match exported::find(sources, registry)? {
        Some(set) => exported::copy(&set, options, write),
        None => read(sources, staging.folder(), options, write),
    };
    let ((facts, checksum), sources) =
        background::run_alongside(|| background::write(&path, scenarios), |report| checksums(sources, report))?;
    options.finish()?;
    let provenance = Provenance::Imported(Import { sources, options: recorded });
    options.notes.add(summary(&facts));
    let files = vec![(values::FILE_NAME.into(), checksum.clone())];
    let manifest = Manifest { provenance, facts: Some(facts), algorithm: Algorithm::Blake3, values: checksum, files };
    staging.publish([values::FILE_NAME].into_iter(), &manifest.to_json())
}

fn checksums(sources: &[Source], report: &dyn Fn(f64) -> Result<()>) -> Result<Checksums> {
    let mut checksums = Checksums::new();
    for (index, source) in sources.iter().enumerate() {
        let is_repeated = checksums.iter().any(|(name, _)| *name == source.name());
        let name = if is_repeated { format!("{} ({})", source.name(), index + 1) } else { source.name() };
        checksums.push((name, progress::part(index, sources.len(), || source.checksum(report))?));
    }
    Ok(checksums)
}

fn summary(facts: &Facts) -> String {
    let Contents { series, numbers, periods_per_year, .. } = &facts.contents;
    let funds: Vec<&str> = series.iter().filter(|series| series.is_fund).map(|series| series.name.as_ref()).collect();
    let funds =
        if funds.is_empty() { "none is a fund".into() } else { format!("the funds are {}", list(funds, "and")) };
    format!(
        "imported {} scenarios from number {}, to step {} with {} a year, of {} series; {funds}",
        numbers.count(),
        numbers.at(0),
        facts.contents.last_step(),
        show(*periods_per_year),
        series.len()
    )
}

/// Gathers every file's rows, and gives the coefficients of DNB's curves if the files have them.
fn gather(sources: &[Source], gathered: &mut Gathered, options: &Options) -> Result<Option<dnb::Curves>> {
    let mark = esgkit_table::keys::decimal_mark(options)?;
    let has_yield_files = sources.iter().any(|source| source.stem().to_lowercase().starts_with("ust_"));
    ensure!(
        gathered.layout != Layout::Dnb || sources.len() == 1,
        Argument,
        "layout=dnb takes one workbook or one file of stacked sheets"
    );
    let mut curves = None;
    for (index, source) in sources.iter().enumerate() {
        let name = source.name();
        let stem = source.stem();
        if gathered.is_ignored(&name) {
            continue;
        }
        let is_whole_curve = stem.eq_ignore_ascii_case("ust");
        let mut read = || {
            match (gathered.layout, source.path()) {
                (Layout::Dnb, Some(path)) if source.format()? == Format::Workbook => {
                    curves = Some(dnb::workbook(gathered, path, &options.notes)?)
                }
                (Layout::Dnb, _) => curves = Some(dnb::stacked(gathered, &name, || source.rows(mark))?),
                (Layout::Academy, _) if is_whole_curve && has_yield_files => {
                    options.notes.add(format!("{name} repeats the files of each yield, which were read in its place"))
                }
                (Layout::Academy, _) if !is_whole_curve => {
                    tables::read_academy(gathered, source.rows(mark)?.as_mut(), &name, &stem)?
                }
                _ => tables::read_with_header(gathered, source.rows(mark)?.as_mut(), &name, &stem)?,
            }
            Ok(())
        };
        progress::part(index, sources.len(), &mut read).map_err(|error| error.within(&name))?;
    }
    let entries = options.words(&IGNORE).unwrap_or_default();
    if let Some(entry) = entries.iter().find(|entry| *entry != "unmapped" && !gathered.ignored.contains(*entry)) {
        fail!(Argument, "the files have no column {} to ignore", quoted(entry));
    }
    gathered.economies.settle()?;
    Ok(curves)
}

/// Reads another generator's files, gives `write` each scenario's values, and returns the facts of the set.
fn read(
    sources: &[Source],
    scratch: &Path,
    options: &Options,
    write: &mut dyn FnMut(&[f64]) -> Result<()>,
) -> Result<Facts> {
    let mut gathered = Gathered::new(Records::new(scratch)?, Layout::from_options(options)?, options);
    let curves = progress::span(0.0, 0.7, || gather(sources, &mut gathered, options))?;
    let layout = gathered.layout;
    let measure = keys::stated_measure(options)?.or(layout.measure());
    if measure.is_none() {
        options
            .notes
            .ask("the files do not say what their scenarios are for; give measure=risk_neutral or measure=real_world");
    }
    let mut mappings = mappings::settle(&gathered, options)?;
    let mut steps = Steps::new(&gathered.times.items, layout, options)?;
    let step_zero = if steps.of_time.contains(&0) { options.optional_choice(&STEP_ZERO)? } else { None };
    if step_zero == Some("first_step") {
        let first = steps.held().first().copied().unwrap_or(1);
        steps.of_time.iter_mut().for_each(|step| *step += first);
    }
    if !steps.of_time.contains(&0) {
        mappings::settle_starts(&mut mappings, options)?;
    }
    let held = steps.held();
    times::ask_about_gaps(
        &held,
        mappings.iter().any(|mapping| mapping.kind.is_per_step() || mapping.income.is_some()),
        options,
    )?;
    options.notes.settled()?;
    let Some(&last) = held.last() else { fail!(Data, "the files have no step after step 0") };

    let mut scenario = Scenario::new(gathered.columns.items, &held, &steps.of_time)?;
    let kept = if held.len() < last && options.flag(&INTERPOLATE)? { (1..=last).collect() } else { held };
    let mut converter = Converter::new(mappings, curves, &scenario, kept, step_zero == Some("start"))?;
    records::check_size(converter.series_count(), converter.steps.len())?;
    let mut sorted = gathered.records.sorted()?;
    let numbers = progress::span(0.7, 0.3, || convert_all(&mut sorted, &mut scenario, &mut converter, write))?;
    check_count(&numbers, layout, options)?;

    let series = converter.descriptions();
    let if_held = |name: &'static str| series.iter().any(|series| series.name == name).then(|| name.into());
    Ok(Facts {
        has_frequency: true,
        measure: measure.unwrap_or(Measure::RealWorld),
        main_series: if_held("us").filter(|_| layout == Layout::Academy),
        ranking_yield: if_held("par.20").filter(|_| layout.coupons_per_year().is_some()),
        short_rate: short_rate(&series, layout, options)?,
        is_antithetic: options.flag(&ANTITHETIC)?,
        contents: Contents {
            series,
            periods_per_year: steps.periods_per_year,
            steps: converter.steps,
            numbers: Numbers::of_sorted(numbers),
            seed: 0,
        },
    })
}

/// Writes every scenario, and gives their numbers.
fn convert_all(
    sorted: &mut Sorted,
    scenario: &mut Scenario,
    converter: &mut Converter,
    write: &mut dyn FnMut(&[f64]) -> Result<()>,
) -> Result<Vec<u64>> {
    let mut values = limits::filled(0.0, converter.series_count() * converter.steps.len())?;
    let mut numbers = Vec::new();
    while let Some(number) = sorted.next_scenario(|key, shape, values| scenario.take(key, shape, values))? {
        progress::report(sorted.share_done())?;
        scenario.number = number;
        converter.convert(scenario, &mut values)?;
        write(&values)?;
        scenario.clear();
        numbers.push(number);
        LISTED_SCENARIOS.check(numbers.len())?;
    }
    ensure!(!numbers.is_empty(), Data, "the files hold no scenario");
    Ok(numbers)
}

/// Refuses a set from which a scenario seems to be missing.
fn check_count(numbers: &[u64], layout: Layout, options: &Options) -> Result<()> {
    let count = numbers.len();
    let first = numbers[0];
    let last = numbers[numbers.len() - 1];
    let gap = numbers.windows(2).find(|pair| pair[1] - pair[0] > 1).map(|pair| pair[0] + 1);
    ensure!(
        !options.flag(&ANTITHETIC)? || count.is_multiple_of(2) && gap.is_none(),
        Data,
        "antithetic=true needs whole pairs, and these {count} scenarios are not"
    );
    // The NAIC publishes subsets that keep their numbers, and each is a small share of the whole.
    let is_subset = layout == Layout::Goes && (count as u64) < (last - first) / 2;
    match (options.optional_count(&SCENARIOS)?, gap) {
        (Some(expected), _) if expected == count => Ok(()),
        (Some(expected), None) => {
            fail!(Data, "the files hold the {count} scenarios from {first} to {last}, not {expected}")
        }
        (None, _) if is_subset => Ok(()),
        (_, Some(missing)) => fail!(
            Data,
            "scenario {missing} is missing, as the files hold {count} of the numbers from {first} to {last}; mend them, or give scenarios={count} if they are a chosen subset"
        ),
        (None, None) => Ok(()),
    }
}

/// The shortest yield whose compounding is known, for a set with no deflator or cash.
fn short_rate(series: &[Description], layout: Layout, options: &Options) -> Result<Option<ShortRate>> {
    let mut candidates = Vec::new();
    for series in series.iter().filter(|series| series.start.is_some()) {
        let (term, compounding) = match series.key() {
            SeriesKey::Curve(Quote::Zero, term) => (term, None),
            SeriesKey::Curve(Quote::Par, term) => {
                let given =
                    options.optional_number(&COUPONS)?.map(|it| coupons_per_year("option coupons_per_year", it));
                let Some(coupons) = given.transpose()?.or(layout.coupons_per_year()) else { continue };
                (term, Some(coupons))
            }
            _ => continue,
        };
        candidates.extend((term <= SHORT_TERM).then(|| (term, ShortRate { series: series.name.clone(), compounding })));
    }
    // At one term a zero yield comes first, as it needs no convention.
    let rank = |(term, rate): &(f64, ShortRate)| (term.to_bits(), rate.compounding.is_some());
    Ok(candidates.into_iter().min_by_key(rank).map(|(_, rate)| rate))
}
