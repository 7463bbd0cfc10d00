/* The exact probability that Hardy's TSE index loses money, by horizon. */
#include "example.h"

int main(void) {
    esg_model *model;
    CHECK(esg_model_new("hardy-tse", &model));
    for (size_t years = 5; years <= 30; years += 5) {
        double probability;
        CHECK(esg_rsln_cdf(model, 12 * years, 1.0, &probability));
        printf("%2d years: %.4f\n", (int)years, probability);
    }
    esg_model_free(model);
    return 0;
}
