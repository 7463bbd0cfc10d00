/* Making and comparing Excel's values. */

#include "excel.h"

#include <stdlib.h>
#include <string.h>

XLOPER12 number(double value) { return (XLOPER12){.val.num = value, .xltype = xltypeNum}; }

XLOPER12 error_value(int code) { return (XLOPER12){.val.err = code, .xltype = xltypeErr}; }

XLOPER12 left_out(void) { return (XLOPER12){.xltype = xltypeMissing}; }

/* Excel does not terminate its text, so a stray character follows it here. */
static XLOPER12 counted(const WCHAR *units, size_t length) {
    WCHAR *stored = malloc((length + 2) * sizeof(WCHAR));
    CHECK(stored && length <= 32767);
    stored[0] = (WCHAR)length;
    memcpy(stored + 1, units, length * sizeof(WCHAR));
    stored[length + 1] = L'?';
    return (XLOPER12){.val.str = stored, .xltype = xltypeStr};
}

XLOPER12 text(const WCHAR *value) { return counted(value, wcslen(value)); }

XLOPER12 range(int rows, int columns) {
    XLOPER12 *cells = calloc((size_t)rows * columns, sizeof *cells);
    CHECK(cells);
    for (int i = 0; i < rows * columns; i++) cells[i].xltype = xltypeNil;
    return (XLOPER12){.val.array = {cells, rows, columns}, .xltype = xltypeMulti};
}

DWORD type_of(const XLOPER12 *value) { return value->xltype & ~(DWORD)xlbitDLLFree; }

static int cell_count(const XLOPER12 *value) {
    return type_of(value) == xltypeMulti ? value->val.array.rows * value->val.array.columns : 0;
}

XLOPER12 copy(const XLOPER12 *value) {
    if (type_of(value) == xltypeStr) return counted(value->val.str + 1, value->val.str[0]);
    if (type_of(value) != xltypeMulti) return (XLOPER12){value->val, type_of(value)};
    XLOPER12 cells = range(value->val.array.rows, value->val.array.columns);
    for (int i = 0; i < cell_count(value); i++) cells.val.array.lparray[i] = copy(&value->val.array.lparray[i]);
    return cells;
}

void discard(XLOPER12 value) {
    for (int i = 0; i < cell_count(&value); i++) discard(value.val.array.lparray[i]);
    if (value.xltype == xltypeMulti) free(value.val.array.lparray);
    if (value.xltype == xltypeStr) free(value.val.str);
    if (value.xltype == xltypeRef) free(value.val.mref.lpmref);
}

BOOL is_error(const XLOPER12 *value, int code) { return type_of(value) == xltypeErr && value->val.err == code; }

BOOL is_same(const XLOPER12 *a, const XLOPER12 *b) {
    if (type_of(a) != type_of(b) || cell_count(a) != cell_count(b)) return FALSE;
    switch (type_of(a)) {
    case xltypeNum:
        return memcmp(&a->val.num, &b->val.num, sizeof(double)) == 0;
    case xltypeStr:
        return a->val.str[0] == b->val.str[0] && wmemcmp(a->val.str + 1, b->val.str + 1, a->val.str[0]) == 0;
    case xltypeMulti:
        for (int i = 0; i < cell_count(a); i++) {
            if (!is_same(&a->val.array.lparray[i], &b->val.array.lparray[i])) return FALSE;
        }
        return a->val.array.rows == b->val.array.rows;
    default:
        return a->val.err == b->val.err;
    }
}

BOOL mentions(const XLOPER12 *value, const WCHAR *words) {
    size_t length = wcslen(words);
    for (size_t start = 0; type_of(value) == xltypeStr && start + length <= value->val.str[0]; start++) {
        if (wmemcmp(value->val.str + 1 + start, words, length) == 0) return TRUE;
    }
    return FALSE;
}
