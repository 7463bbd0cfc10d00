/* Break-even volatility from twenty years of daily S&P 500 closes. */
#include "example.h"

enum { TERMS = 2, STRIKES = 3 };

int main(void) {
    size_t days;
    double *prices = sample_column("sample:sp500", "close", &days);

    const double terms[TERMS] = {1, 10}, moneyness[STRIKES] = {0.8, 1.0, 1.2};
    double surface[TERMS][STRIKES];
    CHECK(esg_bev_surface(prices, days, terms, TERMS, moneyness, STRIKES, "step=126", &surface[0][0], TERMS * STRIKES));

    for (int term = 0; term < TERMS; term++) {
        printf("%2.0f years: %.4f %.4f %.4f\n", terms[term], surface[term][0], surface[term][1], surface[term][2]);
    }
    free(prices);
    return 0;
}
