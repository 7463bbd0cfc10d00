/* Hardy's ten-year puts on the TSE index, and what a failed call looks like. */
#include "example.h"

int main(void) {
    esg_model *model;
    CHECK(esg_model_new("hardy-tse", &model));

    double price, volatility;
    for (double strike = 100; strike <= 260; strike += 80) {
        CHECK(esg_put_price(model, 100, strike, 10, 0.06, 0, &price));
        CHECK(esg_implied_volatility(model, 100, strike, 10, 0.06, 0, &volatility));
        printf("strike %.0f: price %.3f, implied volatility %.2f%%\n", strike, price, 100 * volatility);
    }

    if (esg_put_price(model, 100, 100, 10, 6, 0, &price) != ESG_OK) {
        char message[256];
        esg_last_error(message, sizeof message);
        printf("refused: %s\n", message);
    }
    esg_model_free(model);
    return 0;
}
