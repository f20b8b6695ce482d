/* Conjugate gradients with a Jacobi preconditioner, in float64, on OpenMP's threads. */
#include "system.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

static double *new_vector(int n)
{
	double *v = calloc(n, sizeof *v);
	if (!v)
		err(1, "a vector");
	return v;
}

static double diagonal(System a, int row)
{
	int k = a.start[row];
	while (a.column[k] != row)
		k++;
	return a.value[k];
}

/* Sets q = Ap, and returns pᵀq. */
static double multiply(System a, const double *p, double *q)
{
	double pq = 0;
#pragma omp parallel for reduction(+ : pq) schedule(static, 4096)
	for (int i = 0; i < a.n; i++) {
		double sum = 0;
		for (int k = a.start[i]; k < a.start[i + 1]; k++)
			sum += a.value[k] * p[a.column[k]];
		q[i] = sum;
		pq += p[i] * sum;
	}
	return pq;
}

static double *solve(System a, double tolerance)
{
	int n = a.n;
	double *x = new_vector(n), *r = new_vector(n), *p = new_vector(n), *q = new_vector(n), *inverse = new_vector(n);
	double rr = 0, rz = 0;
#pragma omp parallel for reduction(+ : rr, rz)
	for (int i = 0; i < n; i++) {
		inverse[i] = 1 / diagonal(a, i);
		r[i] = a.b[i];
		p[i] = inverse[i] * r[i];
		rr += r[i] * r[i];
		rz += r[i] * p[i];
	}
	for (double goal = tolerance * tolerance * rr; rr > goal;) {
		double alpha = rz / multiply(a, p, q), last = rz;
		rr = rz = 0;
#pragma omp parallel for simd reduction(+ : rr, rz)
		for (int i = 0; i < n; i++) {
			r[i] -= alpha * q[i];
			rr += r[i] * r[i];
			rz += r[i] * r[i] * inverse[i];
		}
		double beta = rz / last;
#pragma omp parallel for simd
		for (int i = 0; i < n; i++) {
			x[i] += alpha * p[i];
			p[i] = inverse[i] * r[i] + beta * p[i];
		}
	}
	return x;
}

int main(int argc, char **argv)
{
	if (argc != 4)
		errx(2, "usage: cg SYSTEM SOLUTION TOLERANCE");
	System a = map_system(argv[1]);
	double began = omp_get_wtime(), *x = solve(a, atof(argv[3]));
	printf("%f\n", omp_get_wtime() - began);
	write_rows(argv[2], x, 0, a.n);
	return 0;
}
