//! The parameters that the search moves, and the map from them to the model's.
//!
//! They make it independent of the data's units: `omega` is as if the returns had variance 1, and `nu` is inverted.

use super::parameters::{GAMMA, NAMES, OMEGA};
use super::recursion::{Form, Garch};
use nalgebra::DMatrix;

pub const MAX_NU: f64 = 1e6;
pub const MIN_NU: f64 = 2.05;

/// How the model's `omega` is found.
#[derive(Clone, Copy)]
pub enum Omega {
    /// It is estimated as if the returns had variance 1.
    Scaled,
    /// The user fixed it, in the data's units.
    AsGiven,
    /// It follows from this long-run variance per period.
    Targeted(f64),
}

#[derive(Clone)]
pub struct Layout {
    pub template: Garch,
    pub names: Vec<&'static str>,
    /// Each parameter's position in [`NAMES`].
    pub positions: Vec<usize>,
    /// The values that the user holds.
    pub fixed: Vec<Option<f64>>,
    /// The sample's variance.
    pub variance: f64,
    pub omega: Omega,
    /// Whether `gamma` stands for `gjr`'s whole response to a fall, `alpha + gamma`, which a bound can keep at 0 or more.
    pub gamma_is_fall_response: bool,
}

impl Layout {
    pub fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| *known == name)
    }

    /// The model whose parameters, in the order of `names`, have exactly these values.
    pub fn with_values(&self, given: &[f64]) -> Garch {
        let mut values = self.template.values();
        self.positions.iter().zip(given).for_each(|(&position, &value)| values[position] = value);
        self.template.with_values(values)
    }

    /// The model at a point of the search.
    pub fn model(&self, point: &[f64]) -> Garch {
        let mut model = self.with_values(point);
        model.nu = model.nu.map(|inverse| (1.0 / inverse).min(MAX_NU));
        if self.gamma_is_fall_response {
            model.gamma -= model.alpha;
        }
        model.omega = match (self.omega, model.form) {
            (Omega::AsGiven, _) => model.omega,
            (Omega::Scaled, Form::Log) => model.omega + (1.0 - model.beta) * model.level_of(self.variance),
            (Omega::Scaled, _) => model.omega * model.level_of(self.variance),
            (Omega::Targeted(variance), _) => match 1.0 - model.persistence() {
                decay if decay > 0.0 => decay * model.level_of(variance / model.long_run_multiplier()),
                _ => f64::NAN,
            },
        };
        model
    }

    /// All eight of the model's values, and their derivatives by the search's.
    pub fn expand(&self, point: &[f64]) -> (Vec<f64>, DMatrix<f64>) {
        let model = self.model(point);
        let mut jacobian = DMatrix::zeros(NAMES.len(), point.len());
        for (j, (&position, &name)) in self.positions.iter().zip(&self.names).enumerate() {
            jacobian[(position, j)] = model.nu.filter(|_| name == "nu").map_or(1.0, |nu| -nu * nu);
            if self.gamma_is_fall_response && name == "alpha" {
                jacobian[(GAMMA, j)] = -1.0;
            }
            jacobian[(OMEGA, j)] = match (self.omega, model.form, name) {
                (Omega::Targeted(_), _, "mu" | "omega") => 0.0,
                // The long-run variance involves gamma functions and an infinite product.
                (Omega::Targeted(_), ..) => {
                    let moved =
                        |step: f64| self.model(&[&point[..j], &[point[j] + step], &point[j + 1..]].concat()).omega;
                    (moved(1e-7) - moved(-1e-7)) / 2e-7
                }
                (Omega::Scaled, Form::Log, "beta") => -model.level_of(self.variance),
                (Omega::Scaled, Form::Square | Form::Power, "omega") => model.level_of(self.variance),
                (Omega::Scaled, Form::Power, "delta") => 0.5 * model.omega * libm::log(self.variance),
                _ => f64::from(name == "omega"),
            };
        }
        (model.values().into(), jacobian)
    }

    pub fn fixed_at(&self, name: &str) -> Option<f64> {
        self.position(name).and_then(|i| self.fixed[i])
    }

    /// The values that the search does not move.
    pub fn held(&self) -> Vec<Option<f64>> {
        let in_search_units = |(name, value): (&&str, &Option<f64>)| match *name {
            "nu" => value.map(|nu| 1.0 / nu),
            "omega" if matches!(self.omega, Omega::Targeted(_)) => Some(0.0),
            _ => *value,
        };
        self.names.iter().zip(&self.fixed).map(in_search_units).collect()
    }

    pub fn bounds(&self) -> Vec<(f64, f64)> {
        let bound = |name: &&str| match (*name, self.template.form) {
            ("mu", _) | ("omega" | "alpha" | "gamma", Form::Log) => (f64::NEG_INFINITY, f64::INFINITY),
            ("a", _) | ("gamma", Form::Power) | ("beta", Form::Log) => (-0.9999, 0.9999),
            ("omega", _) => (1e-10, f64::INFINITY),
            ("alpha", Form::Square) => (self.fixed_at("gamma").map_or(0.0, |gamma| (-gamma).max(0.0)), f64::INFINITY),
            ("alpha", _) => (0.0, f64::INFINITY),
            ("beta", _) => (0.0, 1.0),
            ("gamma", _) if self.gamma_is_fall_response => (0.0, f64::INFINITY),
            ("gamma", _) => (self.fixed_at("alpha").map_or(f64::NEG_INFINITY, |alpha| -alpha), f64::INFINITY),
            ("delta", _) => (0.2, 5.0),
            _ => (1.0 / MAX_NU, 1.0 / MIN_NU),
        };
        self.names.iter().map(bound).collect()
    }
}
