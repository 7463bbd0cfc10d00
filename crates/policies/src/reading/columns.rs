//! The kind `policies`: which column holds what, and in which unit.

use crate::policy::Benefit;
use esgkit_numerics::Result;
use esgkit_table::Quantity::*;
use esgkit_table::kind::{ID, Role, role};
use esgkit_table::{Cell, Date, Kind, Listing, Numbers, keys, list};

/// Declares each column once: as a [`Field`], and as a role of the kind. A base's have a further role for each benefit.
macro_rules! fields {
    (policy { $($Field:ident $name:literal $quantity:ident $others:literal,)* }
     base { $($Base:ident $base:literal $of_base:ident $base_others:literal,)* }) => {
        #[derive(Clone, Copy, PartialEq)]
        pub enum Field { Id, $($Field,)* $($Base,)* }

        pub const OF_BASE: &[Field] = &[$(Field::$Base,)*];

        static ROLES: &[Role] = &[
            ID,
            $(role($name, $quantity, $others),)*
            $(role($base, $of_base, $base_others),)*
            $(role(concat!("maturity.", $base), $of_base, concat!("maturity_", $base)),)*
            $(role(concat!("death.", $base), $of_base, concat!("death_", $base)),)*
            $(role(concat!("withdrawal.", $base), $of_base, concat!("withdrawal_", $base)),)*
            $(role(concat!("lifetime.", $base), $of_base, concat!("lifetime_", $base)),)*
            $(role(concat!("annuity.", $base), $of_base, concat!("annuity_", $base)),)*
        ];
    };
}

fields! {
    policy {
        Benefits "benefit" Text "benefits benefit_type ?product_id ?product ?product_type ?rider",
        Fund "fund" Amount "fund_value account_value unit_value av av_pp_init",
        Count "count" Amount "policy_count ?lives ?policies",
        Mix "mix" Text "",
        Years "years" Term "remaining_term outstanding_term term_left years_to_maturity ?policy_term ?term",
        MaturityDate "maturity_date" Text "date_of_maturity end_date expiry_date",
        Duration "duration" Term "",
        IssueDate "issue_date" Text "date_of_issue start_date inception_date commencement_date entry_date",
        FirstAge "age" Age "attained_age",
        BirthDate "birth_date" Text "date_of_birth dob",
        Sex "sex" Text "gender",
        Table "table" Text "mortality_table",
        SecondAge "age_2" Age "",
        SecondBirthDate "birth_date_2" Text "date_of_birth_2 dob_2",
        SecondSex "sex_2" Text "gender_2",
        Premium "premium" YearlyAmount "annual_premium yearly_premium",
        PremiumsPerYear "premiums_per_year" Number "premium_frequency",
        PremiumYears "premium_years" Term "",
        PremiumGrowth "premium_growth" YearlyRate "premium_escalation",
        Allocation "allocation" Share "allocation_rate",
        Fee "fee" YearlyRate "fee_rate ?amc ?charge",
        FundCost "fund_cost" YearlyRate "",
        RiderFee "rider_fee" YearlyRate "rider_fee_rate",
        PolicyFee "policy_fee" YearlyAmount "",
        SurrenderCharge "surrender_charge" Rates "surrender_charges",
        Expense "expense" YearlyAmount "expenses",
        ExpenseInflation "expense_inflation" YearlyRate "",
        ExpenseOnFund "expense_on_fund" YearlyRate "",
        ExpenseOnPremium "expense_on_premium" Share "",
        Lapse "lapse" Rates "lapse_rate",
        LapseSensitivity "lapse_sensitivity" Number "",
        LapseThreshold "lapse_threshold" Share "",
        LapseFloor "lapse_floor" Share "",
        LapseCap "lapse_cap" Share "",
        RenewalYears "renewal_years" Term "",
        Withdrawal "withdrawal" YearlyAmount "",
        WithdrawalRate "withdrawal_rate" Rates "",
        WithdrawalAge "withdrawal_age" Age "",
        WithdrawalsPerYear "withdrawals_per_year" Number "",
        AnnuityRate "annuity_rate" YearlyRate "",
        AnnuityYears "annuity_years" Term "",
        AnnuityRefund "annuity_refund" Share "",
    }
    base {
        Guaranteed "guarantee" Guarantee "guaranteed_amount benefit_base ?sum_assured ?sum_insured",
        PremiumGuarantee "premium_guarantee" Share "",
        Rollup "rollup" YearlyRate "rollup_rate",
        RollupYears "rollup_years" Term "",
        RollupAge "rollup_age" Age "",
        RollupCap "rollup_cap" Guarantee "",
        RatchetBase "ratchet_base" Guarantee "",
        RatchetYears "ratchet_years" Term "",
        RatchetAge "ratchet_age" Age "",
    }
}

