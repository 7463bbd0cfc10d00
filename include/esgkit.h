/* esgkit: an economic scenario generator and long-term volatility toolkit. MIT OR Apache-2.0.
 * Generated from src/ffi; do not edit.
 *
 * Conventions
 * - A call that can fail returns an esg_status. Any but ESG_OK has a sentence, which esg_last_error gives.
 *   After a failure a single number is NaN, an object is NULL, and a buffer's contents are unspecified.
 * - A call that succeeds may warn that its input was unusual: see esg_last_notes. The option strict=true makes any
 *   warning a failure.
 * - Each call sets the floating-point state that it needs, and restores the caller's when it returns or calls back.
 * - Every call may be made from any thread. A call's own threads end before it returns, so the host may fork or
 *   unload the library between calls.
 * - The caller owns every buffer, and an output must not overlap an input. out_len counts doubles. Arrays are
 *   row-major, oldest first, and aligned to 4 bytes or more.
 * - Models and tables are freed with esg_model_free and esg_table_free.
 * - Text is UTF-8 and ends in a zero byte. A call that gives text takes buffer, capacity and length: it stores the
 *   length without the zero byte if length is not NULL, and a NULL buffer of capacity 0 asks for that alone.
 * - options is "key=value;key=value", in any case, or NULL. The keys are those of the function of the same name in
 *   docs/functions.md. One that is unknown, or that would have no effect, is an error.
 * - Rates, yields and volatilities are decimals. rate and dividend_yield are annual and continuously compounded.
 *   Terms are years. Moneyness is the strike over the forward.
 */

#ifndef ESGKIT_H
#define ESGKIT_H

#include <stddef.h>
#include <stdint.h>

/**
 * The version of the interface. It changes only if a program built for an earlier one could break.
 */
#define ESG_ABI_VERSION 1

/**
 * A blank cell.
 */
#define ESG_CELL_EMPTY 0

/**
 * A cell that holds a number.
 */
#define ESG_CELL_NUMBER 1

/**
 * A cell that holds text.
 */
#define ESG_CELL_TEXT 2

/**
 * A cell whose value does not exist, shown as `#N/A` in a sheet.
 */
#define ESG_CELL_MISSING 3

/**
 * A model. It never changes, so threads may share it.
 */
typedef struct esg_model esg_model;

/**
 * A simulation that is ready for one scenario at a time. Threads may share it, but are fastest with one each.
 */
typedef struct esg_simulator esg_simulator;

/**
 * A rectangle of cells, counted from 0. A single value is a table of one cell. Threads may share one to read it.
 */
typedef struct esg_table esg_table;

/**
 * Receives `done`, the fraction of the current stage that is finished, from 0 to 1. Returns 0 to go on, or anything
 * else to stop the call with `ESG_ERROR_CANCELLED`. It may be called very often, and must not throw or jump out.
 */
typedef int32_t (*esg_progress_callback)(double done, void *context);

/**
 * 0 for success, or one of the `ESG_ERROR_` codes. Codes are never reused, and later versions may add more.
 */
typedef int32_t esg_status;

/**
 * Success.
 */
#define ESG_OK 0

/**
 * A required pointer is null or misaligned.
 */
#define ESG_ERROR_POINTER 1

/**
 * An output buffer is too short. The message gives the length needed.
 */
#define ESG_ERROR_BUFFER 2

/**
 * An argument or option is invalid.
 */
#define ESG_ERROR_ARGUMENT 3

/**
 * The data cannot be used as they are.
 */
#define ESG_ERROR_DATA 4

/**
 * The model is unknown, incomplete or has invalid parameters.
 */
#define ESG_ERROR_MODEL 5

/**
 * The model does not offer this calculation.
 */
#define ESG_ERROR_UNSUPPORTED 6

/**
 * The calculation has no finite answer for these inputs.
 */
#define ESG_ERROR_NO_SOLUTION 7

/**
 * A stated size limit was passed.
 */
#define ESG_ERROR_LIMIT 8

/**
 * Memory could not be allocated.
 */
#define ESG_ERROR_MEMORY 9

/**
 * The progress callback stopped the call.
 */
#define ESG_ERROR_CANCELLED 10

