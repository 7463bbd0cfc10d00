/* A nested projection on several threads. Each real-world year is followed by risk-neutral scenarios that start where
 * it ends, and those value a guarantee there. The capital is a quantile of the change in that value.
 *
 * A scenario depends only on its number, so the result is the same for any number of threads. */
#include "example.h"

#include <math.h>
#include <pthread.h>

enum { THREADS = 4, OUTER = 200, INNER = 256, YEARS = 10, SEED = 42 };

static const char ECONOMY[] = "economy;periods_per_year=1;measure=real_world;"
                              "rates=hull-white;rates.a=0.03;rates.sigma=0.008;rates.curve=0.025;rates.term_premium=0;"
                              "shares=lognormal;shares.sigma=0.2;shares.risk_premium=0.04;correlation.shares.rates=0.2";
static const char SERIES[] = "series=discount,shares;antithetic=true;threads=1";

/* What a guarantee of 100 on this fund is worth, with so many years to run. */
static double guarantee(const esg_model *economy, uint64_t seed, double fund, size_t years) {
    esg_model *twin;
    esg_simulator *inner;
    double path[YEARS][2], total = 0;
    CHECK(esg_model_override(economy, "measure=risk_neutral", &twin));
    CHECK(esg_simulator_new(twin, seed, years, SERIES, &inner));
    esg_model_free(twin);
    for (uint64_t scenario = 0; scenario < INNER; scenario++) {
        CHECK(esg_simulator_path(inner, scenario, path[0], 2 * years));
        total += path[years - 1][0] * fmax(100 - fund * path[years - 1][1], 0);
    }
    esg_simulator_free(inner);
    return total / INNER;
}

struct share {
    const esg_model *economy;
    uint64_t first, count;
    double *values;
};

/* The value of the guarantee after each of some real-world years, discounted to today. */
static void *value_years(void *context) {
    const struct share *share = context;
    esg_simulator *outer;
    CHECK(esg_simulator_new(share->economy, SEED, 1, SERIES, &outer));
    for (uint64_t scenario = share->first; scenario < share->first + share->count; scenario++) {
        double year[2];
        esg_model *then;
        CHECK(esg_simulator_path(outer, scenario, year, 2));
        CHECK(esg_roll_forward(share->economy, SEED, scenario, 1, "antithetic=true", &then));
        /* The inner scenarios take a seed of their own, so that they repeat none of the year's shocks. */
        share->values[scenario] = year[0] * guarantee(then, SEED + 1, 100 * year[1], YEARS - 1);
        esg_model_free(then);
    }
    esg_simulator_free(outer);
    return NULL;
}

int main(void) {
    esg_model *economy;
    double values[OUTER], tail[4];
    pthread_t threads[THREADS];
    struct share shares[THREADS];
    CHECK(esg_model_new(ECONOMY, &economy));
    for (uint64_t thread = 0; thread < THREADS; thread++) {
        shares[thread] = (struct share){economy, thread * (OUTER / THREADS), OUTER / THREADS, values};
        if (pthread_create(&threads[thread], NULL, value_years, &shares[thread]) != 0) return 1;
    }
    for (int thread = 0; thread < THREADS; thread++) pthread_join(threads[thread], NULL);

    const double today = guarantee(economy, SEED + 1, 100, YEARS);
    CHECK(esg_tail_risk(values, OUTER, 0.95, "antithetic=true", tail, 4));
    printf("value today %.2f, and 95%% loss in a year %.2f\n", today, tail[0] - today);
    esg_model_free(economy);
    return 0;
}
