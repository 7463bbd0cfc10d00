//! A row's benefits: their bases, and the incomes that they pay.

use super::columns::{Field, Heading, OF_BASE};
use super::life::Life;
use super::{MAX_YEARS, Row};
use crate::policy::{Annuity, Base, Benefit, Policy, Withdrawal};
use crate::schedule::Schedule;
use esgkit_numerics::Result;
use esgkit_numerics::check::{self, show};
use esgkit_table::{list, quoted};

/// The columns of a row's bases that have been found to act, or to have acted, on some base.
type UsedHeadings = Vec<Heading>;
/// For each benefit, the place of its base.
type Places = [Option<u8>; 5];

fn pays_withdrawals(benefit: Benefit) -> bool {
    matches!(benefit, Benefit::Withdrawal | Benefit::Lifetime)
}

impl Row<'_, '_> {
    /// The row's benefits, in the order in which they are written.
    pub(super) fn benefits(&self) -> Result<Vec<Benefit>> {
        let text = self.columns.word(self.row, Field::Benefits).unwrap_or_default();
        let mut benefits = Vec::new();
        for word in text.split(|c: char| !c.is_alphanumeric()).filter(|word| !["", "and"].contains(word)) {
            let Some(benefit) = Benefit::ALL.into_iter().find(|benefit| benefit.names().contains(&word)) else {
                let known = list(Benefit::ALL.map(Benefit::name), "or");
                let code = text.replace(' ', "");
                fail!(
                    Data,
                    "the benefit {} is not {known}; say which it is, as with code.benefit.{code}=maturity",
                    quoted(&text)
                )
            };
            benefits.extend((!benefits.contains(&benefit)).then_some(benefit));
        }
        ensure!(!benefits.is_empty(), Data, "it has no benefit");
        ensure!(
            benefits.iter().filter(|it| pays_withdrawals(**it)).count() < 2,
            Data,
            "it may have withdrawal or lifetime, but not both"
        );
        Ok(benefits)
    }

    /// The row's bases, and the place of each benefit's. Benefits whose bases always agree share one.
    pub(super) fn bases(
        &self,
        benefits: &[Benefit],
        life: &Life,
        fund: f64,
        has_premium: bool,
    ) -> Result<(Box<[Base]>, Places)> {
        let mut bases = Vec::<(Base, Benefit)>::new();
        let mut places = [None; 5];
        let mut used = UsedHeadings::new();
        for &benefit in benefits {
            let base = self.base(benefit, life, fund, has_premium, &mut used)?;
            let shared = bases
                .iter()
                .position(|&(other, owner)| other == base && !pays_withdrawals(owner) && !pays_withdrawals(benefit));
            places[benefit as usize] = Some(shared.unwrap_or(bases.len()) as u8);
            bases.extend(shared.is_none().then_some((base, benefit)));
        }
        for &field in OF_BASE {
            for benefit in Benefit::ALL.into_iter().filter(|it| self.signed(field.of(*it)).is_some()) {
                self.refuse_without(
                    benefits.contains(&benefit),
                    &format!("the benefit {}", benefit.name()),
                    &[field.of(benefit)],
                )?;
            }
            let needed = match field {
                Field::Guaranteed | Field::RatchetBase => continue,
                Field::PremiumGuarantee => "a premium",
                Field::Rollup => {
                    "a guarantee, and time to grow before any rollup_age, rollup_cap or start of lifetime withdrawals"
                }
                Field::RollupYears | Field::RollupAge | Field::RollupCap => "a rollup",
                Field::RatchetYears => "a date within the term and by any ratchet_age",
                _ => "ratchet_years",
            };
            for heading in benefits.iter().map(|&benefit| self.heading(field, benefit)) {
                self.refuse_without(used.contains(&heading), needed, &[heading])?;
            }
        }
        Ok((bases.into_iter().map(|(base, _)| base).collect(), places))
    }

    /// The benefit's own column, if the row has something in it, and otherwise the one for all.
    fn heading(&self, field: Field, benefit: Benefit) -> Heading {
        Some(field.of(benefit)).filter(|&own| self.signed(own).is_some()).unwrap_or(field.into())
    }

