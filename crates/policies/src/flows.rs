//! The named cash flows of a policy, and the line items that results make of them.

use Flow::*;
use arrayvec::ArrayVec;
use esgkit_numerics::lanes::{Backend, Isa, Operand, Pack, Row, dispatch};

#[derive(Clone, Copy)]
pub enum Flow {
    Premiums,
    AllocationCharges,
    FundFees,
    RiderFees,
    PolicyFees,
    SurrenderCharges,
    FundCosts,
    Expenses,
    DeathClaims,
    WithdrawalClaims,
    /// These include the top-ups at renewals.
    MaturityClaims,
    AnnuityClaims,
    /// The funds of those who die or lapse, before any surrender charge.
    Exits,
    /// The part of the exits that is paid at death. Only a detailed projection keeps it.
    DeathPayouts,
    WithdrawalPayouts,
    /// The fund at maturity, less what the insurer put into it, then and at renewals.
    MaturityPayouts,
}

const FLOWS: usize = Flow::MaturityPayouts as usize + 1;

/// The total of each flow on each of a row of scenarios. Most policies have few of the flows, and the others take no time.
#[derive(Default)]
pub struct Flows {
    totals: ArrayVec<Row, FLOWS>,
    /// The place of each flow among the totals, once it has one.
    places: [Option<u8>; FLOWS],
}

impl Flows {
    /// Adds an amount, times its weight.
    #[inline(always)]
    pub fn add<S: Backend>(&mut self, flow: Flow, amount: Pack<S>, weight: impl Operand<S, Pack<S>>) {
        let place = match self.places[flow as usize] {
            Some(place) => place.into(),
            None => {
                self.places[flow as usize] = Some(self.totals.len() as u8);
                self.totals.push(Row::default());
                self.totals.len() - 1
            }
        };
        let total = &mut self.totals[place];
        amount.mul_add(weight, Pack::load(amount.simd(), total)).store(total);
    }

    #[inline(always)]
    fn get(&self, flow: Flow) -> Option<&Row> {
        self.totals.get(usize::from(self.places[flow as usize]?))
    }
}

/// A named sum of flows, which is a column of a result.
pub struct LineItem {
    pub name: &'static str,
    plus: &'static [Flow],
    minus: &'static [Flow],
}

const fn line_item(name: &'static str, plus: &'static [Flow], minus: &'static [Flow]) -> LineItem {
    LineItem { name, plus, minus }
}

const ALL_FEES: &[Flow] = &[AllocationCharges, FundFees, RiderFees, PolicyFees, SurrenderCharges];

/// What the insurer pays beyond the fund.
pub const CLAIMS: LineItem = line_item("claims", &[DeathClaims, WithdrawalClaims, MaturityClaims, AnnuityClaims], &[]);
/// All of the insurer's income.
pub const FEES: LineItem = line_item("fees", ALL_FEES, &[]);
pub const NET: LineItem =
    line_item("net", &[DeathClaims, WithdrawalClaims, MaturityClaims, AnnuityClaims, Expenses], ALL_FEES);
/// What leaves the fund for the holder.
pub const PAYOUTS: LineItem = line_item("payouts", &[Exits, WithdrawalPayouts, MaturityPayouts], &[SurrenderCharges]);
pub const EXPENSES: LineItem = line_item("expenses", &[Expenses], &[]);
/// Fees, fund costs and payouts, less premiums. Its risk-neutral value is today's fund.
pub const RETURNED: LineItem = line_item(
    "returned",
    &[AllocationCharges, FundFees, RiderFees, PolicyFees, FundCosts, Exits, WithdrawalPayouts, MaturityPayouts],
    &[Premiums],
);

/// The line items that every result starts with.
pub static TOTALS: [LineItem; 4] = [CLAIMS, FEES, NET, PAYOUTS];

/// The line items that the option `flows` may add, in the order of a step.
pub static NAMED: [LineItem; 15] = [
    line_item("premiums", &[Premiums], &[]),
    line_item("allocation_charges", &[AllocationCharges], &[]),
    line_item("fund_fees", &[FundFees], &[]),
    line_item("fund_costs", &[FundCosts], &[]),
    line_item("rider_fees", &[RiderFees], &[]),
    line_item("policy_fees", &[PolicyFees], &[]),
    line_item("death_payouts", &[DeathPayouts], &[]),
    line_item("death_claims", &[DeathClaims], &[]),
    line_item("lapse_payouts", &[Exits], &[DeathPayouts, SurrenderCharges]),
    line_item("surrender_charges", &[SurrenderCharges], &[]),
    line_item("withdrawal_payouts", &[WithdrawalPayouts], &[]),
    line_item("withdrawal_claims", &[WithdrawalClaims], &[]),
    line_item("maturity_payouts", &[MaturityPayouts], &[]),
    line_item("maturity_claims", &[MaturityClaims], &[]),
    line_item("annuity_claims", &[AnnuityClaims], &[]),
];

impl LineItem {
    /// Its total on each of a row of scenarios.
    pub fn of(&self, isa: Isa, flows: &Flows) -> Row {
        let mut row = Row::default();
        dispatch!(isa, simd => self.sum(simd, flows).store(&mut row));
        row
    }

    /// Its total on each of a row of scenarios, for a caller that is already in a kernel.
    #[inline(always)]
    pub fn sum<S: Backend>(&self, simd: S, flows: &Flows) -> Pack<S> {
        let mut sum = Pack::splat(simd, 0.0);
        for total in self.plus.iter().filter_map(|&flow| flows.get(flow)) {
            sum += Pack::load(simd, total);
        }
        for total in self.minus.iter().filter_map(|&flow| flows.get(flow)) {
            sum = sum - Pack::load(simd, total);
        }
        sum
    }

    /// Whether only a detailed projection gives it.
    pub fn needs_detail(&self) -> bool {
        self.plus.iter().chain(self.minus).any(|flow| matches!(flow, DeathPayouts))
    }
}
