/* A host that calls the library with traps on, other rounding modes, and tiny numbers flushed to zero. It needs glibc. */
#define _GNU_SOURCE
#include "example.h"

#include <fenv.h>
#include <math.h>

#if defined(__aarch64__)
#define FLUSH_TO_ZERO (1u << 24)
#define GET_CONTROLS() __builtin_aarch64_get_fpcr()
#define SET_CONTROLS(bits) __builtin_aarch64_set_fpcr(bits)
#else
/* One bit flushes results, and the other operands. */
#define FLUSH_TO_ZERO 0x8040u
#define GET_CONTROLS() __builtin_ia32_stmxcsr()
#define SET_CONTROLS(bits) __builtin_ia32_ldmxcsr(bits)
#endif

typedef struct {
    int rounding, traps, flags;
    unsigned controls;
} state;

static state hosts;
static uint64_t hash;
static int callbacks;

static state current(void) {
    return (state){fegetround(), fegetexcept(), fetestexcept(FE_ALL_EXCEPT), GET_CONTROLS()};
}

static void require(int is_true, const char *what) {
    if (!is_true) {
        fprintf(stderr, "%s\n", what);
        exit(EXIT_FAILURE);
    }
}

static void require_hosts_state(const char *where) {
    state now = current();
    require(memcmp(&now, &hosts, sizeof now) == 0, where);
}

#define CALL(call) (CHECK(call), require_hosts_state("another state after " #call))

/* This program does no arithmetic on doubles, which could trap or set a flag. */
static void add_bits(const double *values, size_t count) {
    for (size_t at = 0; at < count * sizeof *values; at++) {
        hash = (hash ^ ((const unsigned char *)values)[at]) * 0x100000001b3;
    }
}

static void add_table(esg_table *table) {
    size_t rows, columns;
    require_hosts_state("another state after esg_call");
    CALL(esg_table_shape(table, &rows, &columns, NULL));
    double *values = doubles(rows * columns);
    CALL(esg_table_numbers(table, values, rows * columns));
    add_bits(values, rows * columns);
    free(values);
    esg_table_free(table);
}

/* A callback has the host's state, and may call the library in its turn. */
static int32_t hear(double done, void *model) {
    static int is_inside;
    require_hosts_state("another state in the callback");
    if (!is_inside && callbacks++ == 0) {
        is_inside = 1;
        CALL(esg_put_price(model, 100, 90, 2, 0.03, 0, &done));
        add_bits(&done, 1);
        is_inside = 0;
    }
    return 0;
}

static uint64_t hash_of_calls(void) {
    enum { COUNT = 4096, STEPS = 24, MONTHS = 240, DAYS = 600 };
    static double paths[COUNT * STEPS], returns[MONTHS], prices[DAYS];
    const double one = 1;
    double value[4];
    esg_model *preset, *fitted, *tiny;
    hosts = current();
    hash = callbacks = 0;

    CALL(esg_model_new("hardy-tse", &preset));
    CALL(esg_simulate_path(preset, 1, 0, MONTHS, "series=log_return", returns, MONTHS));
    CALL(esg_fit("rsln2", returns, MONTHS, 1, NULL, &fitted));
    CALL(esg_model_get(fitted, "se.p12", &value[0]));
    CALL(esg_rsln_cdf(fitted, 120, 1, &value[1]));
    CALL(esg_rsln_quantile(fitted, 120, 0.05, &value[2]));
    CALL(esg_implied_volatility(fitted, 100, 120, 10, 0.06, 0, &value[3]));
    add_bits(value, 4);
    CALL(esg_simulate_path(preset, 1, 0, DAYS, NULL, prices, DAYS));
    CALL(esg_bev_surface(prices, DAYS, &one, 1, &one, 1, "periods_per_year=12", &value[0], 1));
    CALL(esg_cv_surface(prices, DAYS, &one, 1, &one, 1, "periods_per_year=12", &value[1], 1));
    add_bits(value, 2);
    CALL(esg_tail_risk(returns, MONTHS, 0.9, NULL, value, 4));
    add_bits(value, 4);

    /* These returns are subnormal, so flushing would lose them. */
    CALL(esg_model_new("iln;mu=1e-310;sigma=0", &tiny));
    CALL(esg_simulate_path(tiny, 1, 0, 4, "series=log_return", value, 4));
    add_bits(value, 4);

    esg_set_progress_callback(hear, preset);
    CALL(esg_simulate(fitted, 1, 0, COUNT, STEPS, "threads=4", paths, COUNT * STEPS));
    esg_set_progress_callback(NULL, NULL);
    require(callbacks > 0, "the callback was not called");
    add_bits(paths, COUNT * STEPS);

    const char *rates[] = {"sample:swaptions", "hull-white", "", "sample:par_swaps", NULL};
    const char *book[] = {"sample:economy", "sample:policies", "sample:mortality", "count=128;threads=2", NULL};
    const char *study[] = {"sample:dividends", "12", "", NULL};
    add_table(call_with("fit", NULL, rates));
    add_table(call_with("value_policies", NULL, book));
    add_table(call_with("horizon_returns", NULL, study));

    require(esg_put_price(preset, NAN, 100, 10, 0.06, 0, value) == ESG_ERROR_ARGUMENT, "NaN was not refused");
    require_hosts_state("another state after a refusal");
    esg_model_free(tiny);
    esg_model_free(fitted);
    esg_model_free(preset);
    return hash;
}

int main(void) {
    const state others[] = {
        {FE_UPWARD, FE_ALL_EXCEPT, 0, FLUSH_TO_ZERO}, {FE_TONEAREST, FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW, 0, 0},
        {FE_DOWNWARD, 0, 0, 0},                       {FE_TOWARDZERO, 0, FE_OVERFLOW | FE_INEXACT, 0},
        {FE_TONEAREST, 0, 0, FLUSH_TO_ZERO},          {FE_TONEAREST, 0, 0, 0},
    };
    enum { STATES = sizeof others / sizeof *others };
    uint64_t hashes[STATES];
    /* The default state comes last, so that whatever the library builds only once is built in a hostile one. */
    for (int at = 0; at < STATES; at++) {
        fesetenv(FE_DFL_ENV);
        fesetround(others[at].rounding);
        feraiseexcept(others[at].flags);
        SET_CONTROLS(GET_CONTROLS() | others[at].controls);
        /* Most Arm processors have no traps, and refuse this. */
        feenableexcept(others[at].traps);
        hashes[at] = hash_of_calls();
        require(hashes[at] == hashes[0], "the state changed a result");
    }
    printf("the same bits in %d states\n", STATES);
    return EXIT_SUCCESS;
}
