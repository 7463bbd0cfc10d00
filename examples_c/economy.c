/* Joins interest rates, a fitted model of shares and a bond fund into an economy, and values a guarantee in it. */
#include "example.h"

enum { SCENARIOS = 10000, SERIES = 2 };

int main(void) {
    const char *fit[] = {"sample:us_market", "rsln2", "from=1990", NULL}, *nothing[] = {NULL};
    esg_table *fitted = call_with("fit", NULL, fit);
    print_notes();
    esg_table *json = call_with("model_json", fitted, nothing);
    char shares[8192];
    CHECK(esg_table_text(json, 0, 0, shares, sizeof shares, NULL));

    /* Each part's name, beside its model as text or JSON. */
    const char *cells[][2] = {{"rates", "hull-white;a=0.03;sigma=0.008"}, {"shares", shares}, {"bonds", "bond-fund;term=10"}};
    esg_table *parts;
    CHECK(esg_table_new(3, 2, &parts));
    for (size_t row = 0; row < 3; row++) {
        CHECK(esg_table_set_text(parts, row, 0, cells[row][0]));
        CHECK(esg_table_set_text(parts, row, 1, cells[row][1]));
    }
    const char *market[] = {"{shock,rates,shares;rates,1,0.2;shares,0.2,1}", "{term,zero_rate;1,0.02;10,0.028;30,0.03}", NULL};
    esg_table *block = call_with("economy", parts, market);
    esg_model *economy;
    CHECK(esg_model_from_table(block, &economy));

    char names[256];
    CHECK(esg_series_names(economy, NULL, names, sizeof names, NULL));
    printf("series: %s\n", names);

    static double ends[SCENARIOS][SERIES];
    const char *options = "series=discount,shares;every=120;strict=true";
    CHECK(esg_simulate(economy, 42, 0, SCENARIOS, 120, options, &ends[0][0], SCENARIOS * SERIES));
    double bond = 0, fund = 0, guarantee = 0;
    for (int i = 0; i < SCENARIOS; i++) {
        double discount = ends[i][0] / SCENARIOS, index = ends[i][1];
        bond += discount;
        fund += discount * index;
        guarantee += index < 1 ? 100 * discount * (1 - index) : 0;
    }
    printf("ten-year bond %.4f, deflated shares %.3f, money-back guarantee on 100 %.2f\n", bond, fund, guarantee);

    esg_model_free(economy);
    esg_table_free(block);
    esg_table_free(parts);
    esg_table_free(json);
    esg_table_free(fitted);
    /* The curve gives exp(-0.28) for the bond, and a deflated fund averages 1. */
    return bond > 0.750 && bond < 0.762 && fund > 0.98 && fund < 1.02 ? EXIT_SUCCESS : EXIT_FAILURE;
}
