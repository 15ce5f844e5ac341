// An MPI process must not be forked: some networks abort the job, and others lose pages in the child. So the
// program is spawned anew, which copies no memory, and this file takes it over before its own code starts.
// That needs Linux's /proc/self/exe, and the GNU C library, which passes the arguments to a constructor
// function.
#include "trial_read.hpp"

#if defined(__linux__) && defined(__GLIBC__)

#include <fcntl.h>
#include <link.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <string>
#include <string_view>

#include "contents.hpp"

namespace cartan::detail {
namespace {

/// What the new process gets in the place of its own name, before that of the file. No path, no argument and
/// no environment that a user gives to a program can make it one.
constexpr std::string_view trial_name = "cartan: trial read of a mesh/";
/// A report is this mark, then the message of a refusal if there is one, then the mark again.
constexpr char mark = '\0';

void send(const std::string& bytes) {
  if (write(STDOUT_FILENO, bytes.data(), bytes.size()) < 0) _exit(1);
}

[[gnu::constructor(101)]] void read_and_exit_if_asked(int argc, char** argv, char** /*environment*/) {
  if (argc != 2 || argv[0] != trial_name) return;
  const char* const file = argv[1];
  constexpr rlim_t least_seconds = 5;
  constexpr rlim_t slowest_bytes_a_second = 200'000;
  send({mark});
  try {
    const rlim_t seconds = least_seconds + std::filesystem::file_size(file) / slowest_bytes_a_second;
    const rlimit no_core{0, 0};
    const rlimit time{seconds, seconds};
    setrlimit(RLIMIT_CORE, &no_core);
    setrlimit(RLIMIT_CPU, &time);
    read_through(NetcdfReader(file));
  } catch (const InputError& error) {
    send(error.what());
  } catch (...) {
    _exit(1);
  }
  send({mark});
  _exit(0);
}

/// False if this code is in a shared library, which the program might load late or never.
bool is_part_of_the_program() {
  const auto in_first_object = [](dl_phdr_info* object, std::size_t /*size*/, void* /*data*/) {
    const auto here = reinterpret_cast<ElfW(Addr)>(&read_and_exit_if_asked) - object->dlpi_addr;
    for (int i = 0; i < object->dlpi_phnum; ++i) {
      const ElfW(Phdr)& segment = object->dlpi_phdr[i];
      if (segment.p_type == PT_LOAD && here - segment.p_vaddr < segment.p_memsz) return 1;
    }
    return -1;
  };
  return dl_iterate_phdr(in_first_object, nullptr) == 1;
}

/// The id of a new process that reports on the file to `output`, or -1.
pid_t spawn_reader(const std::filesystem::path& file, int output) {
  std::string name(trial_name);
  std::string path = file.string();
  const std::array<char*, 3> arguments = {name.data(), path.data(), nullptr};

  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  posix_spawn_file_actions_adddup2(&streams, output, STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&streams, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = -1;
  const int status = posix_spawn(&child, "/proc/self/exe", &streams, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&streams);
  return status == 0 ? child : -1;
}

/// All that the new process writes.
std::string report_on(const std::filesystem::path& file) {
  std::array<int, 2> ends{};
  if (!is_part_of_the_program() || pipe2(ends.data(), O_CLOEXEC) != 0) return {};
  const pid_t child = spawn_reader(file, ends[1]);
  close(ends[1]);
  std::string report;
  std::array<char, 256> buffer{};
  for (ssize_t count = 0; (count = read(ends[0], buffer.data(), buffer.size())) != 0;) {
    if (count < 0 && errno != EINTR) break;
    if (count > 0) report.append(buffer.data(), count);
  }
  close(ends[0]);
  while (child > 0 && waitpid(child, nullptr, 0) < 0 && errno == EINTR) continue;
  return report;
}

}  // namespace

void try_in_another_process(const std::filesystem::path& file) {
  const std::string report = report_on(file);
  const std::size_t begin = report.find(mark);
  if (begin == std::string::npos) return;
  const std::size_t end = report.find(mark, begin + 1);
  if (end == std::string::npos) {
    throw InputError(file.string() + ": this netCDF-4 file is damaged; export or copy it again");
  }
  if (end > begin + 1) throw InputError(report.substr(begin + 1, end - begin - 1));
}

}  // namespace cartan::detail

#else

void cartan::detail::try_in_another_process(const std::filesystem::path& /*file*/) {}

#endif
