/* What the add-in must do. Each check is a process of its own, so values that are made once are not freed. */

#include "excel.h"

#include <math.h>
#include <stdio.h>
#include <tlhelp32.h>

enum { THREADS = 8, MONTHS = 600 };

static const WCHAR *add_in_path;

static XLOPER12 *cell(XLOPER12 array, int row, int column) {
    CHECK(array.xltype == xltypeMulti && row < array.val.array.rows && column < array.val.array.columns);
    return &array.val.array.lparray[row * array.val.array.columns + column];
}

static XLOPER12 put(XLOPER12 model, XLOPER12 strike, XLOPER12 years) {
    return CALL(L"ESG.PUT_PRICE", model, number(100), strike, years, number(0.06));
}

/* Hardy's ten-year put at the money is 1.800. */
static BOOL is_hardys_put(XLOPER12 model) {
    XLOPER12 price = put(model, number(100), number(10));
    return price.xltype == xltypeNum && fabs(price.val.num - 1.800) < 5e-4;
}

static void expect_error(XLOPER12 result, int code, const WCHAR *words) {
    XLOPER12 reason = why(0, 0, 0);
    if (!mentions(&reason, words)) fprintf(stderr, "the reason is: %.*ls\n", reason.val.str[0], reason.val.str + 1);
    CHECK(is_error(&result, code) && mentions(&reason, words));
}

/* Returns, from `first` on, in a row or column that is otherwise blank. */
static XLOPER12 returns(int rows, int columns, int first) {
    XLOPER12 path = CALL(L"ESG.SIMULATE_PATH", text(L"hardy-tse"), number(1), number(0), number(MONTHS),
                         text(L"series=log_return"));
    XLOPER12 data = range(rows, columns);
    for (int i = 0; i < MONTHS; i++) data.val.array.lparray[first + i] = *cell(path, i + 1, 1);
    return data;
}

static XLOPER12 fit(XLOPER12 data) {
    return CALL(L"ESG.FIT", data, text(L"rsln2"), text(L"input=log_returns;periods_per_year=12"));
}

static void registration(void) {
    XLOPER12 listing = call(L"ESG.FUNCTIONS", 0, NULL), one = number(1), two = number(2);
    /* The listing has a header, and has neither ESG.WHY nor ESG.NOTES. */
    CHECK(registration_count == listing.val.array.rows + 1 && find_registration(L"ESG.WHY"));
    const WCHAR *topic = find_registration(L"ESG.FIT")->help_topic;
    CHECK(!topic[0] || (wcsncmp(topic, L"https://", 8) == 0 && wcsstr(topic, L"/esgkit-help.html#ESG.FIT!0")));
    typedef XLOPER12 *(WINAPI * Describe)(XLOPER12 *);
    Describe describe = (Describe)add_in_export("xlAddInManagerInfo12");
    CHECK(mentions(describe(&one), L"esgkit") && is_error(describe(&two), xlerrValue));
    /* The user opens it again, then starts to quit and cancels. */
    CHECK(run_hook("xlAutoOpen") == 1 && run_hook("xlAutoClose") == 1);
    CHECK(registration_count == listing.val.array.rows + 1 && is_hardys_put(text(L"hardy-tse")));
}

static void grids(void) {
    XLOPER12 model = text(L"hardy-tse"), strikes = range(1, 3), years = range(SHEET_ROWS, 1);
    for (int j = 0; j < 3; j++) *cell(strikes, 0, j) = number(80 + 20 * j);
    *cell(years, 0, 0) = number(1);
    *cell(years, 1, 0) = (XLOPER12){.val.w = 10, .xltype = xltypeInt};
    XLOPER12 grid = put(model, strikes, years), corner = put(model, number(120), number(10));
    CHECK(grid.val.array.rows == 2 && grid.val.array.columns == 3 && is_same(cell(grid, 1, 2), &corner));
    *cell(strikes, 0, 1) = *cell(strikes, 0, 2) = (XLOPER12){.xltype = xltypeNil};
    expect_error(put(model, strikes, years), xlerrValue, L"blank");
}

