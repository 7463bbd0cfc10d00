/* Ten-year puts from a fitted block through the add-in, beside esg_put_price, on Linux. See sheet_speed.py. */

#define _GNU_SOURCE
#include <assert.h>
#include <dlfcn.h>
#include <esgkit.h>
#include <pthread.h>
#include <stdio.h>
#include <time.h>
#include <uchar.h>

enum { FORMULAS = 10000, RUNS = 9 };
enum { NUMBER = 1, TEXT = 2, REFERENCE = 8, MISSING = 0x80, CALLER = 89, REGISTER = 149 };

typedef struct {
    union {
        double number;
        char16_t *text;
        struct {
            void *areas;
            size_t sheet;
        } reference;
        char size[24];
    };
    unsigned type;
} Oper;

typedef Oper *P;
void SetExcel12EntryPt(int (*)(int, int, P *, P));
int xlAutoOpen(void);
void xlAutoFree12(P);

static P (*fit)(P, P, P, P, P, P), (*put)(P, P, P, P, P, P, P);
static P block;
static esg_model *model;
static int threads, is_direct;
static _Thread_local struct {
    short count;
    int first_row, last_row, first_column, last_column;
} caller = {.count = 1};

static int is(P value, const char *name) {
    int length = 0;
    while (length < value->text[0] && value->text[length + 1] == name[length]) length++;
    return length == value->text[0] && !name[length];
}

static int excel(int function, int count, P *given, P result) {
    if (function == REGISTER && count > 3) {
        char name[256] = {0};
        for (int i = 0; i < given[1]->text[0]; i++) name[i] = (char)given[1]->text[i + 1];
        if (is(given[3], "ESG.FIT")) fit = dlsym(RTLD_DEFAULT, name);
        if (is(given[3], "ESG.PUT_PRICE")) put = dlsym(RTLD_DEFAULT, name);
    }
    if (function == CALLER) *result = (Oper){.reference = {&caller, 1}, .type = REFERENCE};
    return 0;
}

static void *calculate(void *first) {
    Oper spot = {{100}, NUMBER}, years = {{10}, NUMBER}, rate = {{0.06}, NUMBER}, none = {{0}, MISSING};
    for (int row = (int)(size_t)first; row < FORMULAS; row += threads) {
        Oper strike = {{50 + 0.01 * row}, NUMBER};
        caller.first_row = caller.last_row = row;
        if (is_direct) {
            assert(esg_put_price(model, 100, strike.number, 10, 0.06, 0, &(double){0}) == ESG_OK);
        } else {
            P price = put(block, &spot, &strike, &years, &rate, &none, &none);
            assert(price->type & NUMBER);
            xlAutoFree12(price);
        }
    }
    return NULL;
}

static double milliseconds(void) {
    pthread_t started[2];
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (int i = 0; i < threads; i++) assert(pthread_create(&started[i], NULL, calculate, (void *)(size_t)i) == 0);
    for (int i = 0; i < threads; i++) pthread_join(started[i], NULL);
    clock_gettime(CLOCK_MONOTONIC, &end);
    return 1e3 * (double)(end.tv_sec - start.tv_sec) + 1e-6 * (double)(end.tv_nsec - start.tv_nsec);
}

int main(void) {
    SetExcel12EntryPt(excel);
    assert(xlAutoOpen() == 1 && fit && put && esg_model_new("sample:us_market_rsln2", &model) == ESG_OK);
    Oper data = {.text = u"\020sample:us_market", TEXT}, name = {.text = u"\005rsln2", TEXT}, none = {{0}, MISSING};
    block = fit(&data, &name, &none, &none, &none, &none);
    double best[2][2] = {{1e9, 1e9}, {1e9, 1e9}};
    for (int run = 0; run < 4 * RUNS; run++) {
        is_direct = run % 2, threads = 1 + run / 2 % 2;
        double taken = milliseconds(), *kept = &best[is_direct][threads - 1];
        *kept = taken < *kept ? taken : *kept;
    }
    printf("%d puts, best of %d, in ms\n", FORMULAS, RUNS);
    printf("esg_put_price:  %.0f, and %.0f on two threads\n", best[1][0], best[1][1]);
    printf("a fitted block: %.0f, and %.0f on two threads\n", best[0][0], best[0][1]);
    printf("the block takes %.2f times the direct call\n", best[0][0] / best[1][0]);
    printf("two threads give %.2f times one\n", best[0][0] / best[0][1]);
    return 0;
}
