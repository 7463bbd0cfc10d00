//! `manifest.json`: all that is needed to regenerate a scenario set, and the checksums to verify it.

mod migration;

use super::rows::file_error;
use esgkit_core::model::Model;
use esgkit_core::model::Registry;
use esgkit_import::decode;
use esgkit_numerics::random::STREAM_VERSION;
use esgkit_numerics::{Result, limits};
use serde_json::{Map, Value, json};
use std::path::Path;

pub const FILE_NAME: &str = "manifest.json";
/// The format of new sets. A regenerated set keeps its own.
const FORMAT: u64 = 3;

/// The record of a scenario set.
pub struct Manifest {
    format: u64,
    model: Value,
    pub(super) seed: u64,
    pub(super) first_scenario: u64,
    pub(super) count: usize,
    /// The scenarios in the files, if they are not the whole range.
    pub(super) chosen: Option<Vec<u64>>,
    pub(super) steps: usize,
    options: String,
    pub(super) series: String,
    pub(super) values_sha256: String,
    /// Each file's name and SHA-256.
    pub(super) files: Vec<(String, String)>,
}

impl Manifest {
    pub(super) fn new(
        model: &Model,
        seed: u64,
        first_scenario: u64,
        count: usize,
        steps: usize,
        options: String,
    ) -> Result<Self> {
        let model =
            model.to_json().parse().map_err(|cause| error!(Internal, "the model's own JSON is not valid: {cause}"))?;
        Ok(Self {
            format: FORMAT,
            chosen: None,
            model,
            seed,
            first_scenario,
            count,
            steps,
            options,
            series: String::new(),
            values_sha256: String::new(),
            files: Vec::new(),
        })
    }

    /// Whether the set has been made before, and so is being verified or regenerated.
    pub(super) fn is_stored(&self) -> bool {
        !self.values_sha256.is_empty()
    }

    /// The model that gives the set's scenarios.
    pub(super) fn model(&self, registry: Registry) -> Result<Model> {
        if self.format < FORMAT {
            migration::model(&self.model, registry)
        } else {
            registry.read(&self.model.to_string().into())
        }
    }

    /// The options that give the set's scenarios and files.
    pub(super) fn options(&self) -> String {
        if self.format < FORMAT { migration::options(&self.options, &self.series) } else { self.options.clone() }
    }

    /// One line on what the set holds.
    pub fn summary(&self) -> String {
        let names: Vec<&str> = self.files.iter().map(|(name, _)| name.as_str()).collect();
        format!(
            "{} scenarios of {} steps in {}",
            self.chosen.as_ref().map_or(self.count, Vec::len),
            self.steps,
            names.join(", ")
        )
    }

    pub(super) fn to_json(&self) -> String {
        let files: Map<String, Value> =
            self.files.iter().map(|(name, checksum)| (name.clone(), json!(checksum))).collect();
        // The two 64-bit numbers are text, which no JSON reader rounds.
        let mut manifest = json!({
            "format": self.format,
            "written_by": concat!("esgkit ", env!("CARGO_PKG_VERSION")),
            "stream_version": STREAM_VERSION,
            "model": self.model,
            "seed": self.seed.to_string(),
            "first_scenario": self.first_scenario.to_string(),
            "count": self.count,
            "steps": self.steps,
            "options": self.options,
            "series": self.series,
            "values_sha256": self.values_sha256,
            "files_sha256": files,
        });
        if let Some(chosen) = &self.chosen {
            manifest["scenarios"] = chosen.iter().map(u64::to_string).collect::<Vec<_>>().join(",").into();
        }
        format!("{manifest:#}\n")
    }

    /// Reads a manifest, or the one in a folder.
    pub(super) fn read(path: &Path) -> Result<Self> {
        let path = &if path.is_dir() { path.join(FILE_NAME) } else { path.into() };
        let text = decode::text(path)?;
        limits::TEXT.check(text.len())?;
        let json: Value = text
            .trim_start_matches('\u{feff}')
            .parse()
            .map_err(|cause| file_error(path, format!("not a manifest: {cause}")))?;
        let lacks = |name: &str| file_error(path, format!("the manifest has no valid \"{name}\""));
        let text = |name: &str| json[name].as_str().map(String::from).ok_or_else(|| lacks(name));
        let number =
            |name: &str| json[name].as_u64().or_else(|| json[name].as_str()?.parse().ok()).ok_or_else(|| lacks(name));
        let size = |name: &str| usize::try_from(number(name)?).map_err(|_| lacks(name));
        for (name, newest) in [("format", FORMAT), ("stream_version", STREAM_VERSION.into())] {
            let version = number(name)?;
            ensure!(
                (1..=newest).contains(&version),
                File,
                "the manifest has {name} {version}, and this esgkit knows up to {newest}; upgrade it"
            );
        }
        let files = json["files_sha256"].as_object().ok_or_else(|| lacks("files_sha256"))?;
        let listed = |list: &str| list.split(',').map(|word| word.parse().map_err(|_| lacks("scenarios"))).collect();
        Ok(Self {
            format: number("format")?,
            chosen: json["scenarios"].as_str().map(listed).transpose()?,
            model: Some(json["model"].clone()).filter(Value::is_object).ok_or_else(|| lacks("model"))?,
            seed: number("seed")?,
            first_scenario: number("first_scenario")?,
            count: size("count")?,
            steps: size("steps")?,
            options: text("options")?,
            series: text("series")?,
            values_sha256: Some(text("values_sha256")?)
                .filter(|checksum| checksum.len() == 64)
                .ok_or_else(|| lacks("values_sha256"))?,
            files: files
                .iter()
                .map(|(name, checksum)| (name.clone(), checksum.as_str().unwrap_or_default().into()))
                .collect(),
        })
    }
}