static void ranges(void) {
    XLOPER12 expected = fit(returns(MONTHS, 1, 0)), whole = returns(SHEET_ROWS, 1, 1);
    CHECK(mentions(cell(expected, 1, 1), L"rsln2"));
    *cell(whole, 0, 0) = text(L"log_return");
    XLOPER12 from_row = fit(returns(1, 16384, 0)), from_whole = fit(whole);
    CHECK(is_same(&from_row, &expected) && is_same(&from_whole, &expected));

    *cell(whole, 99, 0) = (XLOPER12){.xltype = xltypeNil};
    expect_error(fit(whole), xlerrValue, L"row 100");
    *cell(whole, 99, 0) = text(L"h\u00e9las \U0001F4C9");
    expect_error(fit(whole), xlerrValue, L"h\u00e9las \U0001F4C9");
    *cell(whole, 99, 0) = (XLOPER12){.val.xbool = FALSE, .xltype = xltypeBool};
    expect_error(fit(whole), xlerrValue, L"row 100");
    *cell(whole, 99, 0) = error_value(xlerrDiv0);
    expect_error(fit(whole), xlerrDiv0, L"row 100, column 1 of data holds #DIV/0!");
    *cell(whole, 99, 0) = number(0);
    *cell(whole, MONTHS, 0) = error_value(xlerrNA);
    expect_error(fit(whole), xlerrNA, L"#N/A");

    for (int i = 0; i < SHEET_ROWS; i++) *cell(whole, i, 0) = number(i % 2 ? 0.03 : -0.01);
    XLOPER12 full = CALL(L"ESG.FIT", whole, text(L"iln"), text(L"input=log_returns;periods_per_year=12"));
    CHECK(CALL(L"ESG.MODEL_GET", full, text(L"n")).val.num == SHEET_ROWS);
    CHECK(fabs(CALL(L"ESG.MODEL_GET", full, text(L"mu")).val.num - 0.01) < 1e-9);
}

static void models(void) {
    XLOPER12 block = fit(returns(MONTHS, 1, 0)), before = put(block, number(100), number(10));
    /* A saved workbook keeps nothing but the block's cells. */
    remove_add_in();
    load_add_in(add_in_path);
    XLOPER12 after = put(block, number(100), number(10));
    CHECK(before.xltype == xltypeNum && is_same(&before, &after));

    XLOPER12 typed = range(5, 2), change = range(1, 2), preset = text(L"hardy-tse");
    *cell(typed, 0, 0) = text(L"model"), *cell(typed, 0, 1) = text(L"iln");
    *cell(typed, 1, 0) = text(L"mu"), *cell(typed, 1, 1) = number(0.01);
    *cell(typed, 2, 0) = text(L"sigma"), *cell(typed, 2, 1) = number(0.05);
    XLOPER12 implied = CALL(L"ESG.IMPLIED_VOLATILITY", typed, number(100), number(100), number(1), number(0.06));
    CHECK(fabs(implied.val.num - 0.05 * sqrt(12)) < 1e-9);

    *cell(change, 0, 0) = text(L"sigma2"), *cell(change, 0, 1) = number(0.12);
    CHECK(is_hardys_put(preset) && is_hardys_put(CALL(L"ESG.MODEL", preset)));
    CHECK(put(CALL(L"ESG.MODEL", preset, change), number(100), number(10)).val.num > 2);
}

