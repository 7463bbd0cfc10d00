//! The projection as the manual states it, one scenario and one step at a time.

use super::*;
use crate::economies::{G2, discount, economy};
use crate::hosts::abi::{Handle, simulate};
use libm::{exp, pow};
use proptest::prelude::*;

const SERIES: &str = "discount,shares,bonds,zero.1,zero.2,zero.3";
const DEATH_RATE: f64 = 0.03;
const ANNUITY_RATE: f64 = 0.36;

#[derive(Debug)]
struct Policy {
    /// Maturity, death, withdrawal and annuity.
    benefits: [bool; 4],
    guarantee: f64,
    quarters: usize,
    fee: f64,
    in_shares: f64,
    lapse: f64,
    sensitivity: f64,
    /// Quarters between withdrawals, roll-ups, renewals and ratchets, or 0 for none.
    intervals: [usize; 4],
}

prop_compose! {
    fn policies()(
        kinds in 1..16u8, guarantee in 60.0..150.0f64, quarters in 1..40usize, fee in 0.0..0.04f64, in_shares in 0.0..1.0f64,
        lapse in 0.01..0.2f64, sensitivity in prop::option::of(0.1..3.0), withdrawal in 0..3u32, others in [0..6usize, 0..9, 0..6],
    ) -> Policy {
        let benefits = [0, 1, 2, 3].map(|bit| kinds >> bit & 1 == 1);
        let intervals = [usize::from(benefits[2]) << withdrawal, others[0], usize::from(benefits[0]) * others[1], others[2]];
        Policy { benefits, guarantee, quarters, fee, in_shares, lapse, sensitivity: sensitivity.unwrap_or(0.0), intervals }
    }
}

impl Policy {
    const HEADER: &str = "benefit,fund,guarantee,years,fee,age,weight.shares,weight.bonds,lapse,lapse_sensitivity,withdrawals_per_year,rollup,rollup_years,renewal_years,ratchet_years,annuity_rate,annuity_years";

    fn row(&self) -> String {
        let names = ["maturity", "death", "withdrawal", "annuity"].into_iter().zip(self.benefits);
        let benefit = names.filter(|it| it.1).map(|it| it.0).collect::<Vec<_>>().join("+");
        let Self { guarantee, fee, in_shares, lapse, sensitivity, .. } = self;
        let [withdrawal, rollup, renewal, ratchet] = self.intervals.map(|quarters| quarters as f64 / 4.0);
        let frequency = if withdrawal > 0.0 { 1.0 / withdrawal } else { 0.0 };
        let rate = if rollup > 0.0 { 0.04 } else { 0.0 };
        let annuity = if self.benefits[3] { format!("{ANNUITY_RATE},3") } else { ",".into() };
        let (years, in_bonds) = (self.quarters as f64 / 4.0, 1.0 - in_shares);
        format!(
            "{benefit},100,{guarantee},{years},{fee},0,{in_shares},{in_bonds},{lapse},{sensitivity},{frequency},{rate},{rollup},{renewal},{ratchet},{annuity}"
        )
    }

    /// What the holder compares with 1 before lapsing. An annuity is valued on today's forward rates.
    fn moneyness(&self, guarantee: f64, fund: f64, forward_multiple: f64) -> f64 {
        let ratio = guarantee / fund;
        let of_annuity = if self.benefits[3] { forward_multiple * ratio.max(1.0) } else { 0.0 };
        if self.benefits[..3].contains(&true) { ratio.max(of_annuity) } else { of_annuity }
    }

