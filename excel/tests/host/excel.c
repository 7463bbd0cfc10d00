/* Excel's side of the C API: loading, registration, the callback and calls from cells. */

#include "excel.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { xlfDate = 65, xlfSetName = 88, xlfCaller = 89, xlfCell = 125, xlfRegister = 149, xlfCounta = 169 };
enum { xlfUnregister = 201, xlretAbort = 1, xlretUncalced = 64 };
enum { xlFree = 0x4000, xlCoerce = 0x4002, xlSheetId = 0x4004, xlSheetNm = 0x4005 };
enum { xlAbort = 0x4006, xlGetName = 0x4009 };
enum { MOST_REGISTRATIONS = 1000, FIRST_SHEET_ID = 7000, DATA_SHEET_ID = FIRST_SHEET_ID + SHEETS };

Registration registrations[MOST_REGISTRATIONS];
int registration_count;
volatile LONG unfreed_replies, is_escape_pressed;
BOOL is_1904, is_sheet_dirty, is_data_elsewhere;
int aborted_function;
const WCHAR *workbook_name = L"";
int largest_reply;

static HMODULE add_in;
static XLOPER12 add_in_path;
static void(WINAPI *auto_free)(XLOPER12 *);
static const WCHAR *const sheet_names[SHEETS] = {L"[Book1]First", L"[Book1]Second"};
/* The result of the formula in each cell near the top. An empty one stands for some text. */
static XLOPER12 shown[SHEETS][WATCHED_ROWS][WATCHED_COLUMNS];
static XLOPER12 sheet_data;

/* Excel accepts a callback only on a thread on which it has called the add-in. */
static _Thread_local enum { OUTSIDE, IN_COMMAND, IN_FUNCTION, IN_UNSAFE_FUNCTION, MUST_RETURN } state;
static _Thread_local int selected_sheet;
static _Thread_local XLREF12 selected;

void fail(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: not true: %s\n", file, line, condition);
    fflush(stderr);
    ExitProcess(1);
}

static void read_text(const XLOPER12 *value, WCHAR out[256]) {
    CHECK(value->xltype == xltypeStr && value->val.str[0] <= 255);
    wmemcpy(out, value->val.str + 1, value->val.str[0]);
    out[value->val.str[0]] = 0;
}

const Registration *find_registration(const WCHAR *name) {
    for (int i = 0; i < registration_count; i++) {
        if (wcscmp(registrations[i].name, name) == 0) return &registrations[i];
    }
    return NULL;
}

void (*add_in_export(const char *name))(void) {
    FARPROC entry = GetProcAddress(add_in, name);
    if (!entry) fail(__FILE__, __LINE__, name);
    return (void (*)(void))entry;
}

/* A name leaves the wizard only by becoming a command. */
static XLOPER12 register_command(XLOPER12 **given) {
    WCHAR name[256];
    read_text(given[3], name);
    const Registration *earlier = find_registration(name);
    CHECK(earlier && is_same(given[0], &add_in_path) && mentions(given[1], L"xlAutoRemove") && given[5]->val.num == 2);
    int id = (int)(earlier - registrations);
    registrations[id].uses++;
    registrations[id].is_in_wizard = FALSE;
    return number(id);
}

static XLOPER12 register_function(int count, XLOPER12 **given) {
    WCHAR export[256], types[256], name[256], names[256], other[256];
    char narrow_export[256];
    CHECK(count >= 11 && count <= 255 && is_same(given[0], &add_in_path));
    read_text(given[1], export);
    read_text(given[2], types);
    read_text(given[3], name);
    read_text(given[4], names);
    CHECK(WideCharToMultiByte(CP_ACP, 0, export, -1, narrow_export, sizeof narrow_export, NULL, NULL));
    FARPROC entry = (FARPROC)add_in_export(narrow_export);

    /* Values or references in and a value out; thread-safe but for two, and neither volatile nor a macro. */
    int arguments = (int)wcsspn(types, L"QU") - 1, named = names[0] != 0;
    CHECK(types[0] == L'Q' && arguments <= MOST_ARGUMENTS);
    CHECK(wcscmp(types + arguments + 1, !wcscmp(name, L"ESG.READ") || !wcscmp(name, L"ESG.IMPORT") ? L"" : L"$") == 0);
    for (const WCHAR *c = names; *c; c++) named += *c == L',';
    CHECK(named == arguments);
    CHECK(wcsncmp(name, L"ESG.", 4) == 0);
    CHECK(wcsspn(name + 4, L"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_") == wcslen(name + 4));
    CHECK(given[5]->xltype == xltypeNum && given[5]->val.num == 1);

    /* A category, a description, a help for each argument, and an empty one to end them. */
    CHECK(count == 11 + arguments);
    for (int i = 6; i < count; i++) {
        if (i == 7 || i == 8) continue;
        read_text(given[i], other);
        CHECK((other[0] == 0) == (i == count - 1));
    }

    const Registration *earlier = find_registration(name);
    int id = earlier ? (int)(earlier - registrations) : registration_count++;
    CHECK(id < MOST_REGISTRATIONS);
    for (int i = 0; i < registration_count; i++) CHECK(i == id || registrations[i].entry != entry);
    registrations[id] = (Registration){.entry = entry, .arguments = arguments, .uses = registrations[id].uses + 1};
    registrations[id].is_in_wizard = TRUE;
    wcscpy(registrations[id].name, name);
    wcscpy(registrations[id].types, types);
    if (given[8]->xltype != xltypeMissing) read_text(given[8], registrations[id].help_topic);
    return number(id);
}

