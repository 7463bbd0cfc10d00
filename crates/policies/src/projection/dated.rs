//! The rules that act on dates: 5, withdrawals; 6, roll-ups, renewals and ratchets; and 7, maturity and the annuity.

use super::{NO_FUND, Projection};
use crate::flows::Flow;
use crate::policy::{Benefit, Withdrawal};
use esgkit_numerics::lanes::{Backend, Pack};

impl<S: Backend> Projection<'_, '_, S> {
    /// Rule 5. The instalment never falls, and rises to its share of the base. What the fund lacks is a claim.
    #[inline(always)]
    pub(super) fn withdraw(&mut self, withdrawal: &Withdrawal) {
        let base = self.base(withdrawal.base);
        let before = self.fund;
        let instalment = self.load(&self.account.instalment).at_least(base * withdrawal.share);
        instalment.store(&mut self.account.instalment);
        let payment = if withdrawal.is_for_life { instalment } else { instalment.at_most(base) };
        let from_fund = self.deduct(Flow::WithdrawalPayouts, payment);
        self.account.flows.add(Flow::WithdrawalClaims, payment - from_fund, self.weight);
        for (place, level) in self.account.levels.iter_mut().enumerate() {
            if place != withdrawal.base {
                // The other benefits' bases shrink as the fund did.
                let left = payment.above(0.0).select(self.fund / before.at_least(NO_FUND), 1.0);
                for amount in [&mut level.base, &mut level.rolled_up] {
                    (Pack::load(self.simd, amount) * left).store(amount);
                }
            } else if !withdrawal.is_for_life {
                for amount in [&mut level.base, &mut level.rolled_up] {
                    (Pack::load(self.simd, amount) - payment).at_least(0.0).store(amount);
                }
            }
        }
    }

    /// Rules 3 and 6. An amount that premiums have taken past its cap stays as it is.
    #[inline(always)]
    pub(super) fn roll_up(&mut self, place: usize, factor: f64) {
        let before = self.load(&self.account.levels[place].rolled_up);
        let rolled_up = (before * factor).at_most(before.at_least(self.policy.bases[place].rollup_cap));
        rolled_up.store(&mut self.account.levels[place].rolled_up);
        self.base(place).at_least(rolled_up).store(&mut self.account.levels[place].base);
    }

    /// Rule 6. The fund is topped up, and every base starts again from it if that is more.
    #[inline(always)]
    pub(super) fn renew(&mut self) {
        self.top_up();
        for level in &mut self.account.levels {
            for amount in [&mut level.base, &mut level.rolled_up] {
                Pack::load(self.simd, amount).at_least(self.fund).store(amount);
            }
        }
    }

    /// Rule 6. A base rises to the fund, if that is more.
    #[inline(always)]
    pub(super) fn ratchet(&mut self, place: usize) {
        self.base(place).at_least(self.fund).store(&mut self.account.levels[place].base);
    }

    /// The insurer makes the fund up to the base of the maturity benefit, if there is one.
    #[inline(always)]
    fn top_up(&mut self) {
        let Some(place) = self.policy.base_of(Benefit::Maturity) else { return };
        let paid_in = (self.base(place) - self.fund).at_least(0.0) * self.weight;
        self.account.flows.add(Flow::MaturityClaims, paid_in, 1.0);
        self.account.flows.add(Flow::MaturityPayouts, paid_in, -1.0);
        self.fund = self.fund.at_least(self.base(place));
    }

    /// Rule 7. The annuity is bought with the greater of the proceeds and its base, if it is worth more than the proceeds.
    #[inline(always)]
    pub(super) fn mature(&mut self) {
        self.top_up();
        if let Some((annuity, place)) = self.policy.annuity.as_ref().zip(self.policy.base_of(Benefit::Annuity)) {
            let mut price = Pack::splat(self.simd, 0.0);
            let mut last = Pack::splat(self.simd, 0.0);
            for (&alive, bond) in annuity.survival.iter().zip(self.paths.bonds(self.policy.timing.steps)) {
                last = self.load(bond) * alive;
                price += last;
            }
            let value = price.mul_add(annuity.rate, last * annuity.refund) * self.base(place).at_least(self.fund);
            self.account.flows.add(Flow::AnnuityClaims, (value - self.fund).at_least(0.0), self.weight);
        }
        self.account.flows.add(Flow::MaturityPayouts, self.fund, self.weight);
        self.weight = Pack::splat(self.simd, 0.0);
    }
}
