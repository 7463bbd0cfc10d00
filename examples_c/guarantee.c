/* Values a ten-year money-back guarantee as an engine would: risk-neutral scenarios in batches, then the exact price. */
#include "example.h"

enum { SCENARIOS = 10000, BATCH = 1000, MONTHS = 120 };

int main(void) {
    const double fund = 100, guarantee = 100;
    /* The fee acts as a dividend yield. Only the last month is kept. */
    const char *options = "rate=0.06;dividend_yield=0.03;series=index,discount;every=120";

    esg_model *model;
    CHECK(esg_model_new("hardy-tse", &model));

    static double batch[BATCH][2];
    double total = 0;
    for (uint64_t first = 0; first < SCENARIOS; first += BATCH) {
        CHECK(esg_simulate(model, 42, first, BATCH, MONTHS, options, &batch[0][0], 2 * BATCH));
        for (int i = 0; i < BATCH; i++) {
            double shortfall = guarantee - fund * batch[i][0];
            total += shortfall > 0 ? shortfall * batch[i][1] : 0;
        }
    }

    double exact;
    CHECK(esg_put_price(model, fund, guarantee, 10, 0.06, 0.03, &exact));
    printf("simulated %.6f\nexact %.6f\n", total / SCENARIOS, exact);
    esg_model_free(model);
    return 0;
}
