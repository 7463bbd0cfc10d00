//! The shape of the library, as docs/architecture.md describes it.

use crate::support::root;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const LAYERS: [&str; 11] = [
    "numerics",
    "data",
    "stats",
    "market",
    "model",
    "families",
    "volatility",
    "scenarios",
    "analysis",
    "functions",
    "ffi",
];

/// The path of a module or an item from the crate's root.
type Route = Vec<String>;

/// Each module's code, without its comments, strings and unit tests.
fn modules() -> BTreeMap<Route, String> {
    fn add(path: &Path, mut route: Route, modules: &mut BTreeMap<Route, String>) {
        route.extend(path.file_stem().and_then(|stem| stem.to_str()).filter(|stem| *stem != "mod").map(String::from));
        if path.is_dir() {
            return path.read_dir().unwrap().for_each(|entry| add(&entry.unwrap().path(), route.clone(), modules));
        }
        let source = std::fs::read_to_string(path).unwrap().replace("'\"'", "").replace("\\\"", "");
        let lines = source.lines().take_while(|line| *line != "mod tests {");
        let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
        modules.insert(route, code.split('"').step_by(2).collect());
    }
    let mut modules = BTreeMap::new();
    LAYERS.iter().for_each(|layer| add(&root().join("src").join(layer), Route::new(), &mut modules));
    modules
}

/// Every path in some code, with the braces of a `use` multiplied out.
fn paths(code: &str) -> Vec<Route> {
    let spaced = code.replace("::{", " ::{ ").replace("::", " :: ").replace(":: {", "::{");
    let mut words = Vec::new();
    for word in spaced.split_whitespace() {
        let is_name = |c: char| c.is_alphanumeric() || c == '_';
        let mut rest = if word.starts_with("::") { "" } else { word };
        words.extend(word.starts_with("::").then_some(word));
        while let Some(first) = rest.chars().next() {
            let length =
                if is_name(first) { rest.find(|c| !is_name(c)).unwrap_or(rest.len()) } else { first.len_utf8() };
            words.push(&rest[..length]);
            rest = &rest[length..];
        }
    }
    let (mut paths, mut prefixes, mut path) = (Vec::new(), Vec::<Route>::new(), Route::new());
    for (index, &word) in words.iter().enumerate() {
        match (word, words.get(index + 1).copied()) {
            ("::", _) => {}
            ("::{", _) => prefixes.push(path.clone()),
            (_, Some("::" | "::{")) => path.push(word.into()),
            _ => {
                if word.starts_with(char::is_alphabetic) && !path.is_empty() {
                    paths.push(path.iter().cloned().chain((word != "self").then(|| word.into())).collect());
                } else if word == "}" {
                    prefixes.pop();
                }
                path = prefixes.last().cloned().unwrap_or_default();
            }
        }
    }
    paths
}

/// Where a path that is written in `module` leads, if that is within the library.
fn absolute(modules: &BTreeMap<Route, String>, module: &Route, path: &[String]) -> Option<Route> {
    let climbs = path.iter().take_while(|name| *name == "super").count();
    match path[0].as_str() {
        "crate" => Some(path[1..].to_vec()),
        "super" => Some([&module[..module.len() - climbs], &path[climbs..]].concat()),
        _ => modules.contains_key(&[module, &path[..1]].concat()).then(|| [module, path].concat()),
    }
}

/// The file that defines an item, through any re-exports.
fn home(modules: &BTreeMap<Route, String>, item: &Route) -> Option<Route> {
    let length = (1..=item.len()).rev().find(|&length| modules.contains_key(&item[..length]))?;
    let module = item[..length].to_vec();
    let exports = modules[&module].split(';').filter(|statement| is_export(statement)).flat_map(paths);
    match exports.into_iter().find(|path| path.last() == item.get(length)) {
        Some(path) => home(modules, &absolute(modules, &module, &path)?),
        None => Some(module),
    }
}

fn is_export(statement: &str) -> bool {
    let statement = statement.trim_start();
    statement.starts_with("pub") && statement.split_whitespace().nth(1) == Some("use")
}

/// The files that each file uses.
fn imports() -> BTreeMap<Route, BTreeSet<Route>> {
    let modules = modules();
    let used = |(module, code): (&Route, &String)| {
        let paths = code.split(';').filter(|statement| !is_export(statement)).flat_map(paths);
        let homes = paths.filter_map(|path| home(&modules, &absolute(&modules, module, &path)?));
        (module.clone(), homes.filter(|home| home != module).collect())
    };
    modules.iter().map(used).collect()
}

fn layer(module: &Route) -> usize {
    LAYERS.iter().position(|layer| *layer == module[0]).unwrap()
}

#[test]
fn the_scanner_follows_braces_and_re_exports() {
    let found: Vec<String> =
        paths("use a::{self, b::{C, D}, e}; f(g::H::new())").iter().map(|p| p.join("::")).collect();
    assert_eq!(found, ["a", "a::b::C", "a::b::D", "a::e", "g::H::new"]);
    let route = |path: &str| path.split('/').map(String::from).collect::<Route>();
    assert!(imports()[&route("model/entries")].contains(&route("model/spec")));
}

#[test]
fn no_folder_uses_a_later_one() {
    for (module, used) in imports() {
        let later: Vec<_> = used.iter().filter(|other| layer(other) > layer(&module)).collect();
        assert!(later.is_empty(), "{module:?} uses {later:?}");
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut left = imports();
    // A file that uses none of the rest, or that none of them uses, is in no circle.
    loop {
        let is_clear = |module: &&Route| {
            left[*module].iter().all(|other| !left.contains_key(other))
                || left.values().all(|used| !used.contains(*module))
        };
        let Some(clear) = left.keys().find(is_clear).cloned() else { break };
        left.remove(&clear);
    }
    assert!(
        left.is_empty(),
        "there is a circle among {:?}",
        left.keys().map(|module| module.join("/")).collect::<Vec<_>>()
    );
}

/// Between `data` and `functions`, only a `fit` or a `from_options` may see options as text.
#[test]
fn options_become_typed_values_at_the_edge() {
    let mut strays = Vec::new();
    for (module, code) in modules().iter().filter(|(module, _)| !["data", "functions", "ffi"].contains(&&*module[0])) {
        for (at, _) in code.match_indices("Options").filter(|(at, _)| !code[..*at].ends_with(char::is_alphabetic)) {
            let before = &code[..at];
            let start = ["fn ", "use ", "type ", "struct ", "enum "].iter().filter_map(|word| before.rfind(word)).max();
            let mut words = before[start.unwrap()..].split(|c: char| !c.is_alphanumeric() && c != '_');
            let (kind, name) = (words.next().unwrap(), words.next().unwrap().to_lowercase());
            if kind != "use" && !name.starts_with("fit") && !name.ends_with("from_options") {
                strays.push(format!("{}: {kind} {name}", module.join("/")));
            }
        }
    }
    assert!(strays.is_empty(), "these take options as text: {strays:?}");
}

#[test]
fn only_a_family_asks_whether_a_model_is_its_own() {
    for (module, code) in modules().iter().filter(|(module, _)| module[0] != "families") {
        assert!(!code.contains(".downcast(") && !code.contains(".downcast::"), "{module:?} downcasts a model");
    }
}
