/* Solves Ax = b, for a coordinate matrix in Matrix Market and a b of one number a line, and prints x.
 *
 *     cc solve.c $(pkg-config --cflags --libs sddkit) -o solve && ./solve A.mtx b.txt
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sddkit.h>

typedef struct { int row, column; double value; } entry;

static void need(int holds, const char *message) {
    if (!holds) {
        fprintf(stderr, "solve: %s\n", message);
        exit(1);
    }
}

static int by_row(const void *a, const void *b) { return ((const entry *)a)->row - ((const entry *)b)->row; }

int main(int argc, char **argv) {
    need(argc == 3, "give A.mtx and b.txt");
    FILE *matrix = fopen(argv[1], "r"), *side = fopen(argv[2], "r");
    char line[1025];
    need(matrix && side && fgets(line, sizeof line, matrix), "a file cannot be read");
    int is_symmetric = strstr(line, "symmetric") != NULL, n, listed, count = 0;
    while (line[0] == '%') need(fgets(line, sizeof line, matrix) != NULL, "the matrix has no size");
    need(sscanf(line, "%d %*d %d", &n, &listed) == 2, "the matrix has no size");

    entry *entries = malloc(2 * (size_t)listed * sizeof *entries), e;
    for (int k = 0; k < listed; k++) {
        need(fscanf(matrix, "%d %d %lf", &e.row, &e.column, &e.value) == 3, "an entry cannot be read");
        entries[count++] = e;
        if (is_symmetric && e.row != e.column) entries[count++] = (entry){e.column, e.row, e.value};
    }
    qsort(entries, count, sizeof *entries, by_row);

    /* Compressed sparse rows, counting from 0. */
    int32_t *start = calloc(n + 1, sizeof *start), *index = malloc(count * sizeof *index);
    double *values = malloc(count * sizeof *values), *x = malloc(n * sizeof *x);
    for (int i = 0, k = 0; i < n; start[++i] = k) {
        for (; k < count && entries[k].row == i + 1; k++) {
            index[k] = entries[k].column - 1;
            values[k] = entries[k].value;
        }
        need(fscanf(side, "%lf", &x[i]) == 1, "b is too short");
    }

    sddkit_solver *solver;
    sddkit_options options = {.size = sizeof options, .eps = 1e-10};
    sddkit_report report = {.size = sizeof report};
    need(sddkit_create32(&solver, n, start, index, values, &options) == SDDKIT_OK, sddkit_message());
    need(sddkit_solve(solver, 1, x, NULL, x, &report) == SDDKIT_OK, sddkit_message());
    sddkit_free(solver);

    fprintf(stderr, "%d iterations, error at most %.1e\n", report.iterations, report.error_bound);
    for (int i = 0; i < n; i++) printf("%.17g\n", x[i]);
    return 0;
}
