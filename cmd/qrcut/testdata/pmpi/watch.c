// A stand-in for a network's cache of registered memory, to be preloaded into a rank. It
// remembers every buffer that MPI is given, and ends the process if one
//
//   - is no longer mapped and resident at a later call, or at MPI_Finalize, unless
//     MPI_Free_mem has released it; or
//   - does not come from MPI_Alloc_mem. Pages that are dropped and touched again between two
//     calls would pass the first check, but nothing of Go's can drop these.
//
// With WATCH_ANY_BUFFER in the environment it makes only the first check.
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct { char *start, *end; } range;
typedef struct { range at[1 << 14]; int n; } ranges;

static ranges blocks, seen;
static long buffers;

static void fail(const char *what, range r) {
	fprintf(stderr, "watch: the %td bytes at %p %s\n", r.end - r.start, (void *)r.start, what);
	_exit(99);
}

static int within(range r, range outer) { return outer.start <= r.start && r.end <= outer.end; }

static int has(ranges *all, range r) {
	for (int i = 0; i < all->n; i++)
		if (within(r, all->at[i])) return 1;
	return 0;
}

static void add(ranges *all, range r) {
	if (all->n == sizeof all->at / sizeof r) fail("are one range too many", r);
	all->at[all->n++] = r;
}

static void forget(ranges *all, range outer) {
	for (int i = all->n - 1; i >= 0; i--)
		if (within(all->at[i], outer)) all->at[i] = all->at[--all->n];
}

static char *page_of(char *p) { return p - (uintptr_t)p % getpagesize(); }

static void check_all(void) {
	for (int i = 0; i < seen.n; i++) {
		range r = seen.at[i];
		char *first = page_of(r.start);
		unsigned char resident[(r.end - first - 1) / getpagesize() + 1];
		if (mincore(first, r.end - first, resident) != 0) fail("were unmapped", r);
		for (size_t page = 0; page < sizeof resident; page++)
			if (!(resident[page] & 1)) fail("were dropped", r);
	}
}

static void see(const void *buffer, long count, MPI_Datatype type) {
	if (buffer == MPI_IN_PLACE || !buffer || count == 0) return;
	int size;
	PMPI_Type_size(type, &size);
	range r = {(char *)buffer, (char *)buffer + count * size};
	buffers++;
	check_all();
	if (!getenv("WATCH_ANY_BUFFER") && !has(&blocks, r)) fail("are not from MPI_Alloc_mem", r);
	if (has(&seen, r)) return;
	// Registering a buffer faults its pages in.
	for (char *p = r.start; p < r.end; p = page_of(p) + getpagesize()) __atomic_fetch_or(p, 0, __ATOMIC_SEQ_CST);
	forget(&seen, r);
	add(&seen, r);
}

static int size_of(MPI_Comm comm) { int n; PMPI_Comm_size(comm, &n); return n; }

int MPI_Alloc_mem(MPI_Aint size, MPI_Info info, void *base) {
	int status = PMPI_Alloc_mem(size, info, base);
	add(&blocks, (range){*(char **)base, *(char **)base + size});
	return status;
}

int MPI_Free_mem(void *base) {
	check_all();
	for (int i = 0; i < blocks.n; i++) {
		range block = blocks.at[i];
		if (block.start == base) {
			forget(&seen, block);
			forget(&blocks, block);
		}
	}
	return PMPI_Free_mem(base);
}

int MPI_Finalize(void) {
	check_all();
	fprintf(stderr, "watch: %ld buffers were safe, and %d blocks are left\n", buffers, blocks.n);
	return PMPI_Finalize();
}

int MPI_Isend(const void *data, int n, MPI_Datatype type, int to, int tag, MPI_Comm comm, MPI_Request *request) {
	see(data, n, type);
	return PMPI_Isend(data, n, type, to, tag, comm, request);
}

int MPI_Irecv(void *data, int n, MPI_Datatype type, int from, int tag, MPI_Comm comm, MPI_Request *request) {
	see(data, n, type);
	return PMPI_Irecv(data, n, type, from, tag, comm, request);
}

int MPI_Ireduce(const void *in, void *out, int n, MPI_Datatype type, MPI_Op op, int root, MPI_Comm comm, MPI_Request *request) {
	see(in, n, type);
	see(out, n, type);
	return PMPI_Ireduce(in, out, n, type, op, root, comm, request);
}

int MPI_Ibcast(void *data, int n, MPI_Datatype type, int root, MPI_Comm comm, MPI_Request *request) {
	see(data, n, type);
	return PMPI_Ibcast(data, n, type, root, comm, request);
}

int MPI_Iallgather(const void *in, int n, MPI_Datatype in_type, void *out, int each, MPI_Datatype type, MPI_Comm comm,
		MPI_Request *request) {
	see(in, n, in_type);
	see(out, (long)each * size_of(comm), type);
	return PMPI_Iallgather(in, n, in_type, out, each, type, comm, request);
}

int MPI_Iallgatherv(const void *in, int n, MPI_Datatype in_type, void *out, const int *counts, const int *starts,
		MPI_Datatype type, MPI_Comm comm, MPI_Request *request) {
	int last = size_of(comm) - 1;
	see(in, n, in_type);
	see(counts, last + 1, MPI_INT);
	see(starts, last + 1, MPI_INT);
	see(out, (long)starts[last] + counts[last], type);
	return PMPI_Iallgatherv(in, n, in_type, out, counts, starts, type, comm, request);
}
