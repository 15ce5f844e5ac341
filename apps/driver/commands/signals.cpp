#include "commands/commands.hpp"

#include <atomic>
#include <csignal>
#include <ctime>

#include <cartan/runtime/parallel.hpp>

namespace cartan::driver {
namespace {

// Atomics, since a handler may run on one of MPI's threads.
std::atomic<bool> save_requested = false;
std::atomic<bool> stop_requested = false;
std::atomic<long> first_interrupt_ms = -1;

/// Launchers may deliver one interrupt twice, so only a later one shows that the user will not wait.
bool interrupted_before() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const long ms = now.tv_sec * 1000 + now.tv_nsec / 1000000;
  long first = -1;
  return !first_interrupt_ms.compare_exchange_strong(first, ms) && ms - first > 1000;
}

void handle(int signal) {
  (signal == SIGUSR1 ? save_requested : stop_requested) = true;
  if (signal == SIGINT && interrupted_before()) {
    std::signal(SIGINT, SIG_DFL);
    std::raise(SIGINT);
  }
}

}  // namespace

void catch_signals() {
  struct sigaction action {};
  action.sa_handler = handle;
  action.sa_flags = SA_RESTART;
  sigemptyset(&action.sa_mask);
  for (const int signal : {SIGTERM, SIGINT, SIGUSR1}) sigaction(signal, &action, nullptr);
}

Request take_request() {
  Request request = save_requested.exchange(false) ? Request::save : Request::none;
  if (stop_requested) request = Request::save_and_stop;
  const double most_urgent = max_over(MPI_COMM_WORLD, static_cast<int>(request));
  return static_cast<Request>(static_cast<int>(most_urgent));
}

void survive_file_size_limit() { std::signal(SIGXFSZ, SIG_IGN); }

}  // namespace cartan::driver