static void reasons(void) {
    XLOPER12 model = text(L"hardy-tse"), wrong = text(L"no-such-model"), one = number(1);
    expect_error(put(wrong, one, one), xlerrValue, L"ESG.PUT_PRICE: ");
    select_cells(1, 0, 0, 1);
    put(model, left_out(), one);
    XLOPER12 here = why(1, 0, 0), there = why(0, 0, 0);
    CHECK(mentions(&here, L"strike is missing") && mentions(&there, L"no-such-model"));

    select_cells(0, 0, 0, 1);
    expect_error(put(CALL(L"ESG.MODEL", wrong), one, one), xlerrValue, L"ESG.MODEL: ");
    expect_error(put(CALL(L"ESG.MODEL", model), error_value(xlerrValue), one), xlerrValue, L"strike holds #VALUE!");
    expect_error(put(model, number(NAN), one), xlerrNum, L"not finite");
    CHECK(is_hardys_put(model) && why(0, 0, 0).val.str[0] == 0);

    select_cells(0, 5, 3, 10);
    CALL(L"ESG.MODEL", wrong);
    XLOPER12 in_array_formula = why(0, 9, 3), not_a_cell = CALL(L"ESG.WHY", one);
    CHECK(mentions(&in_array_formula, L"no-such-model") && mentions(&not_a_cell, L"reference"));
}

static BOOL says(const WCHAR *words, BOOL warnings_only) {
    XLOPER12 said = notes(0, 0, 0, warnings_only);
    return *words ? mentions(&said, words) : said.val.str[0] == 0;
}

static void warnings(void) {
    XLOPER12 odd = text(L"iln;mu=0.08;sigma=0.04"), sound = text(L"hardy-tse"), one = number(1);
    CHECK(says(L"no record", TRUE));
    put(odd, one, one);
    CHECK(says(L"warning: mu is 0.08", TRUE) && says(L"warning: mu is 0.08", FALSE));
    put(sound, one, one);
    CHECK(says(L"", FALSE));
    fit(text(L"sample:us_market"));
    CHECK(says(L"read column", FALSE) && says(L"", TRUE));

    /* Two calls in one formula, and then a new formula that nothing has asked about. */
    put(odd, one, one), put(sound, one, one);
    CHECK(says(L"warning: mu", TRUE));
    put(odd, one, one);
    Sleep(600);
    put(sound, one, one);
    CHECK(says(L"", FALSE));
    type_number(0, 0, 0, 5);
    CHECK(says(L"no record", FALSE));

    expect_error(CALL(L"ESG.PUT_PRICE", odd, one, one, one, number(0), left_out(), text(L"strict=true")), xlerrValue, L"mu is");
    expect_error(put(sound, text(L"2,5"), one), xlerrValue, L"one number or a list");
    put(sound, text(L"2, 5"), one);
    CHECK(says(L"", TRUE));
}

static BOOL row_says(int row, const WCHAR *words) {
    select_cells(0, row, 9, 1);
    XLOPER12 said = notes(0, row, 0, FALSE);
    return mentions(&said, words);
}

static void moved_cells(void) {
    /* Both blocks start with the same cell, and so do both formulas that work further on a price. */
    const WCHAR *models[] = {L"iln;mu=0.08;sigma=0.04", L"iln;mu=0.09;sigma=0.04"};
    for (int row = 0; row < 2; row++) {
        select_cells(0, row, 0, 1);
        CALL(L"ESG.MODEL", text(models[row]));
        select_cells(0, 4 + row, 0, 1);
        put(text(models[row]), number(1), number(1));
        type_number(0, 4 + row, 0, 7);
    }
    CHECK(row_says(4, L"mu is 0.08"));
    Sleep(600);
    CHECK(row_says(0, L"mu is 0.08") && row_says(1, L"mu is 0.09") && row_says(4, L"mu is 0.08"));
    insert_row(0);
    CHECK(row_says(1, L"no record") && row_says(5, L"no record"));
}

/* Minutes of work, with a small result. */
static XLOPER12 long_call(double scenarios) {
    return CALL(L"ESG.SIMULATE", text(L"iln;mu=0;sigma=0.001"), number(1), left_out(), number(scenarios),
                number(100000), text(L"every=100000"));
}

