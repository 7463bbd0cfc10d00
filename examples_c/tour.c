/* The whole job in five calls: fit, simulate, find a probability, price a guarantee and estimate a surface. */
#include "example.h"

int main(void) {
    size_t months, days;
    double *returns = sample_column("sample:us_market", "log_return", &months);
    double *prices = sample_column("sample:sp500", "close", &days);

    esg_model *model;
    CHECK(esg_fit("rsln2", returns, months, 1, NULL, &model));
    printf("monthly volatility: calm %.4f, wild %.4f\n", model_entry(model, "sigma1"), model_entry(model, "sigma2"));

    double path[120], probability, price, volatility;
    CHECK(esg_simulate_path(model, 42, 0, 120, NULL, path, 120));
    printf("scenario 0 after ten years: %.5f\n", path[119]);

    CHECK(esg_rsln_cdf(model, 120, 1.0, &probability));
    printf("probability of a ten-year loss: %.6f\n", probability);

    CHECK(esg_put_price(model, 100, 100, 10, 0.04, 0, &price));
    printf("ten-year money-back guarantee on 100: %.5f\n", price);

    const double term = 15, at_the_money = 1;
    CHECK(esg_bev_surface(prices, days, &term, 1, &at_the_money, 1, NULL, &volatility, 1));
    printf("fifteen-year break-even volatility: %.6f\n", volatility);

    esg_model_free(model);
    free(prices);
    free(returns);
    return 0;
}