/**
 * A file could not be read or written.
 */
#define ESG_ERROR_FILE 11

/**
 * A fault in esgkit itself.
 */
#define ESG_ERROR_INTERNAL 12

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Sets the callback for the calls that this thread makes from now on, or clears it if `callback` is null.
 * It is only ever called on this thread, from inside such a call, and in the caller's own floating-point state.
 */
void esg_set_progress_callback(esg_progress_callback callback, void *context);

/**
 * Makes this thread's `esg_call` refuse a result with more rows or columns than these, before the long work.
 * 0 means no limit.
 */
void esg_set_result_limit(size_t rows, size_t columns);

/**
 * Gives `P(S_steps / S_0 <= x)`, exactly, starting from the long-run regime probabilities.
 */
esg_status esg_rsln_cdf(const struct esg_model *model, size_t steps, double x, double *out);

/**
 * Gives the level that `S_steps / S_0` does not exceed with this probability: the inverse of `esg_rsln_cdf`.
 */
esg_status esg_rsln_quantile(const struct esg_model *model, size_t steps, double probability, double *out);

/**
 * Gives the risk-neutral price of a European put.
 */
esg_status esg_put_price(const struct esg_model *model,
                         double spot,
                         double strike,
                         double years,
                         double rate,
                         double dividend_yield,
                         double *out);

/**
 * Gives the risk-neutral price of a European call.
 */
esg_status esg_call_price(const struct esg_model *model,
                          double spot,
                          double strike,
                          double years,
                          double rate,
                          double dividend_yield,
                          double *out);

/**
 * Gives the Black-Scholes volatility that matches the model's price for this strike and term.
 */
esg_status esg_implied_volatility(const struct esg_model *model,
                                  double spot,
                                  double strike,
                                  double years,
                                  double rate,
                                  double dividend_yield,
                                  double *out);

/**
 * Writes scenarios and their manifest into the new folder `folder`, which appears only when it is complete.
 * The options are those of `esg_simulate`, and those of `esgkit export`, such as `layout`, `rename.<series>` and `step_zero`.
 */
esg_status esg_export(const struct esg_model *model,
                      uint64_t seed,
                      uint64_t first_scenario,
                      size_t count,
                      size_t steps,
                      const char *options,
                      const char *folder);

/**
 * Checks a folder from `esg_export` against its manifest, and every value in it against a fresh simulation. A folder from
 * `esg_run` is checked against its record, and run again.
 */
esg_status esg_verify(const char *folder);

/**
 * Writes the scenarios that the file `manifest` describes into the new folder `folder`.
 */
esg_status esg_regenerate(const char *manifest, const char *folder);

/**
 * Writes a commented `close.toml` and its sample inputs into the new folder `folder`. `measure` is `"risk_neutral"` or
 * `"real_world"`.
 */
esg_status esg_init(const char *folder, const char *measure);

/**
 * Runs the close in `file` into the new folder `folder`, which appears only when it is complete. If a test does not pass,
 * the folder is still written, and the status is `ESG_ERROR_DATA`.
 */
esg_status esg_run(const char *file,
                   const char *folder);

/**
 * Gives what changed between the runs in two folders, and the change in value step by step. `step` names the valuation to
 * explain, and may be null for the first.
 */
esg_status esg_compare_runs(const char *before,
                            const char *after,
                            const char *step,
                            struct esg_table **out);

/**
 * Makes a model from a preset's name (`"hardy-tse"`), a name with values (`"za-2018;mu_q=0.045"`), JSON or
 * the folder of a scenario set.
 */
esg_status esg_model_new(const char *preset_or_json, struct esg_model **out);

/**
 * Makes a model from a block, such as `esg_call` gives for `"economy"`, `"fit"` or `"model"`.
 */
esg_status esg_model_from_table(const struct esg_table *block, struct esg_model **out);

/**
 * Makes a copy of a model with some entries replaced, such as `"measure=risk_neutral;shares.sigma=0.25"`.
 */
esg_status esg_model_override(const struct esg_model *model, const char *overrides, struct esg_model **out);