static XLOPER12 reference(int sheet, XLREF12 cells) {
    XLMREF12 *areas = malloc(sizeof *areas);
    CHECK(areas);
    *areas = (XLMREF12){1, {cells}};
    return (XLOPER12){.val.mref = {areas, FIRST_SHEET_ID + sheet}, .xltype = xltypeRef};
}

static XLOPER12 local_reference(XLREF12 cells) { return (XLOPER12){.val.sref = {1, cells}, .xltype = xltypeSRef}; }

XLOPER12 on_sheet(XLOPER12 values, int rows, int columns) {
    sheet_data = values;
    return reference(SHEETS, (XLREF12){0, rows - 1, 0, columns - 1});
}

static BOOL is_data(const XLOPER12 *value) {
    return value->xltype == xltypeRef && value->val.mref.idSheet == DATA_SHEET_ID;
}

/* Counts the cells of the data that a reference covers and that are not blank, and copies them if asked. */
static int visit_data(const XLOPER12 *cells, XLOPER12 *out) {
    XLREF12 at = cells->val.mref.lpmref->reftbl[0];
    int count = 0, width = sheet_data.val.array.columns;
    CHECK(is_data(cells) && at.rwFirst == 0 && at.colFirst == 0);
    for (int row = 0; row <= at.rwLast && row < sheet_data.val.array.rows; row++) {
        for (int column = 0; column <= at.colLast && column < width; column++) {
            const XLOPER12 *cell = &sheet_data.val.array.lparray[row * width + column];
            count += cell->xltype != xltypeNil;
            if (out) out[row * (at.colLast + 1) + column] = copy(cell);
        }
    }
    return count;
}

static XLOPER12 data_at(const XLOPER12 *cells) {
    XLREF12 at = cells->val.mref.lpmref->reftbl[0];
    XLOPER12 values = range(at.rwLast + 1, at.colLast + 1);
    largest_reply = max(largest_reply, (at.rwLast + 1) * (at.colLast + 1));
    visit_data(cells, values.val.array.lparray);
    return values;
}

static XLOPER12 value_at(const XLOPER12 *cell) {
    if (is_data(cell)) return data_at(cell);
    BOOL is_local = cell->xltype == xltypeSRef;
    CHECK(is_local || cell->xltype == xltypeRef);
    XLREF12 at = is_local ? cell->val.sref.ref : cell->val.mref.lpmref->reftbl[0];
    int sheet = is_local ? selected_sheet : (int)cell->val.mref.idSheet - FIRST_SHEET_ID;
    XLOPER12 value = shown[sheet][at.rwFirst][at.colFirst];
    if (value.xltype != xltypeMulti) return value.xltype ? copy(&value) : text(L"a value");
    int rows = at.rwLast - at.rwFirst + 1, columns = at.colLast - at.colFirst + 1, width = value.val.array.columns;
    if (rows * columns == 1) return copy(value.val.array.lparray);
    XLOPER12 spilled = range(rows, columns);
    for (int i = 0; i < min(rows, value.val.array.rows); i++) {
        for (int j = 0; j < min(columns, width); j++) {
            spilled.val.array.lparray[i * columns + j] = copy(&value.val.array.lparray[i * width + j]);
        }
    }
    return spilled;
}

static XLOPER12 sheet_id(const XLOPER12 *name) {
    int sheet = mentions(name, sheet_names[1]);
    CHECK(mentions(name, sheet_names[sheet]));
    return (XLOPER12){.val.mref = {NULL, FIRST_SHEET_ID + sheet}, .xltype = xltypeRef};
}

