#include <cartan/runtime/runtime.hpp>

#include <mpi.h>
#include <unistd.h>

#include <Kokkos_Core.hpp>
#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <string>
#include <thread>
#include <vector>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "launch.hpp"

namespace cartan {
namespace {

using namespace std::chrono_literals;

/// Gives environment variables, for its lifetime, the values that the user did not give them.
class Defaults {
 public:
  Defaults() = default;
  Defaults(const Defaults&) = delete;
  Defaults& operator=(const Defaults&) = delete;
  ~Defaults() {
    for (const char* name : added_) unsetenv(name);
  }

  void add(const char* name, const char* value) {
    if (std::getenv(name) != nullptr) return;
    setenv(name, value, 0);
    added_.push_back(name);
  }

 private:
  std::vector<const char*> added_;
};

/// Threads work inside Kokkos's loops alone, and never call MPI.
void start_mpi(int& argc, char**& argv) {
  Defaults defaults;
  if (!detail::started_by_launcher()) {  // It needs neither Open MPI's daemon nor its search for networks.
    defaults.add("OMPI_MCA_ess_singleton_isolated", "1");
    defaults.add("OMPI_MCA_pml", "ob1");
    defaults.add("OMPI_MCA_btl", "self");
    // Such programs would share one folder, and one that ends could remove it under one that starts.
    std::error_code unusable;
    const std::filesystem::path folder =
        std::filesystem::temp_directory_path(unusable) / text("cartan.", getuid(), '.', getpid());
    if (!unusable && std::getenv("OMPI_MCA_orte_tmpdir_base") == nullptr)
      defaults.add("OMPI_MCA_orte_top_session_dir", folder.c_str());
  }
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  detail::exit_if_launched_apart();
  detail::limit_blas_threads();
}

/// Left to itself, Kokkos would take every core on every rank.
void start_kokkos() {
  Defaults defaults;
  const char* const openmp = std::getenv("OMP_NUM_THREADS");
  defaults.add("KOKKOS_NUM_THREADS",
               text(std::max(1L, openmp != nullptr ? std::strtol(openmp, nullptr, 10) : 1L)).c_str());
  Kokkos::initialize();  // Not given the command line, where it would answer --help.
  int provided = 0;
  MPI_Query_thread(&provided);
  if (provided < MPI_THREAD_FUNNELED && Kokkos::DefaultHostExecutionSpace().concurrency() > 1) {
    report(MPI_COMM_WORLD,
           "warning: there are several threads, but MPI was started without MPI_THREAD_FUNNELED");
  }
}

struct Outcome {
  int status = 0;
  std::string message;
};

Outcome outcome_of(const std::function<void()>& program) {
  try {
    program();
    return {};
  } catch (const InputError& error) {
    return {2, error.what()};
  } catch (const std::invalid_argument& error) {
    return {2, error.what()};
  } catch (const std::exception& error) {
    return {1, message_of(error)};
  } catch (...) {
    return {1, "an exception of unknown type"};
  }
}

void print_error(const Outcome& outcome) { std::cerr << "error: " + outcome.message + '\n' << std::flush; }

bool completes_within(MPI_Request& request, std::chrono::milliseconds patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  int done = 0;
  while (MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(1ms);
  }
  return true;
}

/// The ranks that have not failed may be waiting for this one for ever. Each failed rank tells those above
/// it, so the one that hears nothing is the lowest: it prints and ends the job.
void abort_unless_all_arrive(MPI_Comm comm, MPI_Request& arrival, const Outcome& outcome) {
  if (completes_within(arrival, 2500ms)) return;
  for (int rank = rank_of(comm) + 1; rank < size_of(comm); ++rank) {
    MPI_Request notice = MPI_REQUEST_NULL;
    MPI_Isend(nullptr, 0, MPI_BYTE, rank, 0, comm, &notice);
    MPI_Request_free(&notice);
  }
  if (completes_within(arrival, 1000ms)) return;
  int lower_rank_failed = 0;
  MPI_Iprobe(MPI_ANY_SOURCE, 0, comm, &lower_rank_failed, MPI_STATUS_IGNORE);
  if (lower_rank_failed != 0) return;
  print_error(outcome);
  MPI_Abort(MPI_COMM_WORLD, outcome.status);
}

/// The status of the lowest rank that failed, which prints its message.
int agreed_status(MPI_Comm comm, const Outcome& outcome) {
  const int rank = rank_of(comm);
  std::array<int, 2> first = {outcome.status == 0 ? size_of(comm) : rank, outcome.status};
  MPI_Request arrival = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, first.data(), 1, MPI_2INT, MPI_MINLOC, comm, &arrival);
  if (outcome.status != 0) abort_unless_all_arrive(comm, arrival, outcome);
  MPI_Wait(&arrival, MPI_STATUS_IGNORE);
  MPI_Barrier(comm);  // A rank that gave up just before the last one arrived has printed already.
  if (first[0] == rank) print_error(outcome);
  return first[1];
}

}  // namespace

void detail::print_line(const std::string& line) {
  if (rank_of(MPI_COMM_WORLD) == 0) std::cout << line + '\n' << std::flush;
}

Runtime::Runtime(int& argc, char**& argv) : owns_kokkos_(!Kokkos::is_initialized()) {
  int running = 0;
  MPI_Initialized(&running);
  owns_mpi_ = running == 0;
  if (owns_mpi_) start_mpi(argc, argv);
  if (owns_kokkos_) start_kokkos();
}

Runtime::~Runtime() {
  if (owns_kokkos_) Kokkos::finalize();
  if (owns_mpi_) MPI_Finalize();
}

int run_program(int argc, char** argv, const std::function<void()>& program) {
  const Runtime runtime(argc, argv);
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &comm);
  const int status = agreed_status(comm, outcome_of(program));
  MPI_Comm_free(&comm);
  return status;
}

}  // namespace cartan
