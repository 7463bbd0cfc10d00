//! `manifest.json`: where a scenario set came from, what it holds, and the checksums to verify it.

pub mod facts;
mod migration;

use crate::file_error;
use esgkit_core::model::{Model, Registry};
use esgkit_import::decode;
use esgkit_numerics::Result;
use esgkit_numerics::random::STREAM_VERSION;
use facts::Facts;
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};

pub const FILE_NAME: &str = "manifest.json";
/// The format that is written.
const FORMAT: u64 = 3;

/// Each file's name and SHA-256.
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
    /// Formats 1 and 2 have none, and their request gives them.
    pub facts: Option<Facts>,
    pub values_sha256: String,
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

    pub fn to_json(&self) -> String {
        let object = |checksums: &Checksums| -> Map<String, Value> {
            checksums.iter().map(|(name, checksum)| (name.clone(), json!(checksum))).collect()
        };
        let mut fields =
            vec![("format", json!(FORMAT)), ("written_by", json!(concat!("esgkit ", env!("CARGO_PKG_VERSION"))))];
        let series = self.facts.iter().flat_map(|facts| &facts.contents.series).map(|series| series.name.as_ref());
        match &self.provenance {
            // The 64-bit numbers are text, which no JSON reader rounds.
            Provenance::Exported { request, .. } => fields.extend([
                ("stream_version", json!(STREAM_VERSION)),
                ("model", request.model.clone()),
                ("seed", json!(request.seed.to_string())),
                ("first_scenario", json!(request.first_scenario.to_string())),
                ("count", json!(request.count)),
                ("steps", json!(request.steps)),
                ("options", json!(request.options)),
            ]),
            Provenance::Imported(Import { sources, options }) => {
                fields.extend([("sources_sha256", object(sources).into()), ("options", json!(options))]);
            }
        }
        fields.extend([
            ("series", json!(series.collect::<Vec<_>>().join(","))),
            ("values_sha256", json!(self.values_sha256)),
            ("files_sha256", object(&self.files).into()),
        ]);
        if let Provenance::Exported { chosen: Some(chosen), .. } = &self.provenance {
            fields.push(("scenarios", chosen.iter().map(u64::to_string).collect::<Vec<_>>().join(",").into()));
        }
        fields.extend(self.facts.as_ref().map(|facts| ("contents", facts.to_json())));
        format!("{:#}\n", fields.into_iter().collect::<Value>())
    }

    /// Reads a manifest, or the one in a folder. An earlier format's request is restated in today's terms.
    pub fn read(path: &Path, registry: Registry) -> Result<Self> {
        let path = &if path.is_dir() { path.join(FILE_NAME) } else { path.into() };
        let text = decode::text(path)?;
        let not_json = |cause| file_error(path, format!("not a manifest: {cause}"));
        let fields = Fields { json: text.trim_start_matches('\u{feff}').parse().map_err(not_json)?, path };
        let format = fields.version("format", FORMAT)?;
        let (provenance, seed) = if fields.json["sources_sha256"].is_null() {
            fields.version("stream_version", STREAM_VERSION.into())?;
            let mut request = fields.request()?;
            if format < FORMAT {
                request.model = model_json(&migration::model(&request.model, registry)?)?;
                request.options = migration::options(&request.options, &fields.text("series")?);
            }
            let listed =
                |list: &str| list.split(',').map(|word| word.parse().map_err(|_| fields.lacks("scenarios"))).collect();
            let seed = request.seed;
            (Provenance::Exported { request, chosen: fields.json["scenarios"].as_str().map(listed).transpose()? }, seed)
        } else {
            (
                Provenance::Imported(Import {
                    sources: fields.checksums("sources_sha256")?,
                    options: fields.text("options")?,
                }),
                0,
            )
        };
        let needs_facts = matches!(provenance, Provenance::Imported(_)) || !fields.json["contents"].is_null();
        let facts = || Facts::from_json(&fields.json["contents"], seed).ok_or_else(|| fields.lacks("contents"));
        let values_sha256 = Some(fields.text("values_sha256")?).filter(|checksum| checksum.len() == 64);
        Ok(Self {
            provenance,
            facts: needs_facts.then(facts).transpose()?,
            values_sha256: values_sha256.ok_or_else(|| fields.lacks("values_sha256"))?,
            files: fields.checksums("files_sha256")?,
        })
    }
}

/// A manifest's JSON, and the path that its errors name.
struct Fields<'a> {
    json: Value,
    path: &'a Path,
}

impl Fields<'_> {
    fn lacks(&self, name: &str) -> esgkit_numerics::Error {
        file_error(self.path, format!("the manifest has no valid \"{name}\""))
    }

    fn text(&self, name: &str) -> Result<String> {
        self.json[name].as_str().map(String::from).ok_or_else(|| self.lacks(name))
    }

    fn number(&self, name: &str) -> Result<u64> {
        let value = &self.json[name];
        value.as_u64().or_else(|| value.as_str()?.parse().ok()).ok_or_else(|| self.lacks(name))
    }

    fn size(&self, name: &str) -> Result<usize> {
        usize::try_from(self.number(name)?).map_err(|_| self.lacks(name))
    }

    fn version(&self, name: &str, newest: u64) -> Result<u64> {
        let version = self.number(name)?;
        ensure!(
            (1..=newest).contains(&version),
            File,
            "the manifest has {name} {version}, and this esgkit knows up to {newest}; upgrade it"
        );
        Ok(version)
    }

    fn checksums(&self, name: &str) -> Result<Checksums> {
        let files = self.json[name].as_object().ok_or_else(|| self.lacks(name))?;
        Ok(files.iter().map(|(name, checksum)| (name.clone(), checksum.as_str().unwrap_or_default().into())).collect())
    }

    fn request(&self) -> Result<Export> {
        Ok(Export {
            model: Some(self.json["model"].clone()).filter(Value::is_object).ok_or_else(|| self.lacks("model"))?,
            seed: self.number("seed")?,
            first_scenario: self.number("first_scenario")?,
            count: self.size("count")?,
            steps: self.size("steps")?,
            options: self.text("options")?,
        })
    }
}