/* The host fails if it is called again after it has aborted. */
static void aborts(void) {
    enum { xlCoerce = 0x4002, xlAbort = 0x4006, xlfCounta = 169, xlfDate = 65 };
    XLOPER12 columns = on_sheet(returns(MONTHS, 1, 0), SHEET_ROWS, 1);
    const int functions[] = {xlCoerce, xlfCounta, xlfDate};
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++) {
        aborted_function = functions[i];
        CHECK(fit(columns).xltype == xltypeErr);
    }
    aborted_function = xlAbort;
    XLOPER12 stopped = long_call(1e6);
    CHECK(is_error(&stopped, xlerrNull));
    aborted_function = 0;
    CHECK(fit(columns).xltype == xltypeMulti);
}

static void references(void) {
    XLOPER12 data = returns(MONTHS, 1, 0), expected = fit(data), columns = on_sheet(data, SHEET_ROWS, 7);
    XLOPER12 fitted = fit(columns);
    CHECK(is_same(&fitted, &expected) && largest_reply == 2 * MONTHS);
    is_sheet_dirty = TRUE;
    CHECK(fit(columns).xltype == xltypeErr);
    is_sheet_dirty = FALSE;

    /* A value far below the others is still seen. */
    XLOPER12 stray = returns(500000, 1, 0);
    *cell(stray, 499999, 0) = error_value(xlerrDiv0);
    expect_error(fit(on_sheet(stray, SHEET_ROWS, 1)), xlerrDiv0, L"row 500000");
    expect_error(fit(on_sheet(range(1, 1), SHEET_ROWS, 16384)), xlerrValue, L"missing or empty");
    columns.val.mref.lpmref->count = 2;
    expect_error(fit(columns), xlerrValue, L"one rectangle");

    /* A block that is typed over is not taken for the one before. */
    XLOPER12 block = CALL(L"ESG.MODEL", text(L"hardy-tse")), model = on_sheet(block, 100, 2);
    CHECK(is_hardys_put(model) && is_hardys_put(model) && mentions(cell(block, 3, 0), L"sigma1"));
    *cell(block, 3, 1) = number(0.06);
    CHECK(put(model, number(100), number(10)).val.num > 2);
}

static void date_systems(void) {
    enum { DAYS = 20, FIRST_OF_2007 = 39083 };
    XLOPER12 prices = range(DAYS + 1, 2), options = range(1, 2);
    *cell(prices, 0, 0) = text(L"date"), *cell(prices, 0, 1) = text(L"close");
    for (is_1904 = FALSE; is_1904 <= TRUE; is_1904++) {
        int first = FIRST_OF_2007 - 1462 * is_1904;
        for (int i = 1; i <= DAYS; i++) *cell(prices, i, 0) = number(first + i - 1), *cell(prices, i, 1) = number(100 + i);
        CHECK(mentions(cell(CALL(L"ESG.TIDY", prices), 1, 0), L"2007-01-01"));
        CHECK(says(is_1904 ? L"from 1904" : L"from 1900", FALSE) && says(L"", TRUE));
        *cell(options, 0, 0) = text(L"from"), *cell(options, 0, 1) = number(first + 4);
        CHECK(mentions(cell(CALL(L"ESG.TIDY", prices, options), 1, 0), L"2007-01-05"));
        CHECK(mentions(cell(CALL(L"ESG.TIDY", prices, text(L"date_system=1900")), 1, 0), is_1904 ? L"2002" : L"2007"));
        says(L"", FALSE);
    }
    XLOPER12 linked = on_sheet(prices, DAYS + 1, 2);
    CHECK(mentions(cell(CALL(L"ESG.TIDY", linked), 1, 0), L"2007-01-01"));
    is_data_elsewhere = TRUE;
    expect_error(CALL(L"ESG.TIDY", linked), xlerrValue, L"date_system=1904");
    CHECK(mentions(cell(CALL(L"ESG.TIDY", linked, text(L"date_system=1904")), 1, 0), L"2007-01-01"));
    CHECK(CALL(L"ESG.OPTIONS", text(L"ESG.FIT")).xltype == xltypeMulti);
}

