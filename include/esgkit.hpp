// esgkit for C++17: objects that free themselves, and exceptions in place of status codes. MIT OR Apache-2.0.
// esgkit.h states the conventions and describes each call.

#ifndef ESGKIT_HPP
#define ESGKIT_HPP

#include "esgkit.h"

#include <exception>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace esgkit {

/// A failed call, with the library's own sentence.
class Error : public std::runtime_error {
public:
    Error(esg_status status, const std::string &message) : std::runtime_error(message), status_(status) {}
    /// One of the ESG_ERROR_ codes.
    esg_status status() const noexcept { return status_; }

private:
    esg_status status_;
};

/// While it lives, this thread's calls report their share done, from 0 to 1. If the callback returns false, the call
/// throws an Error with ESG_ERROR_CANCELLED. If the callback throws, the call stops and throws that exception.
class Progress {
public:
    explicit Progress(std::function<bool(double)> callback) : callback_(std::move(callback)), outer_(current()) {
        install(this);
    }
    ~Progress() { install(outer_); }
    Progress(const Progress &) = delete;
    Progress &operator=(const Progress &) = delete;

private:
    friend void check(esg_status status);

    static Progress *&current() noexcept {
        static thread_local Progress *innermost = nullptr;
        return innermost;
    }

    static void install(Progress *progress) noexcept {
        current() = progress;
        esg_set_progress_callback(progress ? &Progress::report : nullptr, progress);
    }

    // An exception must not cross the library, so it waits here until the call has returned.
    static int32_t report(double done, void *context) noexcept {
        auto *self = static_cast<Progress *>(context);
        try {
            return self->callback_(done) ? 0 : 1;
        } catch (...) {
            self->thrown_ = std::current_exception();
            return 1;
        }
    }

    std::function<bool(double)> callback_;
    Progress *outer_;
    std::exception_ptr thrown_;
};

/// Throws unless a call of esgkit.h succeeded.
inline void check(esg_status status) {
    if (status == ESG_OK) {
        return;
    }
    if (Progress *progress = Progress::current(); progress && progress->thrown_) {
        std::rethrow_exception(std::exchange(progress->thrown_, nullptr));
    }
    std::string message(esg_last_error(nullptr, 0), '\0');
    esg_last_error(message.data(), message.size() + 1);
    throw Error(status, message);
}

namespace detail {

/// The result of a call whose last parameter receives it.
template <class Result, class Function, class... Arguments> Result get(Function function, Arguments... arguments) {
    Result result{};
    check(function(arguments..., &result));
    return result;
}

template <class Function, class... Arguments> std::string text(Function function, Arguments... arguments) {
    std::string result(get<size_t>(function, arguments..., nullptr, size_t{0}), '\0');
    check(function(arguments..., result.data(), result.size() + 1, nullptr));
    return result;
}

/// The `rows` by `columns` numbers that a call writes.
template <class Function, class... Arguments>
std::vector<double> numbers(size_t rows, size_t columns, Function function, Arguments... arguments) {
    if (columns != 0 && rows > std::vector<double>().max_size() / columns) {
        throw Error(ESG_ERROR_LIMIT, "the result is too large to hold; ask for less in one call");
    }
    std::vector<double> result(rows * columns);
    check(function(arguments..., result.data(), result.size()));
    return result;
}

inline size_t rows_of(const std::vector<double> &values, size_t columns) {
    if (columns == 0 || values.size() % columns != 0) {
        throw Error(ESG_ERROR_ARGUMENT, "the values do not fill whole rows of " + std::to_string(columns) + " columns");
    }
    return values.size() / columns;
}

} // namespace detail

/// The lines of this thread's last calculation: its warnings, each starting "warning: ", and then its notes.
inline std::vector<std::string> last_notes() {
    std::string text(esg_last_notes(nullptr, 0), '\0');
    esg_last_notes(text.data(), text.size() + 1);
    std::vector<std::string> lines(text.empty() ? 0 : 1);
    for (char letter : text) {
        letter == '\n' ? lines.push_back("") : lines.back().push_back(letter);
    }
    return lines;
}