pub static KIND: Kind = Kind { name: "policies", roles: ROLES, needed: &["benefit"], ..Kind::PLAIN };

/// The place of a column among the roles.
#[derive(Clone, Copy, PartialEq)]
pub struct Heading(pub usize);

impl Heading {
    pub fn name(self) -> &'static str {
        ROLES[self.0].name
    }

    /// What a blank in this column stands for.
    pub fn default_value(self) -> f64 {
        DEFAULTS.iter().find(|&&(field, _)| self == field.into()).map_or(0.0, |&(_, value)| value)
    }
}

impl From<Field> for Heading {
    fn from(field: Field) -> Self {
        Self(field as usize)
    }
}

/// What a blank stands for, in each column where that is not 0.
const DEFAULTS: [(Field, f64); 6] = [
    (Field::PremiumsPerYear, 12.0),
    (Field::Allocation, 1.0),
    (Field::PremiumGuarantee, 1.0),
    (Field::WithdrawalsPerYear, 1.0),
    (Field::LapseThreshold, 1.0),
    (Field::LapseCap, 2.0),
];

impl Field {
    /// What a blank in this column stands for.
    pub fn default_value(self) -> f64 {
        Heading::from(self).default_value()
    }

    /// This column of a base, as it is headed for one benefit alone.
    pub fn of(self, benefit: Benefit) -> Heading {
        Heading(self as usize + OF_BASE.len() * (benefit as usize + 1))
    }
}

const DATES: [Field; 4] = [Field::MaturityDate, Field::IssueDate, Field::BirthDate, Field::SecondBirthDate];
const DAYS_IN_A_YEAR: f64 = 365.25;

enum Contents<'a> {
    Text,
    Numbers(Numbers<'a>),
    Dates(Vec<Option<Date>>),
}

