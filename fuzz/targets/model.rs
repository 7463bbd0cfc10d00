//! Model JSON and model text. A model that loads must read back from its own JSON, and must simulate or refuse.

#![no_main]

use esgkit::Table;
use esgkit::internal::read_model;
use esgkit_fuzz::sound;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some(model) = sound(read_model(&text.into())) else { return };
    let json = model.to_json();
    let again = read_model(&json.as_str().into()).unwrap_or_else(|error| panic!("{error}\n{json}"));
    assert_eq!(again.to_json(), json);
    let [model, seed, scenario, steps] = [&json, "1", "0", "2"].map(Table::from);
    sound(esgkit::call("simulate_path", &[&model, &seed, &scenario, &steps]));
});
