// A yardstick for the GARCH(1,1) value-and-gradient kernel: the same algorithm, eight assets in the lanes.
// Nothing ships or tests with it. The "native" benchmark suite builds it with gcc -O3 -march=native.
//
// Usage: garch11 FILE ROWS MU OMEGA ALPHA BETA, where FILE holds ROWS x 8 doubles.
// Prints the seconds per pass, then the first asset's log-likelihood and its derivative by beta.
#include <immintrin.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef double lanes __attribute__((vector_size(64)));
typedef unsigned long long bits __attribute__((vector_size(64)));

#ifdef __AVX512F__
#define FMA(a, b, c) _mm512_fmadd_pd(a, b, c)
#else
#define FMA(a, b, c) ((a) * (b) + (c)) // gcc contracts this into two 256-bit multiply-adds.
#endif

static const lanes zero = {0}, one = {1, 1, 1, 1, 1, 1, 1, 1};

typedef struct { lanes value, by_mu, by_omega, by_alpha, by_beta; } result;

static inline void add_log(lanes x, lanes *product, bits *exponent) {
    *exponent += ((bits)x >> 52) - 1023;
    *product *= (lanes)(((bits)x & 0x000FFFFFFFFFFFFFULL) | (bits)one);
}

__attribute__((noipa)) static result evaluate(const lanes *y, int rows, const lanes *moments, const lanes *theta) {
    lanes mu = theta[0], omega = theta[1], alpha = theta[2], beta = theta[3], minus_alpha = -alpha;
    lanes offset = moments[0] - mu, mean_square = FMA(offset, offset, moments[1]);
    lanes h = FMA(alpha + beta, mean_square, omega);
    lanes h_mu = -2 * (alpha + beta) * offset, h_omega = one, h_alpha = mean_square, h_beta = mean_square;
    lanes by_mu = zero, by_omega = zero, by_alpha = zero, by_beta = zero, excesses = zero, product = one;
    bits exponent = {0};
    for (int start = 0; start < rows; start += 1000) {
        for (int t = start, end = rows < start + 1000 ? rows : start + 1000; t < end; t++) {
            lanes precision = one / h, e = y[t] - mu, square = e * e, twice = e + e;
            lanes excess = FMA(square, precision, -one), weight = excess * precision;
            excesses += excess;
            add_log(h, &product, &exponent);
            by_mu = FMA(precision, FMA(excess, h_mu, twice), by_mu);
            by_omega = FMA(weight, h_omega, by_omega);
            by_alpha = FMA(weight, h_alpha, by_alpha);
            by_beta = FMA(weight, h_beta, by_beta);
            h_mu = FMA(beta, h_mu, minus_alpha * twice);
            h_omega = FMA(beta, h_omega, one);
            h_alpha = FMA(beta, h_alpha, square);
            h_beta = FMA(beta, h_beta, h);
            h = FMA(beta, h, FMA(alpha, square, omega));
        }
        lanes folded = product;
        product = one;
        add_log(folded, &product, &exponent);
    }
    lanes logs;
    for (int lane = 0; lane < 8; lane++) logs[lane] = (long long)exponent[lane] * M_LN2 + log(product[lane]);
    return (result){-0.5 * (excesses + logs + rows * (1 + log(2 * M_PI))), 0.5 * by_mu, 0.5 * by_omega, 0.5 * by_alpha, 0.5 * by_beta};
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int count, char **arguments) {
    FILE *file = count == 7 ? fopen(arguments[1], "rb") : NULL;
    if (!file) return 2;
    int rows = atoi(arguments[2]);
    lanes *y = aligned_alloc(64, rows * sizeof(lanes)), theta[4], moments[2] = {zero, zero};
    if (!y || fread(y, sizeof(lanes), rows, file) != (size_t)rows) return 2;
    for (int i = 0; i < 4; i++) theta[i] = one * atof(arguments[3 + i]);
    for (int t = 0; t < rows; t++) moments[0] += y[t] / (double)rows;
    for (int t = 0; t < rows; t++) moments[1] += (y[t] - moments[0]) * (y[t] - moments[0]) / (double)rows;

    // The first round warms the caches; the second is the one reported.
    result last;
    double seconds = 0;
    for (int round = 0; round < 2; round++) {
        double start = now();
        for (int pass = 0; pass < 2000; pass++) last = evaluate(y, rows, moments, theta);
        seconds = (now() - start) / 2000;
    }
    printf("%.17g %.17g %.17g\n", seconds, last.value[0], last.by_beta[0]);
    return 0;
}