/// Only the warnings among those lines.
inline std::vector<std::string> last_warnings() {
    std::vector<std::string> lines = last_notes();
    while (!lines.empty() && lines.back().rfind("warning: ", 0) != 0) {
        lines.pop_back();
    }
    return lines;
}

class Table;

/// A model. It never changes, so copies are cheap and threads may share it.
class Model {
public:
    /// From a preset's name, "name;key=value" text, JSON or the folder of a set.
    explicit Model(const std::string &preset_or_json)
        : Model(detail::get<esg_model *>(esg_model_new, preset_or_json.c_str())) {}

    /// Fits the named model to rows of `columns` numbers.
    static Model fit(const std::string &name, const std::vector<double> &data, size_t columns = 1,
                     const std::string &options = "") {
        const size_t rows = detail::rows_of(data, columns);
        return Model(detail::get<esg_model *>(esg_fit, name.c_str(), data.data(), rows, columns, options.c_str()));
    }

    /// From the block that a function of the catalogue gave.
    static Model from_block(const Table &block);

    /// A copy with some entries replaced, such as "measure=risk_neutral".
    Model with(const std::string &overrides) const {
        return Model(detail::get<esg_model *>(esg_model_override, handle(), overrides.c_str()));
    }

    /// For the calls of esgkit.h.
    const esg_model *handle() const noexcept { return handle_.get(); }

    /// A numeric entry, such as "mu1", "se.mu1" or "loglik".
    double get(const std::string &name) const { return detail::get<double>(esg_model_get, handle(), name.c_str()); }

    std::string json() const { return detail::text(esg_model_json, handle()); }

    std::vector<std::string> series_names(const std::string &options = "") const {
        std::vector<std::string> names(1);
        for (char letter : detail::text(esg_series_names, handle(), options.c_str())) {
            letter == ',' ? names.push_back("") : names.back().push_back(letter);
        }
        return names;
    }

    size_t path_length(size_t steps, const std::string &options = "") const {
        return detail::get<size_t>(esg_path_length, handle(), steps, options.c_str());
    }

    /// [step][series].
    std::vector<double> simulate_path(uint64_t seed, uint64_t scenario, size_t steps,
                                      const std::string &options = "") const {
        return detail::numbers(1, path_length(steps, options), esg_simulate_path, handle(), seed, scenario, steps,
                               options.c_str());
    }

    /// [scenario][step][series].
    std::vector<double> simulate(uint64_t seed, uint64_t first_scenario, size_t count, size_t steps,
                                 const std::string &options = "") const {
        return detail::numbers(count, path_length(steps, options), esg_simulate, handle(), seed, first_scenario, count,
                               steps, options.c_str());
    }

    /// The same, into a buffer that the caller reuses.
    void simulate(uint64_t seed, uint64_t first_scenario, size_t count, size_t steps, const std::string &options,
                  double *out, size_t out_len) const {
        check(esg_simulate(handle(), seed, first_scenario, count, steps, options.c_str(), out, out_len));
    }

    /// The model as it stands after `steps` steps of one scenario.
    Model roll_forward(uint64_t seed, uint64_t scenario, size_t steps, const std::string &options = "") const {
        return Model(detail::get<esg_model *>(esg_roll_forward, handle(), seed, scenario, steps, options.c_str()));
    }

    /// Writes scenario files into a new folder. `export` is a keyword.
    void export_scenarios(uint64_t seed, uint64_t first_scenario, size_t count, size_t steps,
                          const std::string &options, const std::string &folder) const {
        check(esg_export(handle(), seed, first_scenario, count, steps, options.c_str(), folder.c_str()));
    }

    double rsln_cdf(size_t steps, double x) const { return detail::get<double>(esg_rsln_cdf, handle(), steps, x); }

    double rsln_quantile(size_t steps, double probability) const {
        return detail::get<double>(esg_rsln_quantile, handle(), steps, probability);
    }

    double put_price(double spot, double strike, double years, double rate, double dividend_yield = 0) const {
        return detail::get<double>(esg_put_price, handle(), spot, strike, years, rate, dividend_yield);
    }

