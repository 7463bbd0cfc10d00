//! The named cash flows of a policy, and the figures that results make of them.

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
    /// At renewals too.
    MaturityClaims,
    AnnuityClaims,
    /// The funds of those who die or lapse, before any surrender charge.
    Exits,
    /// The part of those that is paid at death. Only a detailed projection keeps it.
    DeathPayouts,
    WithdrawalPayouts,
    /// Less what the insurer put into the fund, then and at renewals.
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

/// A sum of flows.
pub struct Figure {
    pub name: &'static str,
    plus: &'static [Flow],
    minus: &'static [Flow],
}

const fn figure(name: &'static str, plus: &'static [Flow], minus: &'static [Flow]) -> Figure {
    Figure { name, plus, minus }
}

const ALL_FEES: &[Flow] = &[AllocationCharges, FundFees, RiderFees, PolicyFees, SurrenderCharges];

/// What the insurer pays beyond the fund.
pub const CLAIMS: Figure = figure("claims", &[DeathClaims, WithdrawalClaims, MaturityClaims, AnnuityClaims], &[]);
/// All of the insurer's income.
pub const FEES: Figure = figure("fees", ALL_FEES, &[]);
pub const NET: Figure =
    figure("net", &[DeathClaims, WithdrawalClaims, MaturityClaims, AnnuityClaims, Expenses], ALL_FEES);
/// What leaves the fund for the holder.
pub const PAYOUTS: Figure = figure("payouts", &[Exits, WithdrawalPayouts, MaturityPayouts], &[SurrenderCharges]);
pub const EXPENSES: Figure = figure("expenses", &[Expenses], &[]);
/// Fees, fund costs and payouts, less premiums. Its risk-neutral value is the opening fund.
pub const RETURNED: Figure = figure(
    "returned",
    &[AllocationCharges, FundFees, RiderFees, PolicyFees, FundCosts, Exits, WithdrawalPayouts, MaturityPayouts],
    &[Premiums],
);

/// The figures that every result starts with.
pub static TOTALS: [Figure; 4] = [CLAIMS, FEES, NET, PAYOUTS];

/// The figures that the option `flows` may add, in the order of a step.
pub static NAMED: [Figure; 15] = [
    figure("premiums", &[Premiums], &[]),
    figure("allocation_charges", &[AllocationCharges], &[]),
    figure("fund_fees", &[FundFees], &[]),
    figure("fund_costs", &[FundCosts], &[]),
    figure("rider_fees", &[RiderFees], &[]),
    figure("policy_fees", &[PolicyFees], &[]),
    figure("death_payouts", &[DeathPayouts], &[]),
    figure("death_claims", &[DeathClaims], &[]),
    figure("lapse_payouts", &[Exits], &[DeathPayouts, SurrenderCharges]),
    figure("surrender_charges", &[SurrenderCharges], &[]),
    figure("withdrawal_payouts", &[WithdrawalPayouts], &[]),
    figure("withdrawal_claims", &[WithdrawalClaims], &[]),
    figure("maturity_payouts", &[MaturityPayouts], &[]),
    figure("maturity_claims", &[MaturityClaims], &[]),
    figure("annuity_claims", &[AnnuityClaims], &[]),
];

impl Figure {
    pub fn of(&self, isa: Isa, flows: &Flows) -> Row {
        let mut row = Row::default();
        dispatch!(isa, simd => self.sum(simd, flows).store(&mut row));
        row
    }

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
