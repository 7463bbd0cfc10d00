//! A set's folder as a model, which has scenarios and nothing else.
//!
//! Opening one reads only its manifest. Its files are checked against that when values are first wanted.

mod exported;
pub(crate) mod values;
mod view;

use crate::export::form::Form;
use crate::manifest::facts::{Facts, SCENARIO_VALUES};
use crate::manifest::{self, Export, Manifest, Provenance};
use crate::{export, file_error};
use esgkit_core::model::stored::{Contents, Origin, StoredSet};
use esgkit_core::model::{Abilities, Family, Lack, Model, Numbers, Registry, Source, Spec};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_numerics::{Result, progress};
use esgkit_table::Options;
use once_cell::sync::OnceCell;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use values::Values;
use view::View;

pub const FOLDER: &str = "folder";
/// The entry by which a model that names a set notices that the folder now holds another.
const CHECKSUM: &str = "values_checksum";

/// The family `set`, but for `complete` and `build`. Those need the list of all families, to read a manifest's model.
pub const FAMILY: Family = Family {
    name: "set",
    summary: "The scenarios in a folder that export or import wrote",
    // It stands for the set's own.
    periods_per_year: 0.0,
    texts: &[FOLDER, CHECKSUM],
    ..Family::PLAIN
};

/// A folder, with what its manifest says.
struct Folder {
    path: PathBuf,
    manifest: Manifest,
    facts: Facts,
    origin: Option<Origin>,
    values: OnceCell<Values>,
}

/// The folders that some model still holds, by the text of their manifests, so that calls on one set parse it once.
static OPEN: Mutex<Vec<(String, Weak<Folder>)>> = Mutex::new(Vec::new());

fn options_of(request: &Export) -> Result<Options> {
    Options::parse(&request.options, &export::options())
}

impl Folder {
    fn open(path: &Path, registry: Registry) -> Result<Arc<Self>> {
        ensure!(
            manifest::is_set(path),
            Model,
            "{} is no set, as it has no {}; export or import makes one",
            path.display(),
            manifest::FILE_NAME
        );
        let path = std::path::absolute(manifest::folder_of(path)).map_err(|cause| file_error(path, cause))?;
        let manifest = Manifest::read(&path, registry)?;
        let key = format!("{}\n{}", path.display(), manifest.to_json());
        let find = |open: &Vec<(String, Weak<Self>)>| {
            open.iter().filter(|(own, _)| *own == key).find_map(|(_, folder)| folder.upgrade())
        };
        if let Some(folder) = OPEN.try_lock().ok().and_then(|open| find(&open)) {
            return Ok(folder);
        }
        let folder = Arc::new(Self::new(path, manifest, registry)?);
        if let Ok(mut open) = OPEN.try_lock() {
            open.retain(|(_, folder)| folder.strong_count() > 0);
            open.push((key, Arc::downgrade(&folder)));
        }
        Ok(folder)
    }

    fn new(path: PathBuf, manifest: Manifest, registry: Registry) -> Result<Self> {
        let mut facts = manifest.facts.clone();
        let mut origin = None;
        // A set that was exported from another set stands alone, since that one may have gone.
        if let Provenance::Exported { request, chosen } = &manifest.provenance
            && request.model["model"] != FAMILY.name
        {
            let model = request.model(registry)?;
            let simulation = Simulation::from_options(&options_of(request)?)?;
            if facts.is_none() {
                let plan = Plan::new(&model, request.seed, request.steps, &simulation)?;
                let numbers = export::numbers(request, chosen.as_deref(), &plan)?;
                facts = Some(Facts::of(&model, &plan, &simulation, request.seed, numbers));
            }
            origin =
                Some(Origin { model, market: simulation.market.get().clone(), nesting: *simulation.nesting.get() });
        }
        let facts = facts.ok_or_else(|| file_error(&path, "the manifest has no valid \"contents\""))?;
        SCENARIO_VALUES.check_product(&[facts.contents.series.len(), facts.contents.steps.len()])?;
        Ok(Self { path, manifest, facts, origin, values: OnceCell::new() })
    }

    /// What `plan` makes of the set's model, seed and options, and the place in that of the set's first scenario.
    fn replay(&self, plan: impl FnOnce(&Model, u64, Simulation) -> Result<Plan>) -> Option<(Plan, u64)> {
        let (Provenance::Exported { request, chosen: None }, Numbers::Run { first, .. }) =
            (&self.manifest.provenance, &self.facts.contents.numbers)
        else {
            return None;
        };
        let simulation = Simulation::from_options(&options_of(request).ok()?).ok()?;
        Some((plan(&self.origin.as_ref()?.model, request.seed, simulation).ok()?, *first))
    }

