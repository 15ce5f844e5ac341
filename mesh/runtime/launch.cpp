#include "launch.hpp"

#include <dlfcn.h>
#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <string>
#include <thread>

#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

namespace cartan::detail {
namespace {

/// The environment variables in which a launcher gives the number of its processes, and each one's own.
struct Launcher {
  const char* size;
  const char* rank;
};

/// The innermost comes first, since mpirun may run inside a step of Slurm. SLURM_NTASKS is no sign of a
/// launch: a batch script has it too.
constexpr std::array<Launcher, 4> launchers = {{{"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"},
                                                {"PMI_SIZE", "PMI_RANK"},
                                                {"MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"},
                                                {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"}}};

bool is_set(const char* name) { return std::getenv(name) != nullptr; }

long number_in(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? std::strtol(value, nullptr, 10) : 0;
}

std::string name_of_mpi() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> version{};
  int length = 0;
  MPI_Get_library_version(version.data(), &length);
  const std::string whole = version.data();
  return whole.substr(0, whole.find_first_of(",\n"));
}

template <class Count>
void set_threads_by(const char* function, const char* variable) {
  void* const found = dlsym(RTLD_DEFAULT, function);
  if (found != nullptr && !is_set(variable)) reinterpret_cast<void (*)(Count)>(found)(1);
}

}  // namespace

bool started_by_launcher() {
  constexpr std::array names = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"};
  return std::any_of(names.begin(), names.end(), is_set);
}

void exit_if_launched_apart() {
  const auto* const launcher =
      std::find_if(launchers.begin(), launchers.end(), [](const Launcher& any) { return is_set(any.size); });
  if (launcher == launchers.end() || number_in(launcher->size) <= 1 || size_of(MPI_COMM_WORLD) > 1 ||
      is_set("CARTAN_SEPARATE_RUNS"))
    return;
  if (number_in(launcher->rank) == 0) {
    std::cerr << text(
        "error: the launcher started ", number_in(launcher->size), " processes (", launcher->size,
        "), but MPI sees each one alone, so all would do the same work. This program uses ", name_of_mpi(),
        ": start it with the mpirun of that MPI, or give srun the right --mpi. If separate runs are meant, "
        "set CARTAN_SEPARATE_RUNS=1.\n");
  } else {
    std::this_thread::sleep_for(
        std::chrono::seconds(2));  // A launcher may end them all at the first failure.
  }
  MPI_Finalize();
  std::exit(2);
}

// The libraries read the environment when they are loaded, so it is too late to set that.
void limit_blas_threads() {
  if (is_set("OMP_NUM_THREADS")) return;
  set_threads_by<int>("openblas_set_num_threads", "OPENBLAS_NUM_THREADS");
  set_threads_by<int>("MKL_Set_Num_Threads", "MKL_NUM_THREADS");
  set_threads_by<std::int64_t>("bli_thread_set_num_threads", "BLIS_NUM_THREADS");
}

}  // namespace cartan::detail
