//! The body of an XTbML file, through the reader and into the value of a death benefit.

#![no_main]

use esgkit::Table;
use esgkit::internal::decode;
use esgkit_fuzz::sound;

libfuzzer_sys::fuzz_target!(|body: &str| {
    let Some(mortality) = sound(decode::table(format!("<XTbML>{body}</XTbML>").as_bytes())) else { return };
    let [model, policy, options] = [
        "iln;mu=0.06;sigma=0.15;periods_per_year=1",
        "{id,benefit,fund,guarantee,years,fee,age;a,death,100,100,2,0.01,60}",
        "rate=0.03;count=2;threads=1",
    ]
    .map(Table::from);
    sound(esgkit::call("value_policies", &[&model, &policy, &mortality, &options]));
});