/**
 * Fits the named model to `rows` by `columns` of data. Return models take one column of log returns in decimals,
 * which are monthly unless `periods_per_year` says otherwise; the option `columns` names the columns of the others.
 * Read `"converged"` from the result to learn whether the fit did: one that did not gives no prices or scenarios.
 */
esg_status esg_fit(const char *model_name,
                   const double *data,
                   size_t rows,
                   size_t columns,
                   const char *options,
                   struct esg_model **out);

/**
 * Reads one number from a model: a parameter (`"mu1"`), its standard error (`"se.mu1"`), a covariance
 * (`"cov.mu1.p12"`), `"loglik"`, `"n"`, `"converged"`, `"periods_per_year"` or any other numeric entry of its block.
 */
esg_status esg_model_get(const struct esg_model *model, const char *name, double *out);

/**
 * Gives the model as versioned JSON, which `esg_model_new` reads back to the same bits.
 */
esg_status esg_model_json(const struct esg_model *model, char *buffer, size_t capacity, size_t *length);

/**
 * Frees a model. Null is harmless.
 */
void esg_model_free(struct esg_model *model);

/**
 * Copies the notes of this thread's last calculation, as `esg_last_error` copies its message, and returns their length.
 * They are lines with `\n` between them. Warnings come first, and each starts with `warning: `. The others say what
 * was read or assumed. Every call that makes a model, calculates or works on scenario files replaces them, with none
 * if it fails. These leave them alone: `esg_table_*`, `esg_set_*`, `esg_last_*`, `esg_abi_version`, `esg_model_get`,
 * `esg_model_json`, `esg_model_free`, `esg_series_names` and `esg_path_length`.
 */
size_t esg_last_notes(char *buffer, size_t capacity);

/**
 * Simulates one scenario into `out`, as `[step 1..steps][series]`. It has the same bits as that row of any batch.
 */
esg_status esg_simulate_path(const struct esg_model *model,
                             uint64_t seed,
                             uint64_t scenario,
                             size_t steps,
                             const char *options,
                             double *out,
                             size_t out_len);

/**
 * Simulates `count` scenarios from number `first_scenario` into `out`, as `[scenario][step 1..steps][series]`.
 * Each depends only on the model, the seed and its number. Options include `series`, `threads`, `regime` and `start`.
 */
esg_status esg_simulate(const struct esg_model *model,
                        uint64_t seed,
                        uint64_t first_scenario,
                        size_t count,
                        size_t steps,
                        const char *options,
                        double *out,
                        size_t out_len);

/**
 * Gives the names of the series that a simulation with these options writes, in order and separated by commas.
 */
esg_status esg_series_names(const struct esg_model *model,
                            const char *options,
                            char *buffer,
                            size_t capacity,
                            size_t *length);

/**
 * Gives the number of doubles in one scenario of `steps` steps with these options.
 */
esg_status esg_path_length(const struct esg_model *model, size_t steps, const char *options, size_t *out);

/**
 * Gives four numbers for `n` losses: their quantile and CTE at `level`, and the standard errors of each.
 * The option `antithetic=true` says that the losses come in antithetic pairs.
 */
esg_status esg_tail_risk(const double *losses,
                         size_t n,
                         double level,
                         const char *options,
                         double *out,
                         size_t out_len);

/**
 * Says that the arguments of this thread's `esg_call` come from a sheet whose `date_system` is 1900 or 1904, or with 0
 * that they do not. -1 is a sheet whose system is unknown, where dates that are day numbers are refused.
 * In a sheet, a list such as `2,5` that could be one number is refused.
 */
esg_status esg_set_sheet(int32_t date_system);

/**
 * Prepares a simulation of `steps` steps, with the options of `esg_simulate`. The model may then be freed.
 */
esg_status esg_simulator_new(const struct esg_model *model,
                             uint64_t seed,
                             size_t steps,
                             const char *options,
                             struct esg_simulator **out);

/**
 * Gives one scenario in `out`, as `[step 1..steps][series]`, with the bits that `esg_simulate` gives it. Scenarios that
 * are asked for in order cost little more than they do in a batch.
 */
esg_status esg_simulator_path(const struct esg_simulator *simulator, uint64_t scenario, double *out, size_t out_len);

/**
 * Frees a simulator. Null is harmless.
 */
