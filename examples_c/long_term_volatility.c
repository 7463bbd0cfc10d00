/* A 30-year volatility for a market whose options stop at two years: from history, from Heston's model with its
 * long-run level set by that history, and from every method side by side. */
#include "example.h"

enum { TERMS = 3 };

int main(void) {
    size_t days;
    double *prices = sample_column("sample:sp500", "close", &days);

    const double terms[TERMS] = {1, 5, 10}, at_the_money = 1;
    double break_even[TERMS], canonical[TERMS];
    CHECK(esg_bev_surface(prices, days, terms, TERMS, &at_the_money, 1, "rate=0.02", break_even, TERMS));
    CHECK(esg_cv_surface(prices, days, terms, TERMS, &at_the_money, 1, "rate=0.02", canonical, TERMS));
    for (int term = 0; term < TERMS; term++) {
        printf("%2.0f years: break-even %.4f, canonical %.4f\n", terms[term], break_even[term], canonical[term]);
    }
    free(prices);

    /* Invented quotes: spot, strike, years, rate, dividend yield and implied volatility. */
    const double quotes[][6] = {
        {100, 90, 0.5, 0.03, 0.02, 0.215}, {100, 100, 0.5, 0.03, 0.02, 0.172}, {100, 110, 0.5, 0.03, 0.02, 0.138},
        {100, 90, 2.0, 0.03, 0.02, 0.215}, {100, 100, 2.0, 0.03, 0.02, 0.195}, {100, 110, 2.0, 0.03, 0.02, 0.177},
    };
    const double long_run = 1.2 * break_even[TERMS - 1]; /* Options trade above historical volatility. */
    char options[80];
    snprintf(options, sizeof options, "objective=vol;fix.theta=%.17g", long_run * long_run);
    esg_model *heston;
    CHECK(esg_fit("heston", &quotes[0][0], sizeof quotes / sizeof quotes[0], 6, options, &heston));
    double put, volatility;
    CHECK(esg_put_price(heston, 100, 100, 30, 0.03, 0.02, &put));
    CHECK(esg_implied_volatility(heston, 100, 100, 30, 0.03, 0.02, &volatility));
    printf("heston (error %.4f, Feller condition %s): the 30-year put is %.3f, a volatility of %.4f\n\n",
           model_entry(heston, "rmse"), model_entry(heston, "feller") > 0 ? "met" : "not met", put, volatility);
    esg_model_free(heston);

    /* So few replicates keep the example quick. Leave the option out for bands that you will quote. */
    const char *words[] = {"sample:sp500", "5,30", "", "sample:option_quotes", "layout=long;replicates=20;step=63", NULL};
    print_table(call_with("long_term_volatility", NULL, words));
    return 0;
}
