//go:build cgo

/* The library's entry points. Each guards the call into Go from what the calling program has done to its process. */

#include <fenv.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "_cgo_export.h"

/* Each thread's message is on the heap. Thread-local storage would have to be static, like Go's, and dlopen has little of that. */
static pthread_key_t message;

/* keep_message takes over a text from malloc, or NULL. Go calls it on the caller's thread. */
void keep_message(char *text) {
    free(pthread_getspecific(message));
    if (pthread_setspecific(message, text) != 0) {
        free(text);
    }
}

/* Go's runtime loses its threads in a fork, and a call could then wait for ever. */
static int is_forked;

static void note_fork(void) { is_forked = 1; }

/* The proofs assume rounding to nearest, gradual underflow and no traps. A program may have changed any of them. */
static void use_default_arithmetic(fenv_t *callers) {
    fegetenv(callers);
    fesetenv(FE_DFL_ENV);
}

/* Go's first thread starts between these two constructors, and all its others inherit its arithmetic. */
static fenv_t loaders;

__attribute__((constructor(101))) static void before_go_starts(void) {
    use_default_arithmetic(&loaders);
    pthread_key_create(&message, free);
    pthread_atfork(NULL, NULL, note_fork);
}

__attribute__((constructor)) static void after_go_starts(void) { fesetenv(&loaders); }

/* enter returns 0 if there can be no call. */
static int enter(fenv_t *callers) {
    if (is_forked) {
        keep_message(strdup("the library does not work in the child of a fork; start a new program instead"));
        return 0;
    }
    keep_message(NULL);
    use_default_arithmetic(callers);
    return 1;
}

static int leave(const fenv_t *callers, int status) {
    fesetenv(callers);
    return status;
}

/* A solver's address is only a number that Go knows it by. cgo has no const, and Go changes nothing that has it here. */

static int create(sddkit_solver **solver, int64_t n, int bits, const void *start, const void *index, const double *values,
                  const sddkit_options *options) {
    fenv_t callers;
    uintptr_t handle = 0;
    int status = SDDKIT_FAILED;
    if (solver == NULL) {
        keep_message(strdup("solver is NULL, and must be the address of a pointer"));
        return status;
    }
    if (enter(&callers)) {
        status = leave(&callers, goCreate(&handle, n, bits, (void *)start, (void *)index, (double *)values, (sddkit_options *)options));
    }
    *solver = (sddkit_solver *)handle;
    return status;
}

int sddkit_create32(sddkit_solver **solver, int64_t n, const int32_t *start, const int32_t *index, const double *values,
                    const sddkit_options *options) {
    return create(solver, n, 32, start, index, values, options);
}

int sddkit_create64(sddkit_solver **solver, int64_t n, const int64_t *start, const int64_t *index, const double *values,
                    const sddkit_options *options) {
    return create(solver, n, 64, start, index, values, options);
}

int sddkit_solve(const sddkit_solver *solver, int64_t columns, const double *b, const double *guess, double *x,
                 sddkit_report *report) {
    fenv_t callers;
    if (!enter(&callers)) {
        return SDDKIT_FAILED;
    }
    return leave(&callers, goSolve((uintptr_t)solver, columns, (double *)b, (double *)guess, x, report));
}

int sddkit_update(sddkit_solver *solver, const double *values) {
    fenv_t callers;
    if (!enter(&callers)) {
        return SDDKIT_FAILED;
    }
    return leave(&callers, goUpdate((uintptr_t)solver, (double *)values));
}

int sddkit_precondition(const sddkit_solver *solver, const double *r, double *z) {
    fenv_t callers;
    if (!enter(&callers)) {
        return SDDKIT_FAILED;
    }
    return leave(&callers, goPrecondition((uintptr_t)solver, (double *)r, z));
}

int sddkit_logdet(const sddkit_solver *solver, double *logdet) {
    fenv_t callers;
    if (!enter(&callers)) {
        return SDDKIT_FAILED;
    }
    return leave(&callers, goLogDet((uintptr_t)solver, logdet));
}

const char *sddkit_message(void) {
    const char *text = pthread_getspecific(message);
    return text ? text : "";
}

/* It leaves the message, which a caller may print after cleaning up. */
void sddkit_free(sddkit_solver *solver) {
    fenv_t callers;
    if (!is_forked) {
        use_default_arithmetic(&callers);
        goFree((uintptr_t)solver);
        fesetenv(&callers);
    }
}
