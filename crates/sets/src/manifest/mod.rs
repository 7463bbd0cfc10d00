//! `manifest.json`: where a scenario set came from, what it holds, and the checksums to verify it.

pub mod facts;
mod migration;

use crate::checksum::Algorithm;
use crate::file_error;
use esgkit_core::model::{Model, Registry};
use esgkit_import::decode;
use esgkit_numerics::random::STREAM_VERSION;
use esgkit_numerics::{Result, progress};
use facts::{Facts, StoredFacts};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};

pub const FILE_NAME: &str = "manifest.json";
/// The format that is written.
const FORMAT: u64 = 3;

/// Each file's name and checksum.
pub type Checksums = Vec<(String, String)>;

/// The request that gives an exported set.
#[derive(Clone)]
pub struct Export {
    /// The model's JSON.
    pub model: Value,
    pub seed: u64,
    pub first_scenario: u64,
    pub count: usize,
    pub steps: usize,
    pub options: String,
}

/// What an imported set was made from.
#[derive(Clone, PartialEq)]
pub struct Import {
    pub sources: Checksums,
    pub options: String,
}

pub enum Provenance {
    Exported {
        request: Export,
        /// The scenarios in the files, if they are not the whole range.
        chosen: Option<Vec<u64>>,
    },
    Imported(Import),
}

/// The record of a scenario set.
pub struct Manifest {
    pub provenance: Provenance,
    /// Formats 1 and 2 store no facts, which their request gives.
    pub facts: Option<Facts>,
    /// The algorithm of the checksums of the values and of the files.
    pub algorithm: Algorithm,
    /// The checksum of the values.
    pub values: String,
    pub files: Checksums,
}

impl Export {
    pub fn model(&self, registry: Registry) -> Result<Model> {
        registry.read(&self.model.to_string().into())
    }
}

pub fn model_json(model: &Model) -> Result<Value> {
    model.to_json().parse().map_err(|cause| error!(Internal, "the model's own JSON is not valid: {cause}"))
}

/// The folder of a set, given that folder or its manifest.
pub fn folder_of(path: &Path) -> PathBuf {
    if path.is_dir() { path.into() } else { path.parent().unwrap_or(path).into() }
}

/// Whether a path is the folder of a set, or its manifest.
pub fn is_set(path: &Path) -> bool {
    path.join(FILE_NAME).is_file() || path.file_name().is_some_and(|name| name == FILE_NAME) && path.is_file()
}

/// Whether a file is the manifest of a set, or one that the manifest beside it lists. The manifest is read as raw JSON,
/// so that this holds for later formats too.
pub fn is_in_a_set(file: &Path) -> bool {
    let manifest = file.with_file_name(FILE_NAME);
    let json = std::fs::read(&manifest).ok().and_then(|bytes| serde_json::from_slice::<Value>(&bytes).ok());
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let listed = json.as_ref().and_then(|json| json["files_blake3"].as_object().or(json["files_sha256"].as_object()));
    listed.is_some_and(|listed| file == manifest || listed.contains_key(&*name))
}

impl Manifest {
    /// One line on what the set holds.
    pub fn summary(&self) -> String {
        let (count, steps) = match (&self.provenance, &self.facts) {
            (Provenance::Exported { request, chosen }, _) => {
                (chosen.as_ref().map_or(request.count, Vec::len), request.steps)
            }
            (_, facts) => facts.as_ref().map_or((0, 0), |it| (it.contents.numbers.count(), it.contents.last_step())),
        };
        let names: Vec<&str> = self.files.iter().map(|(name, _)| name.as_str()).collect();
        format!("{count} scenarios of {steps} steps in {}", names.join(", "))
    }

    /// A file's checksum, to set against the one that is recorded.
    pub fn checksum_of(&self, file: &Path) -> Result<String> {
        self.algorithm.of_file(file, &progress::report)
    }

    pub fn to_json(&self) -> String {
        let object = |checksums: &Checksums| checksums.iter().map(|(name, sum)| (name.clone(), json!(sum))).collect();
        let series = self.facts.iter().flat_map(|facts| &facts.contents.series).map(|series| series.name.as_ref());
        let (request, chosen, import) = match &self.provenance {
            Provenance::Exported { request, chosen } => (Some(request), chosen.as_ref(), None),
            Provenance::Imported(import) => (None, None, Some(import)),
        };
        let is_blake3 = self.algorithm == Algorithm::Blake3;
        let stored = Stored {
            format: FORMAT,
            written_by: concat!("esgkit ", env!("CARGO_PKG_VERSION")).into(),
            stream_version: request.map(|_| STREAM_VERSION.into()),
            model: request.map(|request| request.model.clone()),
            seed: request.map(|request| request.seed.to_string()),
            first_scenario: request.map(|request| request.first_scenario.to_string()),
            count: request.map(|request| request.count),
            steps: request.map(|request| request.steps),
            sources_sha256: import.map(|import| object(&import.sources)),
            options: request.map(|it| &it.options).or(import.map(|it| &it.options)).cloned().unwrap_or_default(),
            series: series.collect::<Vec<_>>().join(","),
            values_blake3: is_blake3.then(|| self.values.clone()),
            files_blake3: is_blake3.then(|| object(&self.files)),
            values_sha256: (!is_blake3).then(|| self.values.clone()),
            files_sha256: (!is_blake3).then(|| object(&self.files)),
            scenarios: chosen.map(|chosen| chosen.iter().map(u64::to_string).collect::<Vec<_>>().join(",")),
            contents: self.facts.as_ref().map(StoredFacts::from),
        };
        format!("{:#}\n", without_nulls(json!(stored), &["contents", "series"]))
    }