static XLOPER12 reply_to(int function, int count, XLOPER12 **given) {
    switch (function) {
    case xlfCaller:
        /* Excel gives either kind of reference. */
        return selected.rwFirst % 2 ? reference(selected_sheet, selected) : local_reference(selected);
    case xlCoerce:
        CHECK(count == 1);
        return value_at(given[0]);
    case xlfCounta:
        CHECK(count == 1);
        return number(visit_data(given[0], NULL));
    case xlfDate:
        CHECK(count == 3 && given[0]->val.num == 2000 && given[1]->val.num == 1 && given[2]->val.num == 1);
        return number(is_1904 ? 35064 : 36526);
    case xlfCell:
        CHECK(state == IN_UNSAFE_FUNCTION && count == 2 && mentions(given[0], L"filename"));
        return text(workbook_name);
    case xlSheetNm:
        CHECK(count == 1 && (given[0]->xltype & (xltypeRef | xltypeSRef)));
        return text(is_data(given[0]) && is_data_elsewhere ? L"[Book2]First" : sheet_names[selected_sheet]);
    case xlSheetId:
        CHECK(count == 1);
        return sheet_id(given[0]);
    case xlAbort:
        CHECK(count == 0);
        return (XLOPER12){.val.xbool = is_escape_pressed, .xltype = xltypeBool};
    }
    /* The rest are not thread-safe. */
    CHECK(state == IN_COMMAND);
    switch (function) {
    case xlGetName:
        return copy(&add_in_path);
    case xlfRegister:
        return count == 6 ? register_command(given) : register_function(count, given);
    case xlfUnregister:
        CHECK(count == 1 && given[0]->xltype == xltypeNum && registrations[(int)given[0]->val.num].uses-- > 0);
        break;
    default:
        CHECK(function == xlfSetName && count == 1 && mentions(given[0], L"ESG."));
    }
    return (XLOPER12){.val.xbool = TRUE, .xltype = xltypeBool};
}

static BOOL holds_memory(const XLOPER12 *value) {
    return (value->xltype & (xltypeStr | xltypeMulti)) || (value->xltype == xltypeRef && value->val.mref.lpmref);
}

unsigned required_controls;

__declspec(dllexport) int WINAPI MdCallBack12(int function, int count, XLOPER12 **given, XLOPER12 *result) {
    CHECK(state != OUTSIDE);
    CHECK(!required_controls || (_mm_getcsr() & CONTROL_BITS) == required_controls);
    if (function == xlFree) {
        CHECK(count == 1);
        if (holds_memory(given[0])) InterlockedDecrement(&unfreed_replies);
        discard(*given[0]);
        given[0]->val.str = NULL;
        return 0;
    }
    CHECK(state != MUST_RETURN);
    if (is_sheet_dirty && count == 1 && is_data(given[0])) {
        state = MUST_RETURN;
        return xlretUncalced;
    }
    if (function == aborted_function) {
        state = MUST_RETURN;
        return xlretAbort;
    }
    *result = reply_to(function, count, given);
    if (holds_memory(result)) InterlockedIncrement(&unfreed_replies);
    return 0;
}

int run_hook(const char *name) {
    state = IN_COMMAND;
    int outcome = ((int(WINAPI *)(void))add_in_export(name))();
    state = OUTSIDE;
    return outcome;
}

void load_add_in(const WCHAR *path) {
    add_in = LoadLibraryW(path);
    CHECK(add_in);
    add_in_path = text(path);
    auto_free = (void(WINAPI *)(XLOPER12 *))add_in_export("xlAutoFree12");
    CHECK(run_hook("xlAutoOpen") == 1 && registration_count > 0);
}

void remove_add_in(void) {
    WCHAR path[MAX_PATH];
    CHECK(run_hook("xlAutoRemove") == 1 && run_hook("xlAutoClose") == 1);
    for (int i = 0; i < registration_count; i++) CHECK(registrations[i].uses == 0 && !registrations[i].is_in_wizard);
    memset(registrations, 0, sizeof registrations);
    registration_count = 0;
    CHECK(unfreed_replies == 0 && GetModuleFileNameW(add_in, path, MAX_PATH));
    CHECK(FreeLibrary(add_in) && !GetModuleHandleW(path));
    discard(add_in_path);
}

void select_cells(int sheet, int row, int column, int rows) {
    selected_sheet = sheet;
    selected = (XLREF12){row, row + rows - 1, column, column};
}

