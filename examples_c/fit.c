/* Fits two regimes to monthly log returns, and stores the model as JSON. */
#include "example.h"

int main(void) {
    size_t months, length;
    double *returns = sample_column("sample:us_market", "log_return", &months);

    esg_model *model;
    CHECK(esg_fit("rsln2", returns, months, 1, NULL, &model));
    printf("log-likelihood %.3f, converged %.0f\n", model_entry(model, "loglik"), model_entry(model, "converged"));
    printf("sigma2 %.4f (%.4f)\n", model_entry(model, "sigma2"), model_entry(model, "se.sigma2"));

    CHECK(esg_model_json(model, NULL, 0, &length));
    char *json = malloc(length + 1);
    CHECK(esg_model_json(model, json, length + 1, NULL));
    puts(json);

    free(json);
    esg_model_free(model);
    free(returns);
    return 0;
}