    /// Reads a manifest, or the one in a folder. An earlier format's request is restated in today's terms.
    pub fn read(path: &Path, registry: Registry) -> Result<Self> {
        let path = &if path.is_dir() { path.join(FILE_NAME) } else { path.into() };
        let invalid = |cause| file_error(path, format!("not a manifest: {cause}"));
        let lacks = |name: &str| file_error(path, format!("the manifest has no valid \"{name}\""));
        let json: Value = decode::text(path)?.parse().map_err(invalid)?;
        // A later format may have other fields, so its number is checked first.
        for (name, newest) in [("format", FORMAT), ("stream_version", STREAM_VERSION.into())] {
            if let Some(version) = json[name].as_u64().filter(|version| !(1..=newest).contains(version)) {
                fail!(File, "the manifest has {name} {version}, and this esgkit knows up to {newest}; upgrade it");
            }
        }
        let stored: Stored = serde_json::from_value(json).map_err(invalid)?;
        let number = |name, text: Option<&str>| text.and_then(|text| text.parse().ok()).ok_or_else(|| lacks(name));
        let checksums = |files: Map<String, Value>| {
            files.into_iter().map(|(name, sum)| (name, sum.as_str().unwrap_or_default().into())).collect()
        };
        let (provenance, seed) = if let Some(sources) = stored.sources_sha256 {
            stored.contents.as_ref().ok_or_else(|| lacks("contents"))?;
            (Provenance::Imported(Import { sources: checksums(sources), options: stored.options }), 0)
        } else {
            stored.stream_version.ok_or_else(|| lacks("stream_version"))?;
            let seed = number("seed", stored.seed.as_deref())?;
            let mut request = Export {
                model: stored.model.filter(Value::is_object).ok_or_else(|| lacks("model"))?,
                seed,
                first_scenario: number("first_scenario", stored.first_scenario.as_deref())?,
                count: stored.count.ok_or_else(|| lacks("count"))?,
                steps: stored.steps.ok_or_else(|| lacks("steps"))?,
                options: stored.options,
            };
            if stored.format < FORMAT {
                request.model = model_json(&migration::model(&request.model, registry)?)?;
                request.options = migration::options(&request.options, &stored.series);
            }
            let listed = |list: String| list.split(',').map(|word| number("scenarios", Some(word))).collect();
            (Provenance::Exported { request, chosen: stored.scenarios.map(listed).transpose()? }, seed)
        };
        let (algorithm, name, sums) = match stored.values_sha256 {
            Some(values) => (Algorithm::Sha256, "sha256", Some(values).zip(stored.files_sha256)),
            None => (Algorithm::Blake3, "blake3", stored.values_blake3.zip(stored.files_blake3)),
        };
        let lacking = || file_error(path, format!("the manifest has no valid \"values_{name}\" and \"files_{name}\""));
        let (values, files) = sums.filter(|(values, _)| values.len() == 64).ok_or_else(lacking)?;
        let facts = stored.contents.map(|facts| facts.checked(seed).ok_or_else(|| lacks("contents"))).transpose()?;
        Ok(Self { provenance, facts, algorithm, values, files: checksums(files) })
    }
}

/// The fields of the file. The 64-bit numbers are text, which no JSON reader rounds.
#[derive(Serialize, Deserialize)]
struct Stored {
    format: u64,
    #[serde(default)]
    written_by: String,
    stream_version: Option<u64>,
    model: Option<Value>,
    seed: Option<String>,
    first_scenario: Option<String>,
    count: Option<usize>,
    steps: Option<usize>,
    sources_sha256: Option<Map<String, Value>>,
    options: String,
    series: String,
    values_blake3: Option<String>,
    files_blake3: Option<Map<String, Value>>,
    values_sha256: Option<String>,
    files_sha256: Option<Map<String, Value>>,
    scenarios: Option<String>,
    contents: Option<StoredFacts>,
}

/// JSON without the fields that are null, down through those that `within` names in turn.
fn without_nulls(json: Value, within: &[&str]) -> Value {
    let field = |(name, value): (String, Value)| {
        let value = if within.first() == Some(&name.as_str()) { without_nulls(value, &within[1..]) } else { value };
        (!value.is_null()).then_some((name, value))
    };
    match json {
        Value::Object(fields) => fields.into_iter().filter_map(field).collect::<Map<_, _>>().into(),
        Value::Array(items) => items.into_iter().map(|item| without_nulls(item, within)).collect(),
        other => other,
    }
}

/// The checksum of a set's values.
pub fn values_checksum(folder: &Path, registry: Registry) -> Result<String> {
    Ok(Manifest::read(folder, registry)?.values)
}