    double call_price(double spot, double strike, double years, double rate, double dividend_yield = 0) const {
        return detail::get<double>(esg_call_price, handle(), spot, strike, years, rate, dividend_yield);
    }

    double implied_volatility(double spot, double strike, double years, double rate, double dividend_yield = 0) const {
        return detail::get<double>(esg_implied_volatility, handle(), spot, strike, years, rate, dividend_yield);
    }

private:
    explicit Model(esg_model *owned) : handle_(owned, esg_model_free) {}
    std::shared_ptr<const esg_model> handle_;
};

/// A simulation that is ready for one scenario at a time. Threads may share it, but are fastest with one each.
class Simulator {
public:
    Simulator(const Model &model, uint64_t seed, size_t steps, const std::string &options = "")
        : length_(model.path_length(steps, options)),
          handle_(detail::get<esg_simulator *>(esg_simulator_new, model.handle(), seed, steps, options.c_str()),
                  esg_simulator_free) {}

    size_t path_length() const noexcept { return length_; }

    /// [step][series].
    std::vector<double> path(uint64_t scenario) const {
        return detail::numbers(1, length_, esg_simulator_path, handle_.get(), scenario);
    }

    /// The same, into a buffer that the caller reuses.
    void path(uint64_t scenario, double *out, size_t out_len) const {
        check(esg_simulator_path(handle_.get(), scenario, out, out_len));
    }

private:
    size_t length_;
    std::shared_ptr<const esg_simulator> handle_;
};

/// An argument or result of the catalogue. Copies share their cells until one is changed.
class Table {
public:
    /// A blank: an argument that takes its default.
    Table() : Table(detail::get<esg_table *>(esg_table_new, size_t{1}, size_t{1})) {}
    Table(const char *text) : Table(detail::get<esg_table *>(esg_table_from_text, text)) {}
    Table(const std::string &text) : Table(text.c_str()) {}
    Table(const Model &model) : Table(model.json()) {}
    Table(double number) : Table(std::vector<double>{number}) {}
    /// A whole number goes as text, as a double would round a large seed.
    template <class Whole, class = std::enable_if_t<std::is_integral_v<Whole>>>
    Table(Whole number) : Table(std::to_string(number)) {}
    /// Rows of `columns` numbers. NaN is a missing cell.
    Table(const std::vector<double> &values, size_t columns = 1)
        : Table(detail::get<esg_table *>(esg_table_from_numbers, values.data(), detail::rows_of(values, columns),
                                         columns)) {}

    static Table blank(size_t rows, size_t columns) {
        return Table(detail::get<esg_table *>(esg_table_new, rows, columns));
    }

    /// For the calls of esgkit.h.
    const esg_table *handle() const noexcept { return handle_.get(); }

    /// With the header, if there is one.
    size_t rows() const { return shape().rows; }
    size_t columns() const { return shape().columns; }
    bool has_header() const { return shape().header_rows > 0; }

    /// One of the ESG_CELL_ codes.
    int32_t kind(size_t row, size_t column) const {
        return detail::get<int32_t>(esg_table_kind, handle(), row, column);
    }

    double number(size_t row = 0, size_t column = 0) const {
        return detail::get<double>(esg_table_number, handle(), row, column);
    }

    std::string text(size_t row = 0, size_t column = 0) const {
        return detail::text(esg_table_text, handle(), row, column);
    }

    /// Every cell, row by row, with NaN for those that hold no number.
    std::vector<double> numbers() const { return detail::numbers(rows(), columns(), esg_table_numbers, handle()); }

    /// The numbers under a name in the first row.
    std::vector<double> column(const std::string &name) const {
        const size_t height = rows(), width = columns();
        for (size_t at = 0; at < width; at++) {
            if (text(0, at) == name) {
                std::vector<double> cells = numbers(), values;
                for (size_t row = 1; row < height; row++) {
                    values.push_back(cells[row * width + at]);
                }
                return values;
            }
        }
        throw Error(ESG_ERROR_ARGUMENT, "the table has no column " + name);
    }

    void set(size_t row, size_t column, double value) { check(esg_table_set_number(own(), row, column, value)); }

