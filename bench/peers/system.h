/* What the peers share: the system that bench/race hands them, and the answer that they hand back.
 * Each is run as PEER SYSTEM SOLUTION TOLERANCE, and prints the seconds that set-up and solve took. */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* A in CSR, with both triangles and no zero on its diagonal, and b. */
typedef struct {
	int n;
	const double *b, *value;
	const int32_t *start, *column;
} System;

/* The file has n and the number of entries as int64, and then the arrays in System's order. */
static System map_system(const char *path)
{
	struct stat file;
	int fd = open(path, O_RDONLY);
	if (fd < 0 || fstat(fd, &file) < 0)
		err(1, "%s", path);
	const int64_t *sizes = mmap(NULL, file.st_size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, fd, 0);
	if (sizes == MAP_FAILED)
		err(1, "%s", path);
	System s = {.n = (int)sizes[0], .b = (const double *)(sizes + 2)};
	s.value = s.b + s.n;
	s.start = (const int32_t *)(s.value + sizes[1]);
	s.column = s.start + s.n + 1;
	return s;
}

/* Writes count values of x, from row first on, to their place in a file of doubles. */
static void write_rows(const char *path, const double *x, int first, int count)
{
	ssize_t size = count * sizeof *x;
	int fd = open(path, O_WRONLY | O_CREAT, 0666);
	if (fd < 0 || pwrite(fd, x, size, first * sizeof *x) != size || close(fd) < 0)
		err(1, "%s", path);
}
