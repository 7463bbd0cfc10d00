//! Şahin and Levitan's published estimates for every variant, and Wilkie's, in the order of [`Part::parameters`].

use super::variants::{Part, WILKIE_1995};
use esgkit_core::model::{Preset, Settings};

pub const ZA_2018: Preset = Preset {
    name: "za-2018",
    source: "Şahin and Levitan's Tables 1 to 6: South Africa, 1960 to 2018",
    settings: &[],
    values: |settings| named(settings, tables_1_to_6),
};

pub const ZA_2008: Preset = Preset {
    name: "za-2008",
    source: "Şahin and Levitan's Appendix B: South Africa, 1960 to 2008, without index-linked yields",
    settings: &[("real_yield_model", "none")],
    values: |settings| named(settings, appendix_b),
};

pub const CANADA: Preset = Preset {
    name: "wilkie-canada",
    source: "Wilkie's estimates of 1995 for Canada, from Table 2.2 of Hardy's Investment Guarantees",
    settings: &[
        ("yield_model", WILKIE_1995),
        ("long_rate_model", WILKIE_1995),
        ("short_rate_model", WILKIE_1995),
        ("real_yield_model", "none"),
    ],
    values: |settings| named(settings, canada),
};

pub const US: Preset = Preset {
    name: "wilkie-us",
    source: "Wilkie's estimates of 1995 for the US, without a short rate, from Table 2.2 of Hardy's Investment Guarantees",
    settings: &[
        ("yield_model", WILKIE_1995),
        ("long_rate_model", WILKIE_1995),
        ("short_rate_model", "none"),
        ("real_yield_model", "none"),
    ],
    values: |settings| named(settings, us),
};

/// Whether this is the mean of South Africa's past inflation, as the paper publishes it.
pub fn is_historical_mean(mu_q: f64) -> bool {
    [tables_1_to_6, appendix_b].iter().any(|published| published(Part::Inflation, "ar1")[0] == mu_q)
}

fn named(settings: &Settings, published: fn(Part, &str) -> Vec<f64>) -> Vec<(&'static str, f64)> {
    let of_part = |part: Part| {
        let variant = part.variant(settings);
        part.parameters(variant).iter().copied().zip(published(part, variant))
    };
    Part::ALL.into_iter().flat_map(of_part).collect()
}

fn tables_1_to_6(part: Part, variant: &str) -> Vec<f64> {
    match (part, variant) {
        (_, WILKIE_1995) => Vec::new(),
        (Part::Inflation, _) => vec![0.0809, 0.8433, 0.0220],
        (Part::DividendYield, "ar1") => vec![1.2695, 0.8266, 0.2261],
        (Part::DividendYield, _) => vec![-4.0074, 0.1396, 0.3781, 0.6318, 0.1973],
        (Part::DividendGrowth, "yield_only") => vec![0.1415, -0.1622, 0.3670, 0.1207],
        (Part::DividendGrowth, "inflation") => vec![0.9482, 0.0675, -0.1673, 0.3828, 0.1166],
        (Part::DividendGrowth, _) => vec![-5.5068, 0.6499, 0.0649, -0.1850, 0.2798, 0.1086],
        (Part::LongRate, "ar1") => vec![0.1174, 0.9328, 0.0115],
        (Part::LongRate, _) => vec![1.0, 0.13, -3.3892, 0.5665, 0.3610],
        (Part::ShortRate, _) => vec![0.1568, 0.5527, 0.1996],
        (Part::RealYield, "ar1") => vec![0.0222, 0.7194, 0.0033],
        (Part::RealYield, "both_rates") => vec![0.0438, 0.5942, -0.2721, 0.2142, 0.0038],
        (Part::RealYield, "long_rate") => vec![-0.0118, 0.6877, 0.1163, 0.0034],
        (Part::RealYield, "short_rate") => vec![0.0038, 0.6174, 0.0973, 0.0029],
        (Part::RealYield, _) => vec![0.6165, 0.1144, 0.0030],
    }
}

fn appendix_b(part: Part, variant: &str) -> Vec<f64> {
    match (part, variant) {
        (_, WILKIE_1995) => Vec::new(),
        (Part::Inflation, _) => vec![0.0951, 0.8490, 0.0225],
        (Part::DividendYield, "moving_average" | "moving_average_printed") => {
            vec![-3.7045, 0.1482, 0.3166, 0.6780, 0.2020]
        }
        (Part::DividendGrowth, "moving_average") => vec![-2.8389, 0.6082, 0.0323, -0.0650, 0.6676, 0.0933],
        // The appendix prints the logarithm of this mean.
        (Part::LongRate, "ar1") => vec![libm::exp(-2.0809), 0.9286, 0.0123],
        (Part::LongRate, _) => vec![1.0, 0.13, -3.3452, 0.5405, 0.3770],
        (Part::ShortRate, _) => vec![0.1055, 0.5126, 0.2066],
        _ => Vec::new(),
    }
}

fn canada(part: Part, variant: &str) -> Vec<f64> {
    match (part, variant) {
        (Part::Inflation, _) => vec![0.034, 0.64, 0.032],
        (Part::DividendYield, WILKIE_1995) => vec![1.17, 0.0375, 0.7, 0.19],
        (Part::DividendGrowth, "moving_average") => vec![0.19, 0.26, 0.001, -0.11, 0.58, 0.07],
        (Part::LongRate, WILKIE_1995) => vec![0.04, 0.037, 0.95, 0.1, 0.185],
        (Part::ShortRate, WILKIE_1995) => vec![0.26, 0.38, 0.73, 0.21],
        _ => Vec::new(),
    }
}

fn us(part: Part, variant: &str) -> Vec<f64> {
    match (part, variant) {
        (Part::Inflation, _) => vec![0.03, 0.65, 0.035],
        (Part::DividendYield, WILKIE_1995) => vec![0.5, 0.043, 0.7, 0.21],
        (Part::DividendGrowth, "moving_average") => vec![1.0, 0.38, 0.0155, -0.35, 0.5, 0.09],
        (Part::LongRate, WILKIE_1995) => vec![0.058, 0.0265, 0.96, 0.07, 0.21],
        _ => Vec::new(),
    }
}