    fn values(&self) -> Result<&Values> {
        self.values.get_or_try_init(|| {
            let contents = &self.facts.contents;
            let file = match &self.manifest.provenance {
                Provenance::Imported(_) => imported_values(&self.path, contents),
                Provenance::Exported { request, chosen } => {
                    let form = Form::from_options(&options_of(request)?)?;
                    progress::span(0.0, 0.8, || exported::spool(&self.path, &form, contents, chosen.as_deref()))
                }
            }?;
            progress::span(0.8, 0.2, || check_files(&self.path, &self.manifest))?;
            Ok(Values::new(file, contents.series.len(), contents.steps.len()))
        })
    }
}

fn imported_values(folder: &Path, contents: &Contents) -> Result<File> {
    let path = &folder.join(values::FILE_NAME);
    let file = File::open(path).map_err(|cause| file_error(path, cause))?;
    let size = file.metadata().map_err(|cause| file_error(path, cause))?.len();
    let whole = size / (8 * contents.series.len() * contents.steps.len()) as u64;
    if whole < contents.numbers.count() as u64 {
        fail!(Data, "{} ends within scenario {}; import the set again", path.display(), contents.numbers.at(whole));
    }
    Ok(file)
}

/// Refuses a set whose files are not those that its manifest records.
pub(crate) fn check_files(folder: &Path, manifest: &Manifest) -> Result<()> {
    ensure!(!manifest.files.is_empty(), Data, "the manifest of {} records no files", folder.display());
    for (index, (name, recorded)) in manifest.files.iter().enumerate() {
        let path = folder.join(name);
        let is_plain = path.parent() == Some(folder) && path.is_file();
        ensure!(
            is_plain && progress::part(index, manifest.files.len(), || manifest.checksum_of(&path))? == *recorded,
            Data,
            "{} does not match its checksum in the manifest, so it has changed since it was written; write the set again, or import the file as it is",
            path.display()
        );
    }
    Ok(())
}

fn open_folder(spec: &Spec, registry: Registry) -> Result<Arc<Folder>> {
    let path = spec.text(FOLDER).ok_or_else(|| error!(Model, "a set needs its folder, as in set;folder=scenarios"))?;
    Folder::open(path.as_ref(), registry)
}

/// Writes the set's whole path, its checksum and its frequency into the model.
pub fn complete(spec: &mut Spec, registry: Registry) -> Result<()> {
    let folder = open_folder(spec, registry)?;
    let checksum = &folder.manifest.values;
    ensure!(
        spec.text(CHECKSUM).is_none_or(|given| given == checksum),
        Model,
        "{} no longer holds the set that this model names; give the folder alone to use what it holds now",
        folder.path.display()
    );
    spec.texts = vec![(FOLDER, folder.path.display().to_string()), (CHECKSUM, checksum.clone())];
    if spec.periods_per_year == FAMILY.periods_per_year {
        spec.periods_per_year = folder.facts.contents.periods_per_year;
        spec.has_frequency = folder.facts.has_frequency;
    }
    Ok(())
}

/// The abilities of a set, which has its scenarios and lacks all else.
pub fn build(spec: &Spec, registry: Registry) -> Result<Abilities> {
    let folder = open_folder(spec, registry)?;
    let facts = folder.facts.clone();
    let only_scenarios = |what: &str| -> Lack {
        format!("holds only scenarios, and {what} needs the model behind them; give that model in its place").into()
    };
    let view = View::new(folder, spec.periods_per_year)?;
    let is_held = |name: &str| view.contents().series.iter().any(|series| series.name == name);
    Ok(Abilities {
        risk_neutral_form: Err("has earned its returns already, so the option rate has no effect; leave it out".into()),
        mixture: Err(only_scenarios("an exact distribution")),
        distributed: Err(only_scenarios("an exact distribution")),
        priced: Err(only_scenarios("an exact price")),
        filtering: Err(only_scenarios("a conditional volatility")),
        volatility_by_term: Err(only_scenarios("a volatility by term")),
        measure: Some(facts.measure),
        main_series: facts.main_series,
        ranking_yield: facts.ranking_yield,
        short_rate: facts.short_rate.filter(|rate| is_held(&rate.series)),
        scenarios: Ok(Source::Stored(Arc::new(view))),
        ..Abilities::none()
    })
}
