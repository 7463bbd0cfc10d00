/* simulate MODEL SEED FIRST COUNT STEPS OPTIONS prints the bits of each simulated value, one to a line. */
#include "example.h"

#include <inttypes.h>

int main(int given, char **words) {
    if (given != 7) {
        fputs("usage: simulate MODEL SEED FIRST COUNT STEPS OPTIONS\n", stderr);
        return EXIT_FAILURE;
    }
    uint64_t seed = strtoull(words[2], NULL, 10), first = strtoull(words[3], NULL, 10);
    size_t count = strtoul(words[4], NULL, 10), steps = strtoul(words[5], NULL, 10), length;
    esg_model *model;
    CHECK(esg_model_new(words[1], &model));
    CHECK(esg_path_length(model, steps, words[6], &length));
    double *values = calloc(count * length, sizeof *values);
    CHECK(esg_simulate(model, seed, first, count, steps, words[6], values, count * length));
    for (size_t at = 0; at < count * length; at++) {
        uint64_t bits;
        memcpy(&bits, &values[at], sizeof bits);
        printf("%" PRIx64 "\n", bits);
    }
    free(values);
    esg_model_free(model);
    return EXIT_SUCCESS;
}
