/* host.exe XLL MODE, where MODE is
 *   a check's name  runs that check of checks.c;
 *   evaluate        reads a call from each line (a name and text arguments, with tabs between) and writes its result
 *                   as a line of JSON, in which a number is its bits and an error is null;
 *   time            times a sheet of 10,000 put formulas.
 */

#include "excel.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST_LINE = 100000, FORMULAS = 10000 };

static void write_cell(const XLOPER12 *cell) {
    if (cell->xltype == xltypeNum) {
        uint32_t halves[2];
        memcpy(halves, &cell->val.num, sizeof halves);
        printf("{\"bits\":\"%08x%08x\"}", halves[1], halves[0]);
    } else if (cell->xltype == xltypeStr) {
        putchar('"');
        for (int i = 1; i <= cell->val.str[0]; i++) printf("\\u%04x", cell->val.str[i]);
        putchar('"');
    } else {
        printf("null");
    }
}

static void write_result(XLOPER12 result) {
    if (result.xltype == xltypeErr) result = why(0, 0, 0);
    BOOL is_array = result.xltype == xltypeMulti;
    int rows = is_array ? result.val.array.rows : 1, columns = is_array ? result.val.array.columns : 1;
    for (int i = 0; i < rows * columns; i++) {
        printf(i == 0 ? "[[" : i % columns == 0 ? "],[" : ",");
        write_cell(is_array ? &result.val.array.lparray[i] : &result);
    }
    printf("]]\n");
    discard(result);
}

static void evaluate(void) {
    static char line[LONGEST_LINE];
    static WCHAR wide[LONGEST_LINE];
    while (fgets(line, sizeof line, stdin)) {
        XLOPER12 given[MOST_ARGUMENTS];
        int count = 0;
        line[strcspn(line, "\r\n")] = 0;
        CHECK(MultiByteToWideChar(CP_UTF8, 0, line, -1, wide, LONGEST_LINE));
        for (WCHAR *tab = wcschr(wide, L'\t'), *next; tab; tab = next) {
            *tab = 0;
            if ((next = wcschr(tab + 1, L'\t'))) *next = 0;
            CHECK(count < MOST_ARGUMENTS);
            given[count++] = tab[1] ? text(tab + 1) : left_out();
        }
        write_result(call(wide, count, given));
        while (count > 0) discard(given[--count]);
    }
}

static XLOPER12 timed_model;
static void *direct_model;
static int(WINAPI *direct_put)(void *, double, double, double, double, double, double *);
static volatile LONG next_formula;

static DWORD WINAPI calculate_puts(void *unused) {
    (void)unused;
    for (LONG row; (row = InterlockedIncrement(&next_formula)) <= FORMULAS;) {
        select_cells(0, WATCHED_ROWS + row, 0, 1);
        XLOPER12 strike = number(50 + 0.01 * row);
        if (timed_model.xltype == xltypeMissing) {
            CHECK(direct_put(direct_model, 100, strike.val.num, 10, 0.06, 0, &(double){0}) == 0);
        } else {
            CHECK(CALL(L"ESG.PUT_PRICE", timed_model, number(100), strike, number(10), number(0.06)).xltype == xltypeNum);
        }
    }
    return 0;
}

static double seconds(void) {
    LARGE_INTEGER ticks, rate;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return (double)ticks.QuadPart / (double)rate.QuadPart;
}

static void time_sheet(const char *label, XLOPER12 model, int threads) {
    double best = 1e9;
    timed_model = model;
    for (int run = 0; run < 5; run++) {
        HANDLE started[MAXIMUM_WAIT_OBJECTS];
        double start = seconds();
        next_formula = 0;
        for (int i = 0; i < threads; i++) started[i] = CreateThread(NULL, 0, calculate_puts, NULL, 0, NULL);
        CHECK(WaitForMultipleObjects(threads, started, TRUE, INFINITE) == WAIT_OBJECT_0);
        double taken = seconds() - start;
        best = taken < best ? taken : best;
    }
    printf("%d ten-year puts, %s, %d thread(s): %.0f ms, best of 5\n", FORMULAS, label, threads, 1000 * best);
}

static void time_sheets(void) {
    XLOPER12 preset = text(L"hardy-tse"), block = CALL(L"ESG.FIT", text(L"sample:us_market"), text(L"rsln2"));
    direct_put = (int(WINAPI *)(void *, double, double, double, double, double, double *))add_in_export("vba_esg_put_price");
    CHECK(((int(WINAPI *)(const char *, void **))add_in_export("vba_esg_model_new"))("sample:us_market_rsln2", &direct_model) == 0);
    for (int threads = 1; threads <= 2; threads++) {
        time_sheet("a preset", preset, threads);
        time_sheet("a fitted block", block, threads);
        time_sheet("esg_put_price directly", left_out(), threads);
    }
}

int wmain(int count, WCHAR **words) {
    CHECK(count == 3);
    load_add_in(words[1]);
    if (wcscmp(words[2], L"evaluate") == 0) {
        evaluate();
    } else if (wcscmp(words[2], L"time") == 0) {
        time_sheets();
    } else {
        CHECK(run_check(words[2], words[1]));
    }
    remove_add_in();
    return 0;
}
