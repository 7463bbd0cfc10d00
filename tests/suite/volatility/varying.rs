//! Dynamic linear models whose G, V and W vary over time, against the printed recursion.

use super::*;
use proptest::prelude::*;

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_filter_and_its_forecasts_follow_theorem_3_4(
        g in prop::collection::vec(-1.5..1.5f64, 9),
        v in prop::collection::vec(0.1..3.0f64, 9),
        w in prop::collection::vec(0.0..2.0f64, 9),
        values in prop::collection::vec(-5.0..5.0f64, 6),
    ) {
        let mut m = 0.5;
        let mut c = 2.0;
        let path = call!("dlm_filter", values, "{2}", g, 1, w, 0.5, "{2}", "ahead=3", v);
        for time in 0..9 {
            m *= g[time]; c = g[time] * g[time] * c + w[time];
            let q = 4.0 * c + v[time];
            assert_all_near(&["forecast", "scale"].map(|name| column(&path, name)[time]), &[2.0 * m, q.sqrt()], 1e-11);
            if let Some(value) = values.get(time) {
                m += 2.0 * c / q * (value - 2.0 * m);
                c *= v[time] / q;
            }
            let state = ["state_1", "se_state_1", "variance"].map(|name| column(&path, name)[time]);
            assert_all_near(&state, &[m, c.sqrt(), v[time]], 1e-11);
        }
    }
}

#[test]
fn without_a_prior_uneven_steps_give_weighted_least_squares() {
    let times = [0.0, 1.0, 4.0, 6.0, 11.0];
    let values = [1.0, 3.0, 4.0, 8.0, 12.0];
    let variances = [1.0, 4.0, 0.5, 2.0, 1.0];
    let steps = (0..5).flat_map(|i: usize| [1.0, times[i] - times[i.max(1) - 1], 0.0, 1.0]);
    let path = call!(
        "dlm_filter",
        values,
        "{1,0}",
        Table::new(2, steps.map(Into::into).collect()),
        1,
        "",
        "",
        "",
        "",
        variances
    );
    let sum = |of: &dyn Fn(usize) -> f64| (0..5).map(|i| of(i) / variances[i]).sum::<f64>();
    let [t, y] = [times, values].map(|series| sum(&|i| series[i]) / sum(&|_| 1.0));
    let spread = sum(&|i| (times[i] - t) * (times[i] - t));
    let slope = sum(&|i| (times[i] - t) * values[i]) / spread;
    let last = ["state_1", "state_2", "se_state_2"].map(|name| column(&path, name)[4]);
    assert_all_near(&last, &[y + slope * (11.0 - t), slope, 1.0 / spread.sqrt()], 1e-12);
}

#[test]
fn lists_of_the_wrong_length_or_kind_are_named() {
    let values = [1.0, 3.0, 2.0, 6.0];
    assert_mentions(&refusal!("dlm_filter", values, "", "{1;1}"), &["transition has 2 matrices", "4 observations"]);
    assert_refused(
        attempt!("dlm_filter", values, "", "", 1, "{1;1;-1;1}"),
        ErrorKind::Argument,
        &["matrix 3 of evolution"],
    );
    for (options, variances, words) in
        [("", "1,2", "2 values"), ("", "1,0,1,1", "value 2"), ("variance=1", "1", "not both")]
    {
        assert_refused(
            attempt!("dlm_filter", values, "", "", 1, "", "", "", options, variances),
            ErrorKind::Argument,
            &[words],
        );
    }
}
