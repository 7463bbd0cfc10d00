/* A whole valuation on invented quotes: a curve, a calibrated economy, its tests, a book's reserve and a scenario folder. */
#include "example.h"

enum { TEXT = 1 << 15 };

/* Writes a model's JSON, and frees its block. */
static const char *json_of(esg_table *block, char *text) {
    const char *nothing[] = {NULL};
    esg_table *json = call_with("model_json", block, nothing);
    CHECK(esg_table_text(json, 0, 0, text, TEXT, NULL));
    esg_table_free(json);
    esg_table_free(block);
    return text;
}

static esg_table *calibrated_rates(void) {
    const char *quotes[] = {"sample:par_swaps", "1:60", "0.033", NULL}, *words[] = {"sample:swaptions", "g2", ""};
    esg_table *arguments[4], *rates;
    for (int i = 0; i < 3; i++) {
        CHECK(esg_table_from_text(words[i], &arguments[i]));
    }
    arguments[3] = call_with("smith_wilson", NULL, quotes);
    CHECK(esg_call("fit", (const esg_table *const *)arguments, 4, &rates));
    for (int i = 0; i < 4; i++) {
        esg_table_free(arguments[i]);
    }
    return rates;
}

static esg_table *calibrated_economy(void) {
    static char rates[TEXT], inflation[TEXT];
    const char *swaps[] = {"sample:inflation_swaps", "jarrow-yildirim", "fix.a=0.1;fix.sigma=0.006;fix.sigma_cpi=0.01;fix.rho=0", NULL};
    const char *cells[][2] = {
        {"rates", json_of(calibrated_rates(), rates)},
        {"inflation", json_of(call_with("fit", NULL, swaps), inflation)},
        {"shares", "lognormal;sigma=0.2"},
        {"bonds", "bond-fund;term=10;coupon=par"},
        {"balanced", "mix;weight.shares=0.6;weight.bonds=0.4"},
    };
    esg_table *parts;
    CHECK(esg_table_new(5, 2, &parts));
    for (size_t cell = 0; cell < 10; cell++) {
        CHECK(esg_table_set_text(parts, cell / 2, cell % 2, cells[cell / 2][cell % 2]));
    }
    const char *correlations[] = {"{shock,rates_y;shares,0.15;inflation_real,0.4}", NULL};
    const char *options[] = {"shares", "sample:option_quotes", "{term,volatility;10,0.22;30,0.25}", NULL};
    esg_table *draft = call_with("economy", parts, correlations), *economy = call_with("fit_fund", draft, options);
    esg_table_free(draft);
    esg_table_free(parts);
    return economy;
}

/* The last column has the verdict on the whole: pass, fail, inconclusive or untested. */
static int is_passed(esg_table *tests) {
    size_t rows, columns;
    char verdict[16];
    CHECK(esg_table_shape(tests, &rows, &columns, NULL));
    CHECK(esg_table_text(tests, 1, columns - 1, verdict, sizeof verdict, NULL));
    printf("the verdict on %zu tests of market consistency: %s\n", rows - 1, verdict);
    esg_table_free(tests);
    return strcmp(verdict, "pass") == 0;
}

/* Give the name of a new folder to have the scenarios written there. */
int main(int count, char **words) {
    const char *sampling = "scenarios=4096;seed=1;sampling=sobol";
    const char *tests[] = {"1,5,10", "", sampling, NULL}, *book[] = {"sample:policies", "sample:mortality", sampling, NULL};
    esg_table *economy = calibrated_economy();
    int has_passed = is_passed(call_with("market_test", economy, tests));
    print_table(call_with("value_policies", economy, book));

    if (has_passed && count > 1) {
        esg_model *model;
        CHECK(esg_model_from_table(economy, &model));
        CHECK(esg_export(model, 1, 0, 4096, 360, "sampling=sobol;every=12", words[1]));
        CHECK(esg_verify(words[1]));
        esg_model_free(model);
    }
    esg_table_free(economy);
    return has_passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
