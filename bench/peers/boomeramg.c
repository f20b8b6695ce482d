/* hypre's conjugate gradients, preconditioned by a V-cycle of BoomerAMG, on MPI's ranks.
 * A fourth argument is the number of levels that are coarsened aggressively. */
#include "system.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

/* The rows that one rank holds. */
typedef struct {
	int first, count;
} Rows;

static HYPRE_ParCSRMatrix assemble_matrix(System a, Rows own)
{
	HYPRE_IJMatrix matrix;
	int last = own.first + own.count - 1;
	HYPRE_IJMatrixCreate(MPI_COMM_WORLD, own.first, last, own.first, last, &matrix);
	HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
	HYPRE_IJMatrixInitialize(matrix);
	for (int row = own.first; row <= last; row++) {
		int at = a.start[row], length = a.start[row + 1] - at;
		HYPRE_IJMatrixSetValues(matrix, 1, &length, &row, a.column + at, a.value + at);
	}
	HYPRE_IJMatrixAssemble(matrix);
	void *assembled;
	HYPRE_IJMatrixGetObject(matrix, &assembled);
	return assembled;
}

static HYPRE_IJVector assemble_vector(const double *values, Rows own)
{
	HYPRE_IJVector vector;
	HYPRE_IJVectorCreate(MPI_COMM_WORLD, own.first, own.first + own.count - 1, &vector);
	HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
	HYPRE_IJVectorInitialize(vector);
	HYPRE_IJVectorSetValues(vector, own.count, NULL, values);
	HYPRE_IJVectorAssemble(vector);
	return vector;
}

static HYPRE_ParVector distributed(HYPRE_IJVector vector)
{
	void *object;
	HYPRE_IJVectorGetObject(vector, &object);
	return object;
}

/* The settings are hypre's defaults, but for the coarsest level: Gaussian elimination would fail on a singular one. */
static void solve(HYPRE_ParCSRMatrix a, HYPRE_ParVector b, HYPRE_ParVector x, double tolerance, int aggressive_levels)
{
	enum { coarsest_level = 3, symmetric_gauss_seidel = 8 };
	HYPRE_Solver amg, cg;
	HYPRE_BoomerAMGCreate(&amg);
	HYPRE_BoomerAMGSetMaxIter(amg, 1);
	HYPRE_BoomerAMGSetTol(amg, 0);
	HYPRE_BoomerAMGSetAggNumLevels(amg, aggressive_levels);
	HYPRE_BoomerAMGSetCycleRelaxType(amg, symmetric_gauss_seidel, coarsest_level);
	HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &cg);
	HYPRE_ParCSRPCGSetTol(cg, tolerance);
	HYPRE_ParCSRPCGSetTwoNorm(cg, 1);
	HYPRE_ParCSRPCGSetMaxIter(cg, 10000);
	HYPRE_ParCSRPCGSetPrecond(cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, amg);
	HYPRE_ParCSRPCGSetup(cg, a, b, x);
	HYPRE_ParCSRPCGSolve(cg, a, b, x);
}

static double time_together(void)
{
	MPI_Barrier(MPI_COMM_WORLD);
	return MPI_Wtime();
}

int main(int argc, char **argv)
{
	if (argc != 5)
		errx(2, "usage: boomeramg SYSTEM SOLUTION TOLERANCE AGGRESSIVE_LEVELS");
	int rank, ranks;
	MPI_Init(&argc, &argv);
	MPI_Comm_rank(MPI_COMM_WORLD, &rank);
	MPI_Comm_size(MPI_COMM_WORLD, &ranks);
	HYPRE_Init();

	System system = map_system(argv[1]);
	Rows own = {.first = (int64_t)system.n * rank / ranks};
	own.count = (int64_t)system.n * (rank + 1) / ranks - own.first;
	double *values = calloc(own.count, sizeof *values);
	if (!values)
		err(1, "a vector");
	HYPRE_ParCSRMatrix a = assemble_matrix(system, own);
	HYPRE_IJVector b = assemble_vector(system.b + own.first, own), x = assemble_vector(values, own);

	double began = time_together();
	solve(a, distributed(b), distributed(x), atof(argv[3]), atoi(argv[4]));
	double seconds = time_together() - began;
	if (rank == 0)
		printf("%f\n", seconds);

	HYPRE_IJVectorGetValues(x, own.count, NULL, values);
	write_rows(argv[2], values, own.first, own.count);
	return MPI_Finalize();
}
