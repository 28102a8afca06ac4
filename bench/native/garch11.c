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

// With AVX2 it runs one half of the assets after the other, as the C# kernel does.
#ifdef __AVX512F__
#define WIDTH 8
#define FMA(a, b, c) _mm512_fmadd_pd(a, b, c)
#else
#define WIDTH 4
#define FMA(a, b, c) _mm256_fmadd_pd(a, b, c)
#endif
#define PARTS (8 / WIDTH)

typedef double lanes __attribute__((vector_size(8 * WIDTH)));
typedef unsigned long long bits __attribute__((vector_size(8 * WIDTH)));

#define zero ((lanes){0})
#define one (zero + 1)

typedef struct { lanes value, by_mu, by_omega, by_alpha, by_beta; } result;

__attribute__((noipa)) static result evaluate(const lanes *y, int rows, const lanes *moments, const lanes *theta) {
    lanes mu = theta[0], omega = theta[1], alpha = theta[2], beta = theta[3];
    lanes offset = moments[0] - mu, mean_square = FMA(offset, offset, moments[1]);
    lanes h = FMA(alpha + beta, mean_square, omega);
    lanes minus_half_h_mu = (alpha + beta) * offset, h_omega = one, h_alpha = mean_square, h_beta = mean_square;
    lanes by_mu = zero, by_omega = zero, by_alpha = zero, by_beta = zero, excesses = zero, product = one;
    bits exponent = {0};
    for (long t = 0; t < rows; t++) {
        lanes precision = one / h;
        product *= h;
        if ((t & 3) == 0) {
            exponent += ((bits)product >> 52) - 1023;
            product = (lanes)(((bits)product & 0x000FFFFFFFFFFFFFULL) | (bits)one);
        }
        lanes e = y[t * PARTS] - mu, weighted = e * precision, scaled = e * alpha;
        lanes excess = FMA(weighted, e, -one), weight = excess * precision;
        excesses += excess;
        by_mu = FMA(weight, minus_half_h_mu, by_mu - weighted);
        by_omega = FMA(weight, h_omega, by_omega);
        by_alpha = FMA(weight, h_alpha, by_alpha);
        by_beta = FMA(weight, h_beta, by_beta);
        minus_half_h_mu = FMA(minus_half_h_mu, beta, scaled);
        h_omega = FMA(h_omega, beta, one);
        h_alpha = FMA(h_alpha, beta, e * e);
        h_beta = FMA(h_beta, beta, h);
        h = FMA(h, beta, FMA(scaled, e, omega));
    }
    lanes logs;
    for (int lane = 0; lane < WIDTH; lane++) logs[lane] = (long long)exponent[lane] * M_LN2 + log(product[lane]);
    return (result){-0.5 * (excesses + logs + rows * (1 + log(2 * M_PI))), -by_mu, 0.5 * by_omega, 0.5 * by_alpha, 0.5 * by_beta};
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
    lanes *y = aligned_alloc(64, rows * 64), theta[4], moments[PARTS][2] = {0};
    if (!y || fread(y, 64, rows, file) != (size_t)rows) return 2;
    for (int i = 0; i < 4; i++) theta[i] = one * atof(arguments[3 + i]);
    for (int i = 0; i < rows * PARTS; i++) moments[i % PARTS][0] += y[i] / (double)rows;
    for (int i = 0; i < rows * PARTS; i++) moments[i % PARTS][1] += (y[i] - moments[i % PARTS][0]) * (y[i] - moments[i % PARTS][0]) / (double)rows;

    // The first round warms the caches; the second is the one reported.
    result last;
    double seconds = 0;
    for (int round = 0; round < 2; round++) {
        double start = now();
        for (int pass = 0; pass < 2000; pass++)
            for (int part = PARTS - 1; part >= 0; part--) last = evaluate(y + part, rows, moments[part], theta);
        seconds = (now() - start) / 2000;
    }
    printf("%.17g %.17g %.17g\n", seconds, last.value[0], last.by_beta[0]);
    return 0;
}