static void write_file(const WCHAR *path, const char *contents) {
    FILE *file = _wfopen(path, L"w");
    CHECK(file && fputs(contents, file) >= 0 && fclose(file) == 0);
}

static double first_price(void) { return cell(CALL(L"ESG.READ", text(L"prices.csv")), 1, 0)->val.num; }

static void relative_paths(void) {
    static WCHAR name[2 * MAX_PATH];
    GetModuleFileNameW(NULL, name, MAX_PATH);
    wcsrchr(name, L'\\')[1] = 0;
    CHECK(SetCurrentDirectoryW(name));
    CreateDirectoryW(L"book [1]", NULL);
    write_file(L"prices.csv", "close\n1\n"), write_file(L"book [1]\\prices.csv", "close\n2\n");
    workbook_name = wcscat(name, L"book [1]\\[Book.xlsx]First");
    CHECK(first_price() == 2 && says(L"", TRUE));
    expect_error(CALL(L"ESG.READ", text(L"absent.csv")), xlerrValue, L"book [1]");
    write_file(L"book [1]\\theirs.csv", "scenario,year,level\n1,1,43\n");
    XLOPER12 set = CALL(L"ESG.IMPORT", text(L"theirs.csv"), text(L"theirs"), text(L"measure=real_world;input=values"));
    CHECK(cell(CALL(L"ESG.SIMULATE_PATH", set, number(0), number(1), number(1)), 1, 1)->val.num == 43);
    CHECK(DeleteFileW(L"book [1]\\prices.csv"));
    expect_error(CALL(L"ESG.READ", text(L"prices.csv")), xlerrValue, L"book [1]");
    workbook_name = L"https://example.invalid/Documents/[Book.xlsx]First";
    expect_error(CALL(L"ESG.READ", text(L"prices.csv")), xlerrValue, L"full path");
}

static void sheet_limits(void) {
    XLOPER12 model = text(L"iln;mu=0;sigma=0.001"), one = number(1), none = left_out();
    /* If the work had begun, Esc would have stopped it. */
    is_escape_pressed = TRUE;
    expect_error(CALL(L"ESG.SIMULATE", model, one, none, number(500000), number(360)), xlerrNum, L"1048576");
    expect_error(CALL(L"ESG.SIMULATE", model, one, none, one, number(16384), text(L"layout=wide")), xlerrNum, L"16384");
    is_escape_pressed = FALSE;
    XLOPER12 tallest = CALL(L"ESG.SIMULATE", model, one, none, number(SHEET_ROWS - 1), one);
    CHECK(tallest.xltype == xltypeMulti && tallest.val.array.rows == SHEET_ROWS);
}

static DWORD WINAPI press_escape_soon(void *delay) {
    Sleep((DWORD)(uintptr_t)delay);
    is_escape_pressed = TRUE;
    return 0;
}

static void expect_to_run_until_escape(void) {
    CHECK(CreateThread(NULL, 0, press_escape_soon, (void *)500, 0, NULL));
    expect_error(long_call(1e6), xlerrNull, L"Esc");
    is_escape_pressed = FALSE;
}

static void escape(void) {
    expect_to_run_until_escape();
    CHECK(long_call(1).xltype == xltypeMulti);
}

static HWND window(const WCHAR *class_name, HWND parent) {
    RegisterClassW(&(WNDCLASSW){.lpfnWndProc = DefWindowProcW, .lpszClassName = class_name});
    DWORD style = WS_VISIBLE | (parent ? WS_CHILD : WS_POPUP);
    HWND made = CreateWindowW(class_name, L"", style, 0, 0, 10, 10, parent, NULL, NULL, NULL);
    CHECK(made);
    return made;
}