    void set(size_t row, size_t column, const std::string &value) {
        check(esg_table_set_text(own(), row, column, value.c_str()));
    }

private:
    friend Table call(const std::string &function, const std::vector<Table> &arguments);
    friend Table compare_runs(const std::string &before, const std::string &after, const std::string &step);

    struct Shape {
        size_t rows, columns, header_rows;
    };

    explicit Table(esg_table *owned) : handle_(owned, esg_table_free) {}

    Shape shape() const {
        Shape shape{};
        check(esg_table_shape(handle(), &shape.rows, &shape.columns, &shape.header_rows));
        return shape;
    }

    /// The cells, copied first if another table shares them.
    esg_table *own() {
        if (handle_.use_count() > 1) {
            const size_t height = rows(), width = columns();
            const std::vector<double> cells = numbers();
            Table copy = blank(height, width);
            for (size_t at = 0; at < cells.size(); at++) {
                const size_t row = at / width, column = at % width;
                if (const int32_t held = kind(row, column); held == ESG_CELL_TEXT) {
                    copy.set(row, column, text(row, column));
                } else if (held != ESG_CELL_EMPTY) {
                    copy.set(row, column, cells[at]);
                }
            }
            *this = std::move(copy);
        }
        return handle_.get();
    }

    std::shared_ptr<esg_table> handle_;
};

/// Any function of the catalogue: call("put_price", {"hardy-tse", 100, "90,100,110", 10, 0.06}).
inline Table call(const std::string &function, const std::vector<Table> &arguments = {}) {
    std::vector<const esg_table *> handles;
    for (const Table &argument : arguments) {
        handles.push_back(argument.handle());
    }
    return Table(detail::get<esg_table *>(esg_call, function.c_str(), handles.data(), handles.size()));
}

inline Model Model::from_block(const Table &block) {
    return Model(detail::get<esg_model *>(esg_model_from_table, block.handle()));
}

/// [term][moneyness].
inline std::vector<double> bev_surface(const std::vector<double> &prices, const std::vector<double> &terms,
                                       const std::vector<double> &moneyness, const std::string &options = "") {
    return detail::numbers(terms.size(), moneyness.size(), esg_bev_surface, prices.data(), prices.size(), terms.data(),
                           terms.size(), moneyness.data(), moneyness.size(), options.c_str());
}

/// [term][moneyness].
inline std::vector<double> cv_surface(const std::vector<double> &prices, const std::vector<double> &terms,
                                      const std::vector<double> &moneyness, const std::string &options = "") {
    return detail::numbers(terms.size(), moneyness.size(), esg_cv_surface, prices.data(), prices.size(), terms.data(),
                           terms.size(), moneyness.data(), moneyness.size(), options.c_str());
}

inline void verify(const std::string &folder) { check(esg_verify(folder.c_str())); }

inline void regenerate(const std::string &manifest, const std::string &folder) {
    check(esg_regenerate(manifest.c_str(), folder.c_str()));
}

/// Writes a commented close.toml and its sample inputs into a new folder.
inline void init(const std::string &folder, const std::string &measure = "risk_neutral") {
    check(esg_init(folder.c_str(), measure.c_str()));
}

/// Runs a close into a new folder. If a test does not pass, it writes the folder and then throws.
inline void run(const std::string &file, const std::string &folder) { check(esg_run(file.c_str(), folder.c_str())); }

inline Table compare_runs(const std::string &before, const std::string &after, const std::string &step = "") {
    return Table(detail::get<esg_table *>(esg_compare_runs, before.c_str(), after.c_str(), step.c_str()));
}

/// The quantile, the CTE, and the standard error of each.
inline std::vector<double> tail_risk(const std::vector<double> &losses, double level, const std::string &options = "") {
    return detail::numbers(1, 4, esg_tail_risk, losses.data(), losses.size(), level, options.c_str());
}

inline uint32_t abi_version() noexcept { return esg_abi_version(); }

inline void set_result_limit(size_t rows, size_t columns) noexcept { esg_set_result_limit(rows, columns); }

inline void set_sheet(int32_t date_system) { check(esg_set_sheet(date_system)); }

} // namespace esgkit

#endif
