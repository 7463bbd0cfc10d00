/* A stand-in for Excel. XLOPER12 is declared here from Microsoft's documentation, apart from the add-in's own. */

#ifndef EXCEL_H
#define EXCEL_H

#include <stdint.h>
#include <wchar.h>
#include <windows.h>
#include <xmmintrin.h>

typedef struct {
    INT32 rwFirst, rwLast, colFirst, colLast;
} XLREF12;

typedef struct {
    WORD count;
    XLREF12 reftbl[1];
} XLMREF12;

typedef struct xloper12 {
    union {
        double num;
        WCHAR *str;
        BOOL xbool;
        int err;
        int w;
        struct {
            WORD count;
            XLREF12 ref;
        } sref;
        struct {
            XLMREF12 *lpmref;
            DWORD_PTR idSheet;
        } mref;
        struct {
            struct xloper12 *lparray;
            INT32 rows, columns;
        } array;
        struct {
            union {
                int level, tbctrl;
                DWORD_PTR idSheet;
            } valflow;
            INT32 rw, col;
            BYTE xlflow;
        } flow;
    } val;
    DWORD xltype;
} XLOPER12;

enum {
    xltypeNum = 0x1,
    xltypeStr = 0x2,
    xltypeBool = 0x4,
    xltypeRef = 0x8,
    xltypeErr = 0x10,
    xltypeMulti = 0x40,
    xltypeMissing = 0x80,
    xltypeNil = 0x100,
    xltypeSRef = 0x400,
    xltypeInt = 0x800,
    xlbitDLLFree = 0x4000
};
enum { xlerrNull = 0, xlerrDiv0 = 7, xlerrValue = 15, xlerrNum = 36, xlerrNA = 42 };
enum { SHEET_ROWS = 1048576, SHEETS = 2, WATCHED_COLUMNS = 16, WATCHED_ROWS = 64, MOST_ARGUMENTS = 12 };

typedef struct {
    WCHAR name[256];
    FARPROC entry;
    int arguments;
    int uses;
    WCHAR types[256], help_topic[256];
    BOOL is_in_wizard;
} Registration;

extern Registration registrations[];
extern int registration_count;
/* The callbacks' replies that the add-in has not freed. */
extern volatile LONG unfreed_replies;
extern volatile LONG is_escape_pressed;
/* The workbook: its date system, what CELL("filename") gives, and the most cells that one reply has held. */
extern BOOL is_1904;
extern const WCHAR *workbook_name;
extern int largest_reply;
/* While this is set, the cells of `on_sheet` are not yet calculated. */
extern BOOL is_sheet_dirty;
/* While this is set, they are in another workbook. */
extern BOOL is_data_elsewhere;
/* A callback of this function is answered with xlretAbort. */
extern int aborted_function;

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
_Noreturn void fail(const char *file, int line, const char *condition);

void load_add_in(const WCHAR *path);
void remove_add_in(void);
void (*add_in_export(const char *name))(void);
int run_hook(const char *name);
const Registration *find_registration(const WCHAR *name);

/* Values. `text` and `range` allocate, and `discard` frees them. */
XLOPER12 number(double value);
XLOPER12 error_value(int code);
XLOPER12 left_out(void);
XLOPER12 text(const WCHAR *value);
XLOPER12 range(int rows, int columns);
XLOPER12 copy(const XLOPER12 *value);
void discard(XLOPER12 value);
DWORD type_of(const XLOPER12 *value);
BOOL is_error(const XLOPER12 *value, int code);
BOOL is_same(const XLOPER12 *a, const XLOPER12 *b);
BOOL mentions(const XLOPER12 *value, const WCHAR *words);

/* Makes this thread calculate the formula that covers these cells. */
void select_cells(int sheet, int row, int column, int rows);
/* If it is not 0, the control bits of SSE's state with which the add-in must call back. */
extern unsigned required_controls;
enum { CONTROL_BITS = 0xffc0 };

/* Calls a function as a formula would, and gives the add-in's own memory. */
XLOPER12 *call_raw(const WCHAR *name, int count, const XLOPER12 *given);
/* The same, but frees that, stores the result in the selected cells, and gives a copy. */
XLOPER12 call(const WCHAR *name, int count, const XLOPER12 *given);
#define CALL(name, ...) call(name, sizeof((XLOPER12[]){__VA_ARGS__}) / sizeof(XLOPER12), (XLOPER12[]){__VA_ARGS__})
/* =ESG.WHY(cell), from the selected cell. */
XLOPER12 why(int sheet, int row, int column);

/* =ESG.NOTES(cell, warnings_only). */
XLOPER12 notes(int sheet, int row, int column, BOOL warnings_only);
/* Moves every cell down a row, and calculates none. */
void insert_row(int sheet);
/* Types a number over a cell's formula. */
void type_number(int sheet, int row, int column, double value);
/* Puts an array at the top left of a sheet of data, and gives a reference to `rows` by `columns` cells from there. */
XLOPER12 on_sheet(XLOPER12 values, int rows, int columns);

/* checks.c */
BOOL run_check(const WCHAR *name, const WCHAR *path);

#endif