/// A table of policies, with its columns under the manual's names.
pub struct Columns<'a> {
    pub listing: &'a Listing<'a>,
    /// For each role that the table has: its column, and what that holds.
    bound: Vec<Option<(usize, Contents<'a>)>>,
    /// The columns `weight.<fund>` and `fund.<name>`, each with its fund.
    pub weights: Vec<(Numbers<'a>, String)>,
    pub holdings: Vec<(Numbers<'a>, String)>,
    today: Option<Date>,
    /// This is false if something about a whole column has been asked.
    pub are_readable: bool,
}

impl<'a> Columns<'a> {
    /// `offered` are the model's funds.
    pub fn new(listing: &'a Listing<'a>, offered: &[String]) -> Result<Self> {
        let mut questions = Vec::new();
        let mut contents = |place: usize, column: usize| {
            let read = match ROLES[place].quantity {
                _ if DATES.iter().any(|&field| field as usize == place) => listing.days(column).map(Contents::Dates),
                Text => Ok(Contents::Text),
                quantity => listing.numbers_in(column, quantity).map(Contents::Numbers),
            };
            (column, read.map_err(|error| questions.push(error.to_string())).unwrap_or(Contents::Text))
        };
        let bound =
            ROLES.iter().enumerate().map(|(place, role)| Some(contents(place, listing.find(role.name)?))).collect();
        let mut by_fund = |lead: &str, quantity| {
            let of_column = |column: usize| {
                let rest = listing.name(column).strip_prefix(lead)?;
                let stem = if listing.name(column) == listing.column(column).name {
                    &listing.column(column).stem
                } else {
                    listing.name(column)
                };
                let fund = stem.get(lead.len() + 1..).filter(|_| rest.starts_with(['.', '_']))?;
                let is_meant = lead == "weight" || rest.starts_with('.') || offered.iter().any(|known| known == fund);
                let numbers =
                    (is_meant && listing.role_of(column).is_none()).then(|| listing.numbers_in(column, quantity))?;
                Some((numbers.map_err(|error| questions.push(error.to_string())).ok()?, fund.to_owned()))
            };
            listing.columns().filter_map(of_column).collect::<Vec<_>>()
        };
        let weights = by_fund("weight", Share);
        let holdings = by_fund("fund", Amount);
        let mut columns = Self { listing, bound, weights, holdings, today: None, are_readable: true };
        if DATES.iter().any(|&field| columns.is_filled(field)) {
            columns.today = keys::valuation_date(listing.options())?;
            let question = "it has dates; give the day of the valuation, as valuation_date=YYYY-MM-DD";
            questions.extend(columns.today.is_none().then(|| question.into()));
        }
        if !columns.has(Field::Fund) && columns.holdings.is_empty() {
            questions.extend(listing.require("fund").err().map(|error| error.to_string()));
        }
        let mut currencies: Vec<&String> = columns.all_numbers().filter_map(|it| it.scale.currency.as_ref()).collect();
        currencies.dedup();
        if currencies.len() > 1 {
            questions.push(format!("the amounts are in {}; give all in one", list(currencies, "and")));
        }
        columns.are_readable = questions.is_empty();
        questions.into_iter().for_each(|question| listing.notes().ask(question));
        Ok(columns)
    }

    fn all_numbers(&self) -> impl Iterator<Item = &Numbers<'a>> {
        let bound = (0..ROLES.len()).filter_map(|place| self.numbers(Heading(place)));
        bound.chain(self.weights.iter().chain(&self.holdings).map(|(numbers, _)| numbers))
    }

    pub fn numbers(&self, heading: impl Into<Heading>) -> Option<&Numbers<'a>> {
        if let Some((_, Contents::Numbers(numbers))) = &self.bound[heading.into().0] { Some(numbers) } else { None }
    }

    fn column(&self, field: Field) -> Option<usize> {
        self.bound[field as usize].as_ref().map(|&(column, _)| column)
    }

    pub fn has(&self, field: Field) -> bool {
        self.column(field).is_some()
    }

    /// Whether any row has something in this column.
    pub fn is_filled(&self, field: Field) -> bool {
        self.column(field).is_some_and(|column| self.listing.column(column).filled_rows().is_some())
    }

    /// Stops reading a column that can have no effect.
    pub fn set_aside(&mut self, field: Field, reason: &'static str) {
        self.bound[field as usize].take().into_iter().for_each(|(column, _)| self.listing.set_aside(column, reason));
    }

    /// A row's number under each heading, and what is wrong with each of its cells. A date is in years from today, and a
    /// list stands as its greatest rate. A mark such as `#N/A`, which a failed lookup leaves, stands for no default.
    pub fn read_row(&self, row: usize, values: &mut Vec<Option<f64>>) -> Vec<String> {
        let listing = self.listing;
        let mut faults = Vec::new();
        let mut checked = |column: usize, value: Result<Option<f64>>| match value {
            Ok(None) | Err(_) if listing.is_marked_missing(row, column) => {
                faults.push(format!("its {} is a missing value, such as #N/A", listing.label(column)));
                None
            }
            value => value.map_err(|error| faults.push(error.to_string())).ok()?,
        };
        values.clear();
        values.resize(ROLES.len(), None);
        // The id comes first, and is read apart.
        for (place, bound) in self.bound.iter().enumerate().skip(1) {
            let Some((column, contents)) = bound else { continue };
            let value = match contents {
                Contents::Text => Ok(None),
                Contents::Numbers(numbers) if ROLES[place].quantity == Rates => {
                    numbers.rates(row).map(|rates| rates.into_iter().map(|(_, rate)| rate).reduce(f64::max))
                }
                Contents::Numbers(numbers) => numbers.at(row),
                Contents::Dates(dates) => match dates[row].zip(self.today) {
                    None if listing.cell(row, *column).is_blank() => Ok(None),
                    None => Err(error!(
                        Data,
                        "its {} must be a day with its century, like 1987-10-19",
                        listing.label(*column)
                    )),
                    Some((date, today)) => Ok(Some(f64::from(date.in_days() - today.in_days()) / DAYS_IN_A_YEAR)),
                },
            };
            values[place] = checked(*column, value);
        }
        for (numbers, _) in self.weights.iter().chain(&self.holdings) {
            checked(numbers.column, numbers.at(row));
        }
        faults
    }

    pub fn cell(&self, row: usize, field: Field) -> Option<&'a Cell> {
        self.column(field).map(|column| self.listing.cell(row, column))
    }

    /// A cell in lower case, unless it is blank.
    pub fn word(&self, row: usize, field: Field) -> Option<String> {
        self.column(field).map(|column| self.listing.word(row, column)).filter(|word| !word.is_empty())
    }
}
