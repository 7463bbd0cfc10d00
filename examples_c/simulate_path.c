/* Regenerates one scenario of the South African cascade, as an auditor would. */
#include "example.h"

enum { YEARS = 10, SERIES = 3 };

int main(void) {
    esg_model *model;
    CHECK(esg_model_new("za-2018;mu_q=0.045", &model));

    double path[YEARS][SERIES];
    CHECK(esg_simulate_path(model, 42, 7, YEARS, "series=inflation,long_rate,share_price", &path[0][0], YEARS * SERIES));

    printf("year inflation long_rate share_price\n");
    for (int year = 0; year < YEARS; year++) {
        printf("%4d %9.4f %9.4f %11.4f\n", year + 1, path[year][0], path[year][1], path[year][2]);
    }
    esg_model_free(model);
    return 0;
}
