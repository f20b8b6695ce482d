/* Solves Ax = b by PETSc's conjugate gradients, with sddkit as a PCSHELL, on one rank. The files are as for ../c/solve.c.
 *
 *     mpicc solve.c $(pkg-config --cflags --libs PETSc sddkit) -o solve && ./solve A.mtx b.txt -ksp_rtol 1e-10
 */
#include <petscksp.h>
#include <sddkit.h>

#define SddkitCall(call) PetscCheck((call) == SDDKIT_OK, PETSC_COMM_SELF, PETSC_ERR_LIB, "%s", sddkit_message())

#if defined(PETSC_USE_64BIT_INDICES)
#define sddkit_create sddkit_create64
#else
#define sddkit_create sddkit_create32
#endif

static PetscErrorCode Destroy(PC pc) {
    sddkit_solver *solver;
    PetscCall(PCShellGetContext(pc, &solver));
    sddkit_free(solver);
    return PCShellSetContext(pc, NULL);
}

/* PETSc calls this again whenever the matrix has changed. */
static PetscErrorCode SetUp(PC pc) {
    Mat A;
    PetscInt n;
    PetscBool done;
    const PetscInt *start, *index;
    const PetscScalar *values;
    sddkit_solver *solver;
    PetscCall(Destroy(pc));
    PetscCall(PCGetOperators(pc, NULL, &A));
    PetscCall(MatGetRowIJ(A, 0, PETSC_FALSE, PETSC_FALSE, &n, &start, &index, &done));
    PetscCall(MatSeqAIJGetArrayRead(A, &values));
    SddkitCall(sddkit_create(&solver, n, start, index, values, NULL));
    PetscCall(MatSeqAIJRestoreArrayRead(A, &values));
    PetscCall(MatRestoreRowIJ(A, 0, PETSC_FALSE, PETSC_FALSE, &n, &start, &index, &done));
    return PCShellSetContext(pc, solver);
}

static PetscErrorCode Apply(PC pc, Vec r, Vec z) {
    sddkit_solver *solver;
    PetscScalar *values;
    PetscCall(PCShellGetContext(pc, &solver));
    PetscCall(VecCopy(r, z));
    PetscCall(VecGetArray(z, &values));
    SddkitCall(sddkit_precondition(solver, values, values));
    return VecRestoreArray(z, &values);
}

static PetscErrorCode Read(const char *matrix_path, const char *side_path, Mat *A, Vec *b) {
    FILE *matrix = fopen(matrix_path, "r"), *side = fopen(side_path, "r");
    char line[1025];
    int n = 0, i, j;
    double value;
    PetscCheck(matrix && side && fgets(line, sizeof line, matrix), PETSC_COMM_SELF, PETSC_ERR_FILE_READ, "a file cannot be read");
    int is_symmetric = strstr(line, "symmetric") != NULL;
    while (sscanf(line, "%d", &n) != 1 && fgets(line, sizeof line, matrix)) continue;
    PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, n, n, 32, NULL, A));
    PetscCall(MatSetOption(*A, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    while (fscanf(matrix, "%d %d %lf", &i, &j, &value) == 3) {
        PetscCall(MatSetValue(*A, i - 1, j - 1, value, ADD_VALUES));
        if (is_symmetric && i != j) PetscCall(MatSetValue(*A, j - 1, i - 1, value, ADD_VALUES));
    }
    PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
    PetscCall(MatCreateVecs(*A, b, NULL));
    for (i = 0; i < n && fscanf(side, "%lf", &value) == 1; i++) PetscCall(VecSetValue(*b, i, value, INSERT_VALUES));
    return 0;
}

int main(int argc, char **argv) {
    Mat A;
    Vec x;
    KSP ksp;
    PC pc;
    PetscInt n;
    const PetscScalar *values;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCheck(argc >= 3, PETSC_COMM_SELF, PETSC_ERR_USER, "give A.mtx and b.txt");
    PetscCall(Read(argv[1], argv[2], &A, &x));

    PetscCall(KSPCreate(PETSC_COMM_SELF, &ksp));
    PetscCall(KSPSetOperators(ksp, A, A));
    PetscCall(KSPSetType(ksp, KSPCG));
    PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCSHELL));
    PetscCall(PCShellSetSetUp(pc, SetUp));
    PetscCall(PCShellSetApply(pc, Apply));
    PetscCall(PCShellSetDestroy(pc, Destroy));
    PetscCall(KSPSetFromOptions(ksp));
    PetscCall(KSPSolve(ksp, x, x));

    PetscCall(VecGetSize(x, &n));
    PetscCall(VecGetArrayRead(x, &values));
    for (PetscInt i = 0; i < n; i++) printf("%.17g\n", values[i]);
    PetscCall(VecRestoreArrayRead(x, &values));
    PetscCall(KSPDestroy(&ksp));
    PetscCall(VecDestroy(&x));
    PetscCall(MatDestroy(&A));
    return PetscFinalize();
}
