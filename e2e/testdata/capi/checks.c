/* Tests of the C library. The argument names one, and a failure ends the program with its line. */
#define _GNU_SOURCE
#include <fenv.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <sddkit.h>

#define CHECK(holds) \
    do { if (!(holds)) { fprintf(stderr, "line %d: %s; the message is \"%s\"\n", __LINE__, #holds, sddkit_message()); exit(1); } } while (0)
#define REFUSED(call, words) CHECK((call) == SDDKIT_FAILED && strstr(sddkit_message(), words) && !strstr(sddkit_message(), "--"))

enum { SIDE = 40, N = SIDE * SIDE };

/* The five-point Laplacian of a square mesh whose rim is held at zero, plus a shift. */
typedef struct { int32_t start[N + 1], index[5 * N]; double values[5 * N]; } mesh;

static mesh *new_mesh(int side, double shift, int base) {
    mesh *m = calloc(1, sizeof *m);
    int k = 0;
    for (int i = 0; i < side * side; i++) {
        int neighbours[5] = {i + side < side * side ? i + side : -1, (i + 1) % side ? i + 1 : -1, i, i % side ? i - 1 : -1, i - side};
        m->start[i] = k + base;
        for (int j = 0; j < 5; j++) {
            if (neighbours[j] < 0) continue;
            m->index[k] = neighbours[j] + base;
            m->values[k++] = j == 2 ? 4 + shift : -1;
        }
    }
    m->start[side * side] = k + base;
    return m;
}

static sddkit_solver *new_solver(int side, double shift, const sddkit_options *options) {
    mesh *m = new_mesh(side, shift, 0);
    sddkit_solver *solver;
    CHECK(sddkit_create32(&solver, side * side, m->start, m->index, m->values, options) == SDDKIT_OK);
    memset(m, 0xff, sizeof *m); /* The library must not have kept it. */
    free(m);
    return solver;
}

static double eigenvalue(int p, int q) { return 4 - 2 * cos(M_PI * p / (SIDE + 1)) - 2 * cos(M_PI * q / (SIDE + 1)); }

static void eigenvector(double *x, int p, int q) {
    for (int i = 0; i < N; i++) x[i] = sin(M_PI * p * (i / SIDE + 1) / (SIDE + 1)) * sin(M_PI * q * (i % SIDE + 1) / (SIDE + 1));
}

static int solves(const double *x, const double *b, double lambda) {
    for (int i = 0; i < N; i++) {
        if (!(fabs(lambda * x[i] - b[i]) < 1e-6)) return 0;
    }
    return 1;
}

static double dot(const double *u, const double *v) {
    double sum = 0;
    for (int i = 0; i < N; i++) sum += u[i] * v[i];
    return sum;
}

static void check_indices(void) {
    static int64_t start[N + 1], index[5 * N];
    double b[N], first[N], x[N];
    eigenvector(b, 1, 2);
    for (int form = 0; form < 4; form++) {
        mesh *m = new_mesh(SIDE, 0, form % 2);
        sddkit_solver *solver;
        for (int i = 0; i <= N; i++) start[i] = m->start[i];
        for (int k = 0; k < 5 * N; k++) index[k] = m->index[k];
        CHECK(!(form < 2 ? sddkit_create32(&solver, N, m->start, m->index, m->values, NULL) : sddkit_create64(&solver, N, start, index, m->values, NULL)));
        CHECK(m->start[0] == form % 2 && start[0] == form % 2);
        CHECK(sddkit_solve(solver, 1, b, NULL, form ? x : first, NULL) == SDDKIT_OK);
        CHECK(solves(first, b, eigenvalue(1, 2)) && (!form || !memcmp(x, first, sizeof x)));
        sddkit_free(solver);
        free(m);
    }
}

static void check_calls(void) {
    static double b[2 * N], x[2 * N];
    sddkit_options options = {.size = sizeof options, .eps = 1e-11};
    sddkit_report report = {.size = sizeof report};
    sddkit_solver *solver = new_solver(SIDE, 0, &options);
    eigenvector(b, 1, 1);
    eigenvector(b + N, 3, 7);
    memcpy(x, b, sizeof x);
    CHECK(sddkit_solve(solver, 2, x, NULL, x, &report) == SDDKIT_OK && !*sddkit_message());
    CHECK(solves(x, b, eigenvalue(1, 1)) && solves(x + N, b + N, eigenvalue(3, 7)));
    CHECK(report.error_bound <= 1e-11 && report.entry_bound < 1e-5 && report.iterations > 3 && !report.repaired && isinf(report.entry_estimate));
    CHECK(sddkit_solve(solver, 2, b, x, x, &report) == SDDKIT_OK && report.iterations == 0);

    CHECK(!sddkit_precondition(solver, b, x) && !sddkit_precondition(solver, b + N, x + N));
    CHECK(fabs(dot(b, x + N) - dot(b + N, x)) < 1e-9 * dot(b, x));
    CHECK(fabs(log(dot(b, x) / dot(b, b) * eigenvalue(1, 1))) < log(5));

    double logdet, want = 0;
    mesh *shifted = new_mesh(SIDE, 0.5, 0), *indefinite = new_mesh(SIDE, -3, 0);
    CHECK(sddkit_update(solver, shifted->values) == SDDKIT_OK);
    REFUSED(sddkit_update(solver, indefinite->values), "not diagonally dominant");
    CHECK(sddkit_solve(solver, 1, b, NULL, x, NULL) == SDDKIT_OK && solves(x, b, eigenvalue(1, 1) + 0.5));
    for (int i = 0; i < N; i++) want += log(eigenvalue(i / SIDE + 1, i % SIDE + 1) + 0.5);
    CHECK(sddkit_logdet(solver, &logdet) == SDDKIT_OK && fabs(logdet / want - 1) < 1e-12);

    options.max_iter = 2;
    solver = new_solver(SIDE, 0, &options);
    CHECK(sddkit_solve(solver, 1, b, NULL, x, &report) == SDDKIT_INACCURATE && report.iterations == 2);
    CHECK(strstr(sddkit_message(), "where eps is 1e-11; raise max_iter"));
}

static void check_refusals(void) {
    int32_t start[] = {1, 3, 5}, index[] = {1, 2, 1, 2}, falling[] = {0, 9, 4}, outside[] = {1, 2, 1, 3};
    int64_t huge[] = {0, INT64_MAX};
    double laplacian[] = {1, -1, -1, 1}, weak[] = {1, -1.5, -1.5, 9}, broken[] = {1, 0, NAN, 1}, b[] = {1, 0}, x[] = {7, 7};
    sddkit_options options = {0};
    sddkit_report report = {0};
    sddkit_solver *solver = (sddkit_solver *)&options;
    REFUSED(sddkit_create32(NULL, 2, start, index, laplacian, NULL), "solver is NULL");
    REFUSED(sddkit_create32(&solver, 0, start, index, laplacian, NULL), "must have a row");
    CHECK(solver == NULL);
    REFUSED(sddkit_create32(&solver, INT64_MAX, start, index, laplacian, NULL), "memory");
    REFUSED(sddkit_create64(&solver, 1, huge, huge, laplacian, NULL), "memory");
    REFUSED(sddkit_create32(&solver, 2, NULL, index, laplacian, NULL), "start is NULL");
    REFUSED(sddkit_create32(&solver, 2, start, index, NULL, NULL), "values is NULL");
    REFUSED(sddkit_create32(&solver, 2, falling, index, laplacian, NULL), "must rise");
    REFUSED(sddkit_create32(&solver, 2, start, outside, laplacian, NULL), "not from 1 to 2");
    REFUSED(sddkit_create32(&solver, 2, start, index, broken, NULL), "entry (2, 1) is NaN");
    REFUSED(sddkit_create32(&solver, 2, start, index, weak, &options), "sizeof(sddkit_options)");
    options = (sddkit_options){.size = sizeof options, .method = 9};
    REFUSED(sddkit_create32(&solver, 2, start, index, weak, &options), "SDDKIT_DIRECT");
    options = (sddkit_options){.size = sizeof options, .tol = 2};
    REFUSED(sddkit_create32(&solver, 2, start, index, weak, &options), "eps, entry_eps and tol must");

    /* A program from a later version works unless it sets an option that this one lacks. */
    struct { sddkit_options known; double later; } newer = {{.size = sizeof newer}, 1};
    REFUSED(sddkit_create32(&solver, 2, start, index, laplacian, &newer.known), "later version");
    newer.later = 0;
    CHECK(sddkit_create32(&solver, 2, start, index, laplacian, &newer.known) == SDDKIT_OK);

    REFUSED(sddkit_solve(solver, 1, b, NULL, x, NULL), "set project");
    REFUSED(sddkit_solve(solver, 0, b, NULL, x, NULL), "columns is 0");
    REFUSED(sddkit_solve(solver, INT64_MAX, b, NULL, x, NULL), "columns is");
    REFUSED(sddkit_solve(solver, 1, NULL, NULL, x, NULL), "b is NULL");
    REFUSED(sddkit_solve(solver, 1, b, NULL, x, &report), "sizeof(sddkit_report)");
    REFUSED(sddkit_logdet(solver, NULL), "logdet is NULL");
    CHECK(x[0] == 7 && x[1] == 7);
    sddkit_free(solver);
    sddkit_free(solver);
    sddkit_free(NULL);
    REFUSED(sddkit_precondition(solver, b, x), "freed");
    REFUSED(sddkit_update(NULL, laplacian), "NULL");
}

static sddkit_solver *shared;

/* Each thread solves on the shared solver, updates it to the same values, and has a failure and a message of its own. */
static void *work(void *argument) {
    int own = (int)(intptr_t)argument;
    double b[N], x[N];
    char words[32];
    mesh *m = new_mesh(SIDE, 0, 0);
    sprintf(words, "in row %d,", own);
    for (int round = 1; round <= 25; round++) {
        eigenvector(b, own + 1, round);
        CHECK(sddkit_solve(shared, 1, b, NULL, x, NULL) == SDDKIT_OK && solves(x, b, eigenvalue(own + 1, round)));
        CHECK(!(round % 8 == own ? sddkit_update(shared, m->values) : sddkit_precondition(shared, b, x)));
        sddkit_free(new_solver(6, own, NULL));
        b[own] = INFINITY;
        REFUSED(sddkit_solve(shared, 1, b, NULL, x, NULL), words);
    }
    free(m);
    return NULL;
}

static void check_threads(void) {
    pthread_t threads[8];
    shared = new_solver(SIDE, 0, NULL);
    for (intptr_t i = 0; i < 8; i++) CHECK(!pthread_create(&threads[i], NULL, work, (void *)i));
    for (int i = 0; i < 8; i++) CHECK(!pthread_join(threads[i], NULL));
    sddkit_free(shared);
}

/* Each solver holds over 50 kB, so the last 9,000 would multiply the peak many times. */
static void check_leaks(void) {
    struct rusage early, late;
    double b[N] = {1}, x[N];
    for (int i = 1; i <= 10000; i++) {
        sddkit_solver *solver = new_solver(15, 0, NULL);
        CHECK(sddkit_solve(solver, 1, b, NULL, x, NULL) == SDDKIT_OK);
        REFUSED(sddkit_update(solver, NULL), "NULL");
        sddkit_free(solver);
        getrusage(RUSAGE_SELF, i == 1000 ? &early : &late);
    }
    CHECK(late.ru_maxrss < 2 * early.ru_maxrss);
#ifdef __GLIBC__
    CHECK(mallinfo2().uordblks < 100000); /* That is 10 bytes a solver. */
#endif
}

/* It runs under a limit on memory, and keeps solvers of a long path until one is refused. */
static void check_memory(void) {
    enum { LENGTH = 500000, MOST = 100 };
    static int32_t start[LENGTH + 1], index[3 * LENGTH];
    static double values[3 * LENGTH];
    for (int i = 0, k = 0; i < LENGTH; start[++i] = k) {
        for (int j = i ? i - 1 : 0; j <= i + 1 && j < LENGTH; j++) {
            index[k] = j;
            values[k++] = j == i ? 3 : -1;
        }
    }
    sddkit_solver *solvers[MOST];
    int count = 0;
    while (sddkit_create32(&solvers[count], LENGTH, start, index, values, NULL) == SDDKIT_OK) CHECK(++count < MOST);
    CHECK(count > 0 && strstr(sddkit_message(), "needs more than"));
    while (count > 0) sddkit_free(solvers[--count]);
    CHECK(sddkit_create32(solvers, LENGTH, start, index, values, NULL) == SDDKIT_OK);
}

static void check_fork(void) {
    double b[N] = {1}, x[N];
    sddkit_solver *solver = new_solver(SIDE, 0, NULL);
    int status;
    if (fork() == 0) {
        REFUSED(sddkit_solve(solver, 1, b, NULL, x, NULL), "fork");
        sddkit_free(solver);
        _exit(0);
    }
    CHECK(wait(&status) > 0 && status == 0 && sddkit_solve(solver, 1, b, NULL, x, NULL) == SDDKIT_OK);
}

static void check_arithmetic(void) {
    double b[N] = {1}, usual[N], x[N];
    CHECK(sddkit_solve(new_solver(SIDE, 0, NULL), 1, b, NULL, usual, NULL) == SDDKIT_OK);
    fesetround(FE_UPWARD);
#ifdef __GLIBC__
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#endif
    CHECK(sddkit_solve(new_solver(SIDE, 0, NULL), 1, b, NULL, x, NULL) == SDDKIT_OK);
    CHECK(!memcmp(x, usual, sizeof x) && fegetround() == FE_UPWARD);
}

int main(int argc, char **argv) {
    struct { const char *name; void (*run)(void); } checks[] = {
        {"indices", check_indices}, {"calls", check_calls}, {"refusals", check_refusals}, {"threads", check_threads},
        {"leaks", check_leaks}, {"fork", check_fork}, {"arithmetic", check_arithmetic}, {"memory", check_memory},
    };
    for (size_t i = 0; argc == 2 && i < sizeof checks / sizeof *checks; i++) {
        if (!strcmp(argv[1], checks[i].name)) {
            checks[i].run();
            return 0;
        }
    }
    return 2;
}
