/* Which model fits, how much capital does a guarantee need, and how sure is that? Then the same from an engine's losses. */
#include "example.h"

enum { SCENARIOS = 10000 };

int main(void) {
    const char *compare[] = {"sample:us_market", "iln,garch,rsln2", "from=1990", NULL};
    print_table(call_with("compare", NULL, compare));

    const char *fit[] = {"sample:us_market", "rsln2", "from=1990", NULL};
    esg_table *block = call_with("fit", NULL, fit);
    /* Fund, guarantee, years, rate and fee. */
    const char *contract[] = {"100", "100", "10", "0.04", "0.03", NULL};
    print_table(call_with("guarantee_intervals", block, contract));
    esg_table_free(block);

    esg_model *model;
    CHECK(esg_model_new("hardy-tse", &model));
    static double losses[SCENARIOS];
    CHECK(esg_simulate(model, 42, 0, SCENARIOS, 120, "every=120;antithetic=true", losses, SCENARIOS));
    for (int i = 0; i < SCENARIOS; i++) {
        /* Ten years of a 3% fee leave exp(-0.3) of the fund. */
        double fund = 74.081822 * losses[i];
        losses[i] = fund < 100 ? 100 - fund : 0;
    }
    double tail[4];
    CHECK(esg_tail_risk(losses, SCENARIOS, 0.95, "antithetic=true", tail, 4));
    printf("95%% quantile %.2f (%.2f), CTE %.2f (%.2f)\n", tail[0], tail[2], tail[1], tail[3]);

    esg_model_free(model);
    return 0;
}