static void wizard(void) {
    HWND dialog = window(L"bosa_sdm_XL9", NULL);
    /* Until it has five edit boxes and a scroll bar, it is some other dialog. */
    window(L"EDTBX", dialog);
    expect_to_run_until_escape();
    for (int i = 1; i < 5; i++) window(L"EDTBX", dialog);
    expect_to_run_until_escape();
    window(L"ScrollBar", dialog);
    expect_error(long_call(1e6), xlerrNull, L"wizard");
    CHECK(is_hardys_put(text(L"hardy-tse")));
    window(L"EDTBX", dialog);
    expect_to_run_until_escape();
}

static XLOPER12 shared_model, expected_paths[THREADS];

static XLOPER12 scenarios_of(int thread) {
    return CALL(L"ESG.SIMULATE", shared_model, number(thread), left_out(), number(20), number(12));
}

static void own_mistake(int thread, int round, WCHAR out[32]) { swprintf(out, 32, L"wrong_%d_%d_", thread, round); }

static DWORD WINAPI calculate(void *index) {
    int thread = (int)(uintptr_t)index;
    for (int round = 0; round < 10 * WATCHED_ROWS; round++) {
        WCHAR mistake[32];
        own_mistake(thread, round, mistake);
        select_cells(thread % SHEETS, round % WATCHED_ROWS, thread / SHEETS, 1);
        XLOPER12 paths = scenarios_of(thread), failed = put(text(mistake), number(1), number(1));
        XLOPER12 reason = why(thread % SHEETS, round % WATCHED_ROWS, thread / SHEETS);
        CHECK(is_same(&paths, &expected_paths[thread]) && is_error(&failed, xlerrValue) && mentions(&reason, mistake));
        discard(paths);
    }
    return 0;
}

static void threads(void) {
    HANDLE started[THREADS];
    shared_model = fit(returns(MONTHS, 1, 0));
    for (int i = 0; i < THREADS; i++) CHECK((expected_paths[i] = scenarios_of(i)).xltype == xltypeMulti);
    for (uintptr_t i = 0; i < THREADS; i++) CHECK((started[i] = CreateThread(NULL, 0, calculate, (void *)i, 0, NULL)));
    CHECK(WaitForMultipleObjects(THREADS, started, TRUE, INFINITE) == WAIT_OBJECT_0);
    /* Excel may run ESG.WHY on any thread. */
    for (int i = 0; i < THREADS; i++) {
        WCHAR mistake[32];
        own_mistake(i, 9 * WATCHED_ROWS, mistake);
        XLOPER12 reason = why(i % SHEETS, 0, i / SHEETS);
        CHECK(mentions(&reason, mistake));
    }
}

static int thread_count(void) {
    HANDLE snapshot = CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0);
    THREADENTRY32 entry = {.dwSize = sizeof entry};
    int count = 0;
    for (BOOL more = Thread32First(snapshot, &entry); more; more = Thread32Next(snapshot, &entry)) {
        count += entry.th32OwnerProcessID == GetCurrentProcessId();
    }
    CloseHandle(snapshot);
    return count;
}

static DWORD WINAPI calculate_until_escape(void *index) {
    select_cells(0, (int)(uintptr_t)index, 0, 1);
    return long_call(1e5).xltype;
}

static void thread_budget(void) {
    HANDLE started[THREADS];
    SYSTEM_INFO system;
    GetSystemInfo(&system);
    int before = thread_count(), helpers = 0, cores = (int)system.dwNumberOfProcessors;
    for (uintptr_t i = 0; i < THREADS; i++) started[i] = CreateThread(NULL, 0, calculate_until_escape, (void *)i, 0, NULL);
    for (int look = 0; look < 10 || (look < 300 && cores > 1 && helpers == 0); look++) {
        Sleep(100);
        int now = thread_count() - before - THREADS;
        helpers = max(helpers, now);
    }
    is_escape_pressed = TRUE;
    CHECK(WaitForMultipleObjects(THREADS, started, TRUE, INFINITE) == WAIT_OBJECT_0);
    CHECK(helpers < cores && (helpers > 0 || cores == 1));
}