void esg_simulator_free(struct esg_simulator *simulator);

/**
 * Makes the model as it stands after `steps` steps of one scenario, with all its state. Its indices start again from 1.
 * Give the scenario the options that it was simulated with, apart from `series` and `every`.
 */
esg_status esg_roll_forward(const struct esg_model *model,
                            uint64_t seed,
                            uint64_t scenario,
                            size_t steps,
                            const char *options,
                            struct esg_model **out);

/**
 * The `ESG_ABI_VERSION` that the library was built with.
 */
uint32_t esg_abi_version(void);

/**
 * Copies the message of this thread's last failed call, as much as fits with a closing zero byte.
 * Returns its full length without that byte, so a null `buffer` asks for the length. Success leaves it unchanged.
 */
size_t esg_last_error(char *buffer, size_t capacity);

/**
 * Estimates break-even volatility from `n` prices into `out`, as `[term][moneyness]`. There are 252 prices a year
 * unless `periods_per_year` says otherwise. A cell is NaN, for missing, only if the prices never came near its strike.
 */
esg_status esg_bev_surface(const double *prices,
                           size_t n,
                           const double *terms,
                           size_t n_terms,
                           const double *moneyness,
                           size_t n_moneyness,
                           const char *options,
                           double *out,
                           size_t out_len);

/**
 * Estimates implied volatility by canonical valuation, with the arguments of `esg_bev_surface`. A cell is NaN, for
 * missing, only if its strike lies outside the range of the returns. `esg_call` also gives the effective sample sizes.
 */
esg_status esg_cv_surface(const double *prices,
                          size_t n,
                          const double *terms,
                          size_t n_terms,
                          const double *moneyness,
                          size_t n_moneyness,
                          const char *options,
                          double *out,
                          size_t out_len);

/**
 * Calls any function of the catalogue by name, with its arguments in order. A null or blank argument, or one left off
 * the end, takes its default. The functions `"functions"`, `"arguments"` and `"options"` list the catalogue.
 */
esg_status esg_call(const char *function,
                    const struct esg_table *const *arguments,
                    size_t n_arguments,
                    struct esg_table **out);

/**
 * Makes a table of blanks.
 */
esg_status esg_table_new(size_t rows, size_t columns, struct esg_table **out);

/**
 * Makes a table of `rows` by `columns` numbers. NaN becomes a missing cell.
 */
esg_status esg_table_from_numbers(const double *numbers, size_t rows, size_t columns, struct esg_table **out);

/**
 * Makes a table of one text cell: a model's name or JSON, options, or numbers such as `"0.8,1,1.2"`.
 */
esg_status esg_table_from_text(const char *value, struct esg_table **out);

/**
 * Puts a number in a cell. NaN makes it missing.
 */
esg_status esg_table_set_number(struct esg_table *table, size_t row, size_t column, double value);

/**
 * Puts a copy of some text in a cell.
 */
esg_status esg_table_set_text(struct esg_table *table, size_t row, size_t column, const char *value);

/**
 * Gives the table's size, and 1 in `header_rows` if its first row names its columns. Any of the three may be null.
 */
esg_status esg_table_shape(const struct esg_table *table, size_t *rows, size_t *columns, size_t *header_rows);

/**
 * Gives what a cell holds, as one of the `ESG_CELL_` codes.
 */
esg_status esg_table_kind(const struct esg_table *table, size_t row, size_t column, int32_t *out);

/**
 * Gives the number in a cell. Any other kind of cell is an error.
 */
esg_status esg_table_number(const struct esg_table *table, size_t row, size_t column, double *out);

/**
 * Gives a cell as text. A number has the digits that read back to the same bits.
 */
esg_status esg_table_text(const struct esg_table *table,
                          size_t row,
                          size_t column,
                          char *buffer,
                          size_t capacity,
                          size_t *length);

/**
 * Copies every cell, header included, into `out`. Cells that hold no number become NaN: ask for their kind.
 */
esg_status esg_table_numbers(const struct esg_table *table, double *out, size_t out_len);

/**
 * Frees a table. Null is harmless.
 */
void esg_table_free(struct esg_table *table);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* ESGKIT_H */
