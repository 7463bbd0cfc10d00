/* Recalibrates the cascade to an annual table, and projects it from the last year with a lower inflation target. */
#include "example.h"

enum { COLUMNS = 3 };

int main(void) {
    const char *names[COLUMNS] = {"inflation", "long_rate", "short_rate"};
    size_t years;
    double *table = sample_rows("sample:cascade", names, COLUMNS, &years);

    esg_model *model;
    CHECK(esg_fit("wilkie", table, years, COLUMNS, "columns=inflation,long_rate,short_rate", &model));
    printf("mean inflation %.4f (%.4f), Jarque-Bera %.3f\n\n", model_entry(model, "mu_q"), model_entry(model, "se.mu_q"),
           model_entry(model, "inflation.jarque_bera"));

    char json[8192];
    CHECK(esg_model_json(model, json, sizeof json, NULL));
    const char *override[] = {json, "mu_q=0.045", NULL};
    esg_table *targeted = call_with("model", NULL, override);

    const char *funnel[] = {"20", "0.05,0.5,0.95", "series=long_rate,bond_real_return;every=10;scenarios=2000", NULL};
    print_table(call_with("funnel", targeted, funnel));

    esg_table_free(targeted);
    esg_model_free(model);
    free(table);
    return 0;
}