static long long heap_in_use(void) {
    HANDLE heaps[32];
    long long bytes = 0;
    DWORD count = GetProcessHeaps(32, heaps);
    CHECK(count <= 32);
    for (DWORD i = 0; i < count; i++) {
        PROCESS_HEAP_ENTRY entry = {0};
        CHECK(HeapLock(heaps[i]));
        while (HeapWalk(heaps[i], &entry)) bytes += entry.wFlags & PROCESS_HEAP_ENTRY_BUSY ? entry.cbData : 0;
        HeapUnlock(heaps[i]);
    }
    return bytes;
}

/* Five calls a round, which give a number, an array, text and an error, and ask why. */
static void call_in_rounds(int rounds, XLOPER12 model, XLOPER12 block) {
    for (int round = 0; round < rounds; round++) {
        select_cells(0, round % WATCHED_ROWS, 0, 1);
        CHECK(put(block, number(100), number(1)).xltype == xltypeNum);
        discard(CALL(L"ESG.SIMULATE_PATH", model, number(1), number(round), number(3)));
        discard(CALL(L"ESG.MODEL_JSON", model));
        CHECK(put(model, number(-1), number(1)).xltype == xltypeErr);
        discard(why(0, round % WATCHED_ROWS, 0));
    }
}

static void memory(void) {
    XLOPER12 model = text(L"hardy-tse"), block = CALL(L"ESG.MODEL", model);
    /* On a busy machine any call may last long enough to look for the wizard, and the first look costs memory. */
    expect_to_run_until_escape();
    call_in_rounds(200, model, block);
    long long before = heap_in_use();
    call_in_rounds(20000, model, block);
    long long growth = heap_in_use() - before;
    printf("100000 calls grew the heap by %.0f bytes\n", (double)growth);
    CHECK(growth < 4096);
    /* The measure does see the add-in's memory. */
    for (int i = 0; i < 1000; i++) call_raw(L"ESG.MODEL", 1, &model);
    CHECK(heap_in_use() - before > 100000);
}

static HANDLE has_called, is_unloaded;

static void call_on_own_threads(void) {
    XLOPER12 paths = CALL(L"ESG.SIMULATE", text(L"hardy-tse"), number(1), left_out(), number(20000), number(120),
                          text(L"threads=4;every=120"));
    CHECK(paths.xltype == xltypeMulti);
    discard(paths);
}

static DWORD WINAPI outlive_add_in(void *unused) {
    (void)unused;
    call_on_own_threads();
    CHECK(SetEvent(has_called) && WaitForSingleObject(is_unloaded, INFINITE) == WAIT_OBJECT_0);
    return 0;
}

/* Excel's calculation threads end after the add-in has gone. */
static void reloading(void) {
    has_called = CreateEventW(NULL, FALSE, FALSE, NULL), is_unloaded = CreateEventW(NULL, FALSE, FALSE, NULL);
    for (int round = 0; round < 5; round++) {
        HANDLE thread = CreateThread(NULL, 0, outlive_add_in, NULL, 0, NULL);
        CHECK(WaitForSingleObject(has_called, INFINITE) == WAIT_OBJECT_0);
        call_on_own_threads();
        remove_add_in();
        CHECK(SetEvent(is_unloaded) && WaitForSingleObject(thread, INFINITE) == WAIT_OBJECT_0);
        load_add_in(add_in_path);
        CHECK(is_hardys_put(text(L"hardy-tse")));
    }
}

