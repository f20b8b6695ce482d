/* The twin of ../main.go, through libsddkit. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <sddkit.h>

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return 1e3 * t.tv_sec + 1e-6 * t.tv_nsec;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    int side = atoi(argv[1]), n = side * side, rounds = 5 + 2000000 / n, offsets[] = {-side, -1, 0, 1, side};
    int32_t *start = calloc(n + 1, sizeof *start), *index = calloc(5 * n, sizeof *index);
    double *values = calloc(5 * n, sizeof *values), *b = calloc(n, sizeof *b), *x = calloc(n, sizeof *x);
    double set_ups = 0, solves = 0;
    for (int i = 0, k = 0; i < n; start[++i] = k) {
        for (int j = 0; j < 5; j++) {
            if (i + offsets[j] < 0 || i + offsets[j] >= n) continue;
            index[k] = i + offsets[j];
            values[k++] = offsets[j] ? -1 : 4;
        }
        b[i] = i % 7 - 3;
    }
    for (int round = 0; round < rounds; round++) {
        sddkit_solver *solver;
        double began = now();
        if (sddkit_create32(&solver, n, start, index, values, NULL)) return 1;
        set_ups += now() - began;
        for (int i = 0; i < 3; i++) {
            began = now();
            if (sddkit_solve(solver, 1, b, NULL, x, NULL)) return 1;
            solves += now() - began;
        }
        sddkit_free(solver);
    }
    printf("%g %g\n", set_ups / rounds, solves / (3 * rounds));
    return 0;
}