    /// Deflated claims, fees and payouts along one scenario of [`SERIES`].
    fn project(&self, path: &[f64], discount: &[f64]) -> [f64; 3] {
        let [on_maturity, on_death, _, has_annuity] = self.benefits;
        let (mut fund, mut guarantee, mut in_force, mut claims, mut fees) = (100.0, self.guarantee, 1.0, 0.0, 0.0);
        let (death, mut before, mut payouts) = (1.0 - pow(1.0 - DEATH_RATE, 0.25), &[1.0; 6][..], 0.0);
        let forward = |year: usize| discount[self.quarters + 4 * year - 1] / discount[self.quarters - 1];
        let forward_multiple: f64 =
            (1..=3).map(|year| ANNUITY_RATE * pow(1.0 - DEATH_RATE, year as f64) * forward(year)).sum();
        let payments = self.quarters.div_ceil(self.intervals[0].max(1)) as f64;
        let mut rolled_up = guarantee;
        let mut instalment = guarantee / payments;
        for (now, quarter) in path.chunks(6).zip(1..=self.quarters) {
            let charge = fund * (1.0 - exp(-self.fee / 4.0));
            fees += before[0] * in_force * charge;
            fund =
                (fund - charge) * (self.in_shares * now[1] / before[1] + (1.0 - self.in_shares) * now[2] / before[2]);
            if on_death {
                claims += now[0] * in_force * death * (guarantee - fund).max(0.0);
            }
            let factor = match fund > 0.0 {
                true => {
                    (1.0 - self.sensitivity * (self.moneyness(guarantee, fund, forward_multiple) - 1.0)).clamp(0.0, 2.0)
                }
                false => 0.0,
            };
            let stay = (1.0 - death) * (1.0 - factor * (1.0 - pow(1.0 - self.lapse, 0.25)));
            payouts += now[0] * in_force * (1.0 - stay) * fund;
            in_force *= stay;
            let [withdraws, rolls_up, renews, ratchets] =
                self.intervals.map(|every| every > 0 && (self.quarters - quarter).is_multiple_of(every));
            if withdraws {
                instalment = instalment.max(guarantee / payments);
                let amount = instalment.min(guarantee);
                rolled_up = (rolled_up - amount).max(0.0);
                claims += now[0] * in_force * (amount - fund).max(0.0);
                payouts += now[0] * in_force * amount.min(fund);
                (fund, guarantee) = ((fund - amount).max(0.0), (guarantee - amount).max(0.0));
            }
            if rolls_up {
                rolled_up *= pow(1.04, self.intervals[1] as f64 / 4.0);
                guarantee = guarantee.max(rolled_up);
            }
            if renews || (on_maturity && quarter == self.quarters) {
                claims += now[0] * in_force * (guarantee - fund).max(0.0);
                payouts -= now[0] * in_force * (guarantee - fund).max(0.0);
                fund = fund.max(guarantee);
            }
            if renews {
                rolled_up = fund;
            }
            if renews || ratchets {
                guarantee = guarantee.max(fund);
            }
            before = now;
        }
        if has_annuity {
            let factor: f64 = (1..=3).map(|year| pow((1.0 - DEATH_RATE) * exp(-before[2 + year]), year as f64)).sum();
            claims += before[0] * in_force * (fund.max(guarantee) * ANNUITY_RATE * factor - fund).max(0.0);
        }
        [claims, fees, payouts + before[0] * in_force * fund]
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_fast_projection_agrees_with_its_plain_twin(book in prop::collection::vec(policies(), 1..40), seed in 0..1000u64) {
        let model = economy(G2, &[("shares", "lognormal;sigma=0.25"), ("bonds", "bond-fund;term=8")], "periods_per_year=4");
        let rows: Vec<String> = book.iter().map(Policy::row).collect();
        let mortality = table_of(&[("age", &(0..20).map(f64::from).collect::<Vec<_>>()), ("qx", &[DEATH_RATE; 20])]);
        let valued = call!("value_policies", model, format!("{{{};{}}}", Policy::HEADER, rows.join(";")), mortality, format!("count=45;seed={seed}"));
        let paths = simulate(&Handle::new(&model), seed, 0, 45, 40, &format!("series={SERIES}"));
        let discount: Vec<f64> = (1..=52).map(|quarter| discount(f64::from(quarter) / 4.0)).collect();
        for (place, name) in ["claims", "fees", "payouts"].into_iter().enumerate() {
            for (policy, found) in book.iter().zip(column(&valued, name)) {
                let expected = mean(&paths.chunks(240).map(|path| policy.project(path, &discount)[place]).collect::<Vec<_>>());
                prop_assert!((found - expected).abs() < 1e-9, "{name} of {policy:?}: {found} for {expected}");
            }
        }
    }
}
