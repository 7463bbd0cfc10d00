// examples_c/guarantee.c in C++: a ten-year money-back guarantee by risk-neutral scenarios, then its exact price.
#include <esgkit.hpp>

#include <algorithm>
#include <cstdio>

int main() try {
    constexpr size_t scenarios = 10000, batch = 1000, months = 120;
    constexpr double fund = 100, guarantee = 100;
    const char *options = "rate=0.06;dividend_yield=0.03;series=index,discount;every=120";

    const esgkit::Model model("hardy-tse");
    double total = 0;
    for (size_t first = 0; first < scenarios; first += batch) {
        const std::vector<double> ends = model.simulate(42, first, batch, months, options);
        for (size_t i = 0; i < batch; i++) {
            total += std::max(guarantee - fund * ends[2 * i], 0.0) * ends[2 * i + 1];
        }
    }
    std::printf("simulated %.6f\nexact %.6f\n", total / scenarios, model.put_price(fund, guarantee, 10, 0.06, 0.03));
} catch (const esgkit::Error &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