    fn base(
        &self,
        benefit: Benefit,
        life: &Life,
        fund: f64,
        has_premium: bool,
        used: &mut UsedHeadings,
    ) -> Result<Base> {
        let heading = |field: Field| self.heading(field, benefit);
        let amount = |field: Field| {
            let is_of_fund = self.columns.numbers(heading(field)).is_some_and(|numbers| numbers.scale.is_of_fund);
            self.number(heading(field)).map(|value| value.map(|value| if is_of_fund { value * fund } else { value }))
        };
        let years_to = |field: Field| {
            self.unless_zero(heading(field))?.map_or(Ok(f64::INFINITY), |age| life.years_to(heading(field).name(), age))
        };
        let guarantee = amount(Field::Guaranteed)?.or((benefit == Benefit::Annuity).then_some(0.0));
        let guarantee = guarantee.ok_or_else(|| error!(Data, "it has no guarantee"))?;
        let premium_share =
            self.number(heading(Field::PremiumGuarantee))?.unwrap_or(Field::PremiumGuarantee.default_value());
        ensure!(premium_share < 10.0, Data, "its premium_guarantee must be a share of each premium; give 0.8 for 80%");
        used.extend(self.signed(Field::Premium).map(|_| heading(Field::PremiumGuarantee)));
        let mut base = Base {
            guarantee,
            ratchet_base: amount(Field::RatchetBase)?.unwrap_or(0.0),
            premium_share: if has_premium { premium_share } else { 0.0 },
            rollup_factor: 1.0,
            accrual_steps: 0,
            rollups: Schedule::default(),
            rollup_cap: amount(Field::RollupCap)?.filter(|&cap| cap > 0.0).unwrap_or(f64::INFINITY),
            ratchets: Schedule::default(),
        };
        if let Some(rate) = self.unless_zero(heading(Field::Rollup))? {
            let start = if pays_withdrawals(benefit) { self.start_of_withdrawals(life)? } else { None };
            let start = start.unwrap_or(if benefit == Benefit::Lifetime { f64::NEG_INFINITY } else { f64::INFINITY });
            let stop = years_to(Field::RollupAge)?.min(start);
            let timing = life.timing;
            let every = self.unless_zero(heading(Field::RollupYears))?;
            match every {
                Some(years) => base.rollups = timing.events(heading(Field::RollupYears).name(), years, 0.0, stop)?,
                None => base.accrual_steps = ((stop * timing.per_year + 0.5) as usize).min(timing.steps),
            }
            base.rollup_factor =
                libm::pow(1.0 + check::rate("rollup", rate)?, base.rollups.interval.max(1.0) / timing.per_year);
            let has_amount =
                guarantee > 0.0 || base.premium_share > 0.0 || self.unless_zero(Field::RenewalYears)?.is_some();
            let will_act = base.accrual_steps + base.rollups.count > 0 && guarantee < base.rollup_cap;
            let has_acted = life.was_issued_before(stop) && life.duration >= every;
            if has_amount && (will_act || has_acted) {
                used.push(heading(Field::Rollup));
            }
            used.extend([Field::RollupYears, Field::RollupAge, Field::RollupCap].map(heading));
        }
        if let Some(years) = self.unless_zero(heading(Field::RatchetYears))? {
            let stop = years_to(Field::RatchetAge)?;
            base.ratchets = life.timing.events(heading(Field::RatchetYears).name(), years, 0.0, stop)?;
            if base.ratchets.count > 0 || life.was_issued_before(stop) && life.duration >= Some(years) {
                used.push(heading(Field::RatchetYears));
            }
            used.push(heading(Field::RatchetAge));
        }
        Ok(base)
    }

    pub(super) fn renewals(&self, benefits: &[Benefit], life: &Life) -> Result<Schedule> {
        self.refuse_without(benefits.contains(&Benefit::Maturity), "the benefit maturity", &[Field::RenewalYears])?;
        let Some(years) = self.unless_zero(Field::RenewalYears)? else { return Ok(Schedule::default()) };
        let dates = life.timing.events("renewal_years", years, 0.0, f64::INFINITY)?;
        self.refuse_without(
            dates.count > 0 || life.duration >= Some(years),
            "a date within the term",
            &[Field::RenewalYears],
        )?;
        Ok(dates)
    }

    /// The years from today to the column `withdrawal_age`, which may have passed.
    fn start_of_withdrawals(&self, life: &Life) -> Result<Option<f64>> {
        self.unless_zero(Field::WithdrawalAge)?.map(|age| life.years_to("withdrawal_age", age)).transpose()
    }

