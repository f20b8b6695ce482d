/* R passes only its own objects to C, so these two functions stand between solve.R and the library. */
#include <Rinternals.h>
#include <sddkit.h>

static void finalize(SEXP handle) { sddkit_free(R_ExternalPtrAddr(handle)); }

/* The solver is freed when R collects the result. */
SEXP create(SEXP start, SEXP index, SEXP values, SEXP eps) {
    sddkit_solver *solver;
    sddkit_options options = {.size = sizeof options, .eps = asReal(eps)};
    if (sddkit_create32(&solver, XLENGTH(start) - 1, INTEGER(start), INTEGER(index), REAL(values), &options) != SDDKIT_OK) {
        error("%s", sddkit_message());
    }
    SEXP handle = PROTECT(R_MakeExternalPtr(solver, R_NilValue, R_NilValue));
    R_RegisterCFinalizer(handle, finalize);
    UNPROTECT(1);
    return handle;
}

/* b is a matrix with a row for each unknown. */
SEXP solve(SEXP handle, SEXP b) {
    SEXP x = PROTECT(duplicate(b));
    if (sddkit_solve(R_ExternalPtrAddr(handle), ncols(b), REAL(b), NULL, REAL(x), NULL) != SDDKIT_OK) {
        error("%s", sddkit_message());
    }
    UNPROTECT(1);
    return x;
}
