/* What the examples share. To build one from the project's root:
 *
 *     cargo build --release
 *     cc examples_c/tour.c -Iinclude target/release/libesgkit.a -lm -lpthread -ldl -o tour
 */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <esgkit.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Stops the program with the library's own message if a call fails, and prints any warning. */
#define CHECK(call) check_status((call), #call)

static inline void check_status(esg_status status, const char *call) {
    if (status != ESG_OK) {
        char message[8192];
        esg_last_error(message, sizeof message);
        fprintf(stderr, "%s failed with status %d: %s\n", call, (int)status, message);
        exit(EXIT_FAILURE);
    }
    /* Warnings come first among the notes, which outlast the calls that only read a result. */
    static char shown[2048];
    char notes[sizeof shown];
    esg_last_notes(notes, sizeof notes);
    if (strncmp(notes, "warning: ", 9) == 0 && strcmp(notes, shown) != 0) {
        fprintf(stderr, "%s\n", strcpy(shown, notes));
    }
}

/* Prints the warnings and notes of the last calculation. */
static inline void print_notes(void) {
    char notes[2048];
    if (esg_last_notes(notes, sizeof notes) > 0) {
        printf("%s\n", notes);
    }
}

static inline double *doubles(size_t count) {
    double *values = (double *)calloc(count, sizeof(double));
    if (values == NULL) {
        fprintf(stderr, "out of memory\n");
        exit(EXIT_FAILURE);
    }
    return values;
}

static inline double model_entry(const esg_model *model, const char *name) {
    double value;
    CHECK(esg_model_get(model, name, &value));
    return value;
}

/* Calls a function of the catalogue: `first`, unless it is NULL, and then arguments as text, up to a NULL. */
static inline esg_table *call_with(const char *function, const esg_table *first, const char *const *words) {
    const esg_table *arguments[16] = {first};
    esg_table *made[15], *result;
    size_t count = 0, offset = first != NULL;
    for (; count < 15 && words[count] != NULL; count++) {
        CHECK(esg_table_from_text(words[count], &made[count]));
        arguments[offset + count] = made[count];
    }
    check_status(esg_call(function, arguments, offset + count, &result), function);
    while (count > 0) {
        esg_table_free(made[--count]);
    }
    return result;
}

/* Prints a table and frees it. */
static inline void print_table(esg_table *table) {
    size_t rows, columns;
    CHECK(esg_table_shape(table, &rows, &columns, NULL));
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < columns; column++) {
            char text[512];
            double number;
            if (esg_table_number(table, row, column, &number) == ESG_OK) {
                printf("%-16.6g ", number);
            } else {
                CHECK(esg_table_text(table, row, column, text, sizeof text, NULL));
                printf("%-16s ", text);
            }
        }
        printf("\n");
    }
    printf("\n");
    esg_table_free(table);
}

/* A named column of a file or a built-in sample. The caller frees it. */
static inline double *sample_column(const char *source, const char *name, size_t *count) {
    const char *words[] = {source, NULL};
    esg_table *table = call_with("read", NULL, words);
    size_t rows, column = 0;
    CHECK(esg_table_shape(table, &rows, NULL, NULL));
    for (;; column++) {
        char heading[256];
        CHECK(esg_table_text(table, 0, column, heading, sizeof heading, NULL));
        if (strcmp(heading, name) == 0) {
            break;
        }
    }
    *count = rows - 1;
    double *values = doubles(*count);
    for (size_t row = 1; row < rows; row++) {
        CHECK(esg_table_number(table, row, column, &values[row - 1]));
    }
    esg_table_free(table);
    return values;
}

/* Several named columns, row by row, as esg_fit takes them. The caller frees them. */
static inline double *sample_rows(const char *source, const char *const *names, size_t columns, size_t *rows) {
    double *table = NULL;
    for (size_t column = 0; column < columns; column++) {
        double *values = sample_column(source, names[column], rows);
        if (table == NULL) {
            table = doubles(*rows * columns);
        }
        for (size_t row = 0; row < *rows; row++) {
            table[row * columns + column] = values[row];
        }
        free(values);
    }
    return table;
}

#endif
