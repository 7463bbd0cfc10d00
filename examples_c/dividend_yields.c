/* Do dividend yields predict returns? A regression, a dynamic linear model and a forecast, on a simulated market. */
#include "example.h"

int main(void) {
    const char *names[] = {"price", "dividend_yield_pct", "cpi"};
    size_t months;
    double *history = sample_rows("sample:dividends", names, 3, &months);

    /* Four-year real returns, one starting every year. The yields are in per cent, so the slope is per point. */
    esg_model *regression;
    CHECK(esg_fit("regression", history, months, 3, "input=prices;units=percent;horizon=48;replicates=999",
                  &regression));
    printf("slope %.4f, Hansen-Hodrick standard error %.4f, R squared %.3f, bootstrap p-value %.3f\n",
           model_entry(regression, "beta"), model_entry(regression, "se.beta"), model_entry(regression, "r2"),
           model_entry(regression, "p_value"));
    esg_model_free(regression);

    /* Annual returns, with the discounts chosen on the grid. */
    esg_model *dlm;
    CHECK(esg_fit("dlm", history, months, 3, "input=prices;units=percent;horizon=12", &dlm));
    printf("discounts %.2f, %.2f and %.2f, log-likelihood %.3f, latest slope %.4f\n\n", model_entry(dlm, "delta_alpha"),
           model_entry(dlm, "delta_beta"), model_entry(dlm, "kappa"), model_entry(dlm, "loglik"),
           model_entry(dlm, "state.beta"));

    /* The next three years, from the latest yield. */
    char json[4096];
    CHECK(esg_model_json(dlm, json, sizeof json, NULL));
    print_table(call_with("return_forecast", NULL, (const char *[]){json, "3", NULL}));
    esg_model_free(dlm);
    free(history);
    return 0;
}
