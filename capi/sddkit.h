/* sddkit solves symmetric diagonally dominant and graph Laplacian systems, and proves a bound on each error.
 *
 * Build with `pkg-config --cflags --libs sddkit`. No function prints, exits or keeps a pointer that it is given.
 * Threads may share a solver. The child of a fork cannot use the library once its parent has loaded it.
 */
#ifndef SDDKIT_H
#define SDDKIT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What a function returns. These are rpcheb's exit statuses. */
enum {
    SDDKIT_OK = 0,
    SDDKIT_FAILED = 1,    /* Nothing was changed, and sddkit_message says why. */
    SDDKIT_INACCURATE = 3 /* The accuracy was not reached. x is the best solution, and the report describes it. */
};

/* The values of method. SDDKIT_DIRECT makes an exact factor, for very many solves on a flat mesh or a circuit. */
enum { SDDKIT_AUTO = 0, SDDKIT_DIRECT = 1, SDDKIT_KMP = 2, SDDKIT_PAPER = 3 };

/* The values of laplacian, beside 0. */
enum { SDDKIT_YES = 1, SDDKIT_NO = 2 };

/* Both structures start with their size, so that later versions can add fields at the end.
 * Zero is each other field's default:
 *
 *     sddkit_options options = {.size = sizeof options, .eps = 1e-10};
 */
typedef struct sddkit_options {
    size_t size;
    /* The most that a report's error_bound, entry_bound and residual may be. Each that is not zero must hold.
     * With none, the aim is an eps of 1e-8 and an entry_eps of 1e-5. */
    double eps, entry_eps, tol;
    uint64_t seed;
    int32_t method;
    int32_t max_iter;   /* The most iterations for each right-hand side. */
    int32_t threads;    /* The most that one call uses. Results do not depend on it. */
    int32_t project;    /* Not zero: accept a b outside the range of a singular matrix, and solve in least squares. */
    int32_t compensate; /* Not zero: accept a positive definite matrix that is not dominant. It has no proof. */
    int32_t laplacian;  /* Whether a matrix whose rows nearly sum to zero is meant for a singular Laplacian. */
} sddkit_options;

/* A solution x beside the exact one, x*. For several columns, each figure is the worst. One that is not known is infinite. */
typedef struct sddkit_report {
    size_t size;
    double error_bound;    /* A proved bound on |x - x*| / |x*| in the norm that A defines. */
    double entry_bound;    /* A proved bound on max|x - x*| / max|x|. */
    double residual;       /* |b - Ax| / |b| in the 2-norm. */
    double entry_estimate; /* An estimate in place of entry_bound, where there is no proof. */
    int32_t iterations;
    int32_t repaired; /* Not zero: the figures belong to a matrix within rounding of A, as sddkit_message said. */
} sddkit_report;

typedef struct sddkit_solver sddkit_solver;

/* Sets up a matrix of n rows in compressed sparse rows, with both its triangles. start has n + 1 offsets.
 * If the first is 1, offsets, indices and the rows in messages count from 1, and otherwise from 0.
 * A row's entries may come in any order, and repeated ones add up. options may be NULL. A failure sets *solver to NULL. */
int sddkit_create32(sddkit_solver **solver, int64_t n, const int32_t *start, const int32_t *index, const double *values,
                    const sddkit_options *options);
int sddkit_create64(sddkit_solver **solver, int64_t n, const int64_t *start, const int64_t *index, const double *values,
                    const sddkit_options *options);

/* Solves Ax = b for so many columns, which follow each other in b, guess and x. A singular A gets the solution of least norm.
 * guess and report may be NULL, and x may be b or guess. */
int sddkit_solve(const sddkit_solver *solver, int64_t columns, const double *b, const double *guess, double *x,
                 sddkit_report *report);

/* Gives the same entries new values, which costs less than a new solver. A call that is under way keeps the old ones. */
int sddkit_update(sddkit_solver *solver, const double *values);

/* Sets z to Mr, for a fixed, symmetric and definite M that is near A's inverse. z may be r. */
int sddkit_precondition(const sddkit_solver *solver, const double *r, double *z);

/* Finds the logarithm of the product of A's eigenvalues, without the zeros and without their signs. It takes an exact factor. */
int sddkit_logdet(const sddkit_solver *solver, double *logdet);

/* Returns why this thread's last call did not succeed. After one that did, it is empty, or has notices of how a matrix
 * was understood, one a line. The text is UTF-8, and lasts until the thread's next call. */
const char *sddkit_message(void);

/* Ends a solver, which may be NULL. */
void sddkit_free(sddkit_solver *solver);

#ifdef __cplusplus
}
#endif

#endif