typedef XLOPER12 *P;

static P enter(const Registration *function, P a) {
#define AS(...) ((P(WINAPI *)(__VA_ARGS__))(void (*)(void))function->entry)
#define P4 P, P, P, P
#define A4 a, a + 1, a + 2, a + 3
#define A8 A4, a + 4, a + 5, a + 6, a + 7
    switch (function->arguments) {
    case 0: return AS(void)();
    case 1: return AS(P)(a);
    case 2: return AS(P, P)(a, a + 1);
    case 3: return AS(P, P, P)(a, a + 1, a + 2);
    case 4: return AS(P4)(A4);
    case 5: return AS(P4, P)(A4, a + 4);
    case 6: return AS(P4, P, P)(A4, a + 4, a + 5);
    case 7: return AS(P4, P, P, P)(A4, a + 4, a + 5, a + 6);
    case 8: return AS(P4, P4)(A8);
    case 9: return AS(P4, P4, P)(A8, a + 8);
    case 10: return AS(P4, P4, P, P)(A8, a + 8, a + 9);
    case 11: return AS(P4, P4, P, P, P)(A8, a + 8, a + 9, a + 10);
    default: return AS(P4, P4, P4)(A8, a + 8, a + 9, a + 10, a + 11);
    }
}

XLOPER12 *call_raw(const WCHAR *name, int count, const XLOPER12 *given) {
    const Registration *function = find_registration(name);
    CHECK(function && function->uses > 0 && count <= function->arguments);
    XLOPER12 arguments[MOST_ARGUMENTS];
    for (int i = 0; i < MOST_ARGUMENTS; i++) arguments[i] = i < count ? given[i] : left_out();
    /* Excel would read the whole of a reference for an argument that takes only values. */
    for (int i = 0; i < count; i++) CHECK(!(given[i].xltype & (xltypeRef | xltypeSRef)) || function->types[i + 1] == L'U');
    state = wcschr(function->types, L'$') ? IN_FUNCTION : IN_UNSAFE_FUNCTION;
    XLOPER12 *result = enter(function, arguments);
    state = OUTSIDE;
    CHECK(result && (result->xltype & xlbitDLLFree));
    for (int i = 0; i < count; i++) CHECK(arguments[i].xltype == given[i].xltype);
    return result;
}

/* Excel would show a blank as 0, and cannot hold NaN or an infinity. */
static void check_cell(const XLOPER12 *cell) {
    DWORD type = type_of(cell);
    CHECK(type == xltypeStr || type == xltypeErr || (type == xltypeNum && isfinite(cell->val.num)));
}

XLOPER12 call(const WCHAR *name, int count, const XLOPER12 *given) {
    XLOPER12 *result = call_raw(name, count, given), kept = copy(result);
    auto_free(result);
    if (kept.xltype == xltypeMulti) {
        CHECK(kept.val.array.rows >= 1 && kept.val.array.rows <= SHEET_ROWS);
        CHECK(kept.val.array.columns >= 1 && kept.val.array.columns <= 16384);
        for (int i = 0; i < kept.val.array.rows * kept.val.array.columns; i++) check_cell(&kept.val.array.lparray[i]);
    } else {
        check_cell(&kept);
    }
    for (int row = selected.rwFirst; row <= selected.rwLast && row < WATCHED_ROWS; row++) {
        shown[selected_sheet][row][selected.colFirst] = kept;
    }
    return kept;
}

void insert_row(int sheet) { memmove(shown[sheet][1], shown[sheet][0], sizeof shown[sheet] - sizeof shown[sheet][0]); }

void type_number(int sheet, int row, int column, double value) { shown[sheet][row][column] = number(value); }

static XLOPER12 ask_about(const WCHAR *name, int count, int sheet, XLREF12 at, BOOL flag) {
    XLOPER12 cell = sheet == selected_sheet ? local_reference(at) : reference(sheet, at);
    XLOPER12 *result = call_raw(name, count, (XLOPER12[]){cell, {.val.xbool = flag, .xltype = xltypeBool}});
    XLOPER12 kept = copy(result);
    auto_free(result);
    discard(cell);
    return kept;
}

XLOPER12 why(int sheet, int row, int column) {
    return ask_about(L"ESG.WHY", 1, sheet, (XLREF12){row, row, column, column}, FALSE);
}

XLOPER12 notes(int sheet, int row, int column, BOOL warnings_only) {
    return ask_about(L"ESG.NOTES", 2, sheet, (XLREF12){row, row, column, column}, warnings_only);
}
