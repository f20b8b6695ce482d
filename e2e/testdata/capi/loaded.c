/* Loads the library while rounding as the argument says, solves a system that takes all threads, and writes x's bytes. */
#include <dlfcn.h>
#include <fenv.h>
#include <stdio.h>

#include <sddkit.h>

enum { N = 200000, REACH = 500 };

int main(int argc, char **argv) {
    static int32_t start[N + 1], index[5 * N];
    static double values[5 * N], x[N];
    int rounding = argc == 3 ? FE_UPWARD : FE_TONEAREST, offsets[] = {-REACH, -1, 0, 1, REACH};
    for (int i = 0, k = 0; i < N; start[++i] = k) {
        for (int j = 0; j < 5; j++) {
            if (i + offsets[j] < 0 || i + offsets[j] >= N) continue;
            index[k] = i + offsets[j];
            values[k++] = offsets[j] ? -1 : 4;
        }
        x[i] = i % 7 - 3;
    }
    fesetround(rounding);
    void *library = dlopen(argv[1], RTLD_NOW);
    if (library == NULL || fegetround() != rounding) return 1;
    __typeof__(sddkit_create32) *create = dlsym(library, "sddkit_create32");
    __typeof__(sddkit_solve) *solve = dlsym(library, "sddkit_solve");
    sddkit_solver *solver;
    return create(&solver, N, start, index, values, NULL) || solve(solver, 1, x, NULL, x, NULL) || !fwrite(x, sizeof x, 1, stdout);
}