    /// The column `withdrawal_rate`, or its band for the age at which withdrawals start, or started.
    fn withdrawal_rate(&self, life: &Life, start: f64) -> Result<Option<f64>> {
        let rates =
            self.columns.numbers(Field::WithdrawalRate).map(|it| it.rates(self.row)).transpose()?.unwrap_or_default();
        ensure!(
            rates.iter().all(|(_, rate)| (0.0..=1.0).contains(rate)),
            Data,
            "its withdrawal_rate must lie from 0 to 1 (0.05 for 5%)"
        );
        let first_age = match rates[..] {
            [] => return Ok(None),
            [(None, rate)] => return Ok((rate > 0.0).then_some(rate)),
            [(first_age, _), ..] => first_age,
        };
        let are_bands = first_age.is_some() && rates.is_sorted_by(|(age, _), (next_age, _)| age < next_age);
        ensure!(are_bands, Data, "its withdrawal_rate must be one rate, or bands by rising age, like 59:0.045 65:0.05");
        let age = start.max(-life.duration.unwrap_or(f64::INFINITY)) - life.years_to("withdrawal_rate", 0.0)?;
        // A birthday is met to within a day or two.
        let band = rates.iter().rfind(|(from, _)| *from <= Some(age + 0.006));
        let too_young = || {
            error!(
                Data,
                "its withdrawals start before the first band, at {}; give a later withdrawal_age",
                show(first_age.unwrap_or(0.0))
            )
        };
        band.map(|&(_, rate)| Some(rate)).ok_or_else(too_young)
    }

    pub(super) fn withdrawal(&self, policy: &Policy, life: &Life) -> Result<Option<Withdrawal>> {
        use Field::{WithdrawalAge, WithdrawalRate, WithdrawalsPerYear};
        let is_for_life = policy.base_of(Benefit::Lifetime).is_some();
        let place = policy.base_of(Benefit::Withdrawal).or(policy.base_of(Benefit::Lifetime));
        let fields = [Field::Withdrawal, WithdrawalRate, WithdrawalAge, WithdrawalsPerYear];
        self.refuse_without(place.is_some(), "the benefit withdrawal or lifetime", &fields)?;
        let Some(place) = place else { return Ok(None) };
        let base = &policy.bases[place];
        let start = self.start_of_withdrawals(life)?.unwrap_or(0.0);
        let per_year = self.above_zero(WithdrawalsPerYear)?.unwrap_or(WithdrawalsPerYear.default_value());
        let dates = life.timing.events("withdrawals_per_year", 1.0 / per_year, start, f64::INFINITY)?;
        ensure!(dates.count > 0, Data, "no withdrawal falls due in the term that is left");
        let rate = self.withdrawal_rate(life, start)?;
        let stated = if rate.is_some() { self.number(Field::Withdrawal)? } else { self.above_zero(Field::Withdrawal)? };
        ensure!(
            rate.or(stated).is_some() || !is_for_life,
            Data,
            "lifetime needs a withdrawal_rate, such as 0.05, or a withdrawal"
        );
        let will_have_base = rate.is_some() && (base.initial() > 0.0 || base.premium_share > 0.0);
        ensure!(
            base.guarantee > 0.0 || will_have_base,
            Data,
            "withdrawals stop when the guarantee is spent, and it has none left"
        );
        let amount =
            stated.or(rate.map(|_| 0.0)).map_or(base.guarantee / dates.count as f64, |yearly| yearly / per_year);
        let share = rate.map_or(amount / base.guarantee, |rate| rate / per_year);
        Ok(Some(Withdrawal { base: place, dates, amount, share, is_for_life }))
    }

    pub(super) fn annuity(&mut self, benefits: &[Benefit], life: &Life) -> Result<Option<Annuity>> {
        let has_annuity = benefits.contains(&Benefit::Annuity);
        self.refuse_without(
            has_annuity,
            "the benefit annuity",
            &[Field::AnnuityRate, Field::AnnuityYears, Field::AnnuityRefund],
        )?;
        if !has_annuity {
            return Ok(None);
        }
        let rate = self.unless_zero(Field::AnnuityRate)?.ok_or_else(|| {
            error!(Data, "an annuity needs the column annuity_rate: the yearly payment for each unit, such as 0.111")
        })?;
        // Months that make whole years may not do so to the last digit.
        let whole = |years: f64| check::whole("annuity_years", (years * 1e9).round() / 1e9);
        let years = self.unless_zero(Field::AnnuityYears)?.map(whole).transpose()?;
        let refund = self.number(Field::AnnuityRefund)?.unwrap_or(0.0);
        let is_within = years.is_none_or(|years| (1..=MAX_YEARS as usize).contains(&years));
        ensure!(is_within, Data, "annuity_years must be from 1 to {MAX_YEARS}");
        ensure!(
            rate < 2.0 && refund <= 1.0,
            Data,
            "annuity_rate and annuity_refund are for each unit of the proceeds; give 0.111 for 11.1%"
        );
        ensure!(refund == 0.0 || years.is_some(), Data, "annuity_refund needs the column annuity_years");
        let survival = self.reader.decrements.survival(life.lives, life.timing.steps, years)?;
        Ok(Some(Annuity { rate, survival, refund }))
    }
}