/* As VBA calls: stdcall, with doubles and 64-bit integers on the stack. */
static void stdcall_twins(void) {
    typedef int(WINAPI * ModelNew)(const char *, void **);
    typedef int(WINAPI * PutPrice)(void *, double, double, double, double, double, double *);
    typedef int(WINAPI * SimulatePath)(void *, uint64_t, uint64_t, size_t, const char *, double *, size_t);
    void *model;
    double price, path[3];
    CHECK(((ModelNew)add_in_export("vba_esg_model_new"))("hardy-tse", &model) == 0);
    CHECK(((PutPrice)add_in_export("vba_esg_put_price"))(model, 100, 100, 10, 0.06, 0, &price) == 0);
    CHECK(((SimulatePath)add_in_export("vba_esg_simulate_path"))(model, UINT64_MAX, 1ULL << 40, 3, NULL, path, 3) == 0);
    /* A Double on a 32-bit stack is aligned to only 4 bytes. */
    _Alignas(8) char stack[4 + sizeof path];
    double *shifted = (double *)(uintptr_t)(stack + 4);
    CHECK(((PutPrice)add_in_export("vba_esg_put_price"))(model, 100, 100, 10, 0.06, 0, shifted) == 0);
    CHECK(memcmp(stack + 4, &price, sizeof price) == 0);
    CHECK(((SimulatePath)add_in_export("vba_esg_simulate_path"))(model, UINT64_MAX, 1ULL << 40, 3, NULL, shifted, 3) == 0);
    CHECK(memcmp(stack + 4, path, sizeof path) == 0);
    ((void(WINAPI *)(void *))add_in_export("vba_esg_model_free"))(model);
    XLOPER12 in_cells = CALL(L"ESG.SIMULATE_PATH", text(L"hardy-tse"), text(L"18446744073709551615"),
                             number(1099511627776.0), number(3));
    CHECK(fabs(price - 1.800) < 5e-4 && path[2] == cell(in_cells, 3, 1)->val.num);
}

/* Another add-in has left traps on, rounding upward and tiny numbers flushed. Excel's callback checks its state too. */
static void float_state(void) {
    XLOPER12 data = on_sheet(returns(MONTHS, 1, 0), MONTHS, 1), model = text(L"hardy-tse"), one = number(1);
    XLOPER12 many = number(2000), options = text(L"every=120;threads=4"), steps = number(120), none = left_out();
    XLOPER12 fitted = fit(data), paths = CALL(L"ESG.SIMULATE", model, one, none, many, steps, options);
    unsigned usual = _mm_getcsr();
    unsigned short usual_x87, hostile_x87 = 0x0872, x87_after;
    __asm__ volatile("fnstcw %0; fnclex; fldcw %1" : "=m"(usual_x87) : "m"(hostile_x87));
    _mm_setcsr(required_controls = 0xd940);
    XLOPER12 fitted_again = fit(data), paths_again = CALL(L"ESG.SIMULATE", model, one, none, many, steps, options);
    BOOL has_no_warning = says(L"", TRUE);
    unsigned after = _mm_getcsr() & CONTROL_BITS;
    __asm__ volatile("fnstcw %0; fldcw %1" : "=m"(x87_after) : "m"(usual_x87));
    _mm_setcsr(usual);
    CHECK(after == required_controls && x87_after == hostile_x87 && has_no_warning);
    required_controls = 0;
    CHECK(is_same(&fitted, &fitted_again) && is_same(&paths, &paths_again));
}

BOOL run_check(const WCHAR *name, const WCHAR *path) {
    static const struct {
        const WCHAR *name;
        void (*run)(void);
    } checks[] = {
        {L"registration", registration}, {L"grids", grids},     {L"ranges", ranges},
        {L"models", models},             {L"reasons", reasons}, {L"sheet_limits", sheet_limits},
        {L"escape", escape},             {L"wizard", wizard},   {L"threads", threads},
        {L"memory", memory},             {L"reloading", reloading}, {L"stdcall_twins", stdcall_twins},
        {L"warnings", warnings},         {L"references", references}, {L"date_systems", date_systems},
        {L"relative_paths", relative_paths}, {L"thread_budget", thread_budget}, {L"float_state", float_state},
        {L"moved_cells", moved_cells},   {L"aborts", aborts},
    };
    add_in_path = path;
    for (size_t i = 0; i < sizeof checks / sizeof *checks; i++) {
        if (wcscmp(checks[i].name, name) != 0) continue;
        checks[i].run();
        return TRUE;
    }
    return FALSE;
}
