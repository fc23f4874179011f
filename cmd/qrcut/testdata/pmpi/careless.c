// Gives MPI a buffer, and then releases it by a raw system call, as Go would. The argument
// is munmap or madvise.
#include <mpi.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

int main(int argc, char **argv) {
	enum { size = 1 << 16 };
	MPI_Init(&argc, &argv);
	void *data = mmap(0, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	MPI_Request request;
	MPI_Ibcast(data, size, MPI_BYTE, 0, MPI_COMM_WORLD, &request);
	MPI_Wait(&request, MPI_STATUS_IGNORE);
	syscall(strcmp(argv[1], "munmap") == 0 ? SYS_munmap : SYS_madvise, data, size, MADV_DONTNEED);
	return MPI_Finalize();
}
