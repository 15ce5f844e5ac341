#include "container.hpp"

#include <cerrno>
#include <cstring>
#include <fstream>
#include <string>

#include <cartan/runtime/error.hpp>
#include <cartan/runtime/text.hpp>

#include "../gmsh/file.hpp"
#include "classic_layout.hpp"
#include "trial_read.hpp"

namespace cartan::detail {
namespace {

void check_classic(const std::filesystem::path& file) {
  const ClassicLayout layout = read_classic_layout(file);
  const std::uint64_t size = std::filesystem::file_size(file);
  if (size < layout.size_with(layout.records)) {
    throw InputError(text(file.string(),
                          ": the file is truncated, or its header claims more than it holds: it has ", size,
                          " bytes of ", layout.size_with(layout.records), "; export or copy it again"));
  }
}

}  // namespace

bool is_hdf5(const std::filesystem::path& file) {
  std::string start(4, '\0');
  std::ifstream(file, std::ios::binary).read(start.data(), static_cast<std::streamsize>(start.size()));
  return start == "\x89HDF";
}

void check_container(const std::filesystem::path& file) {
  const std::string name = file.string();
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(file, error);
  if (error) throw InputError(name + ": cannot be opened: " + error.message());
  if (!std::filesystem::is_regular_file(status)) {
    throw InputError(name + (std::filesystem::is_directory(status) ? ": is a directory, not an Exodus file"
                                                                   : ": is not a regular file"));
  }
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw InputError(name + ": cannot be opened: " + std::strerror(errno));
  std::string start(32, '\0');
  stream.read(start.data(), static_cast<std::streamsize>(start.size()));
  const auto starts_with = [&](const char* magic) { return start.rfind(magic, 0) == 0; };

  if (starts_with("CDF")) return check_classic(file);
  if (is_hdf5(file)) return try_in_another_process(file);
  std::string hint = ", nor a Gmsh mesh";
  if (is_gmsh(file)) hint = ": it is a Gmsh mesh, which read_mesh reads";
  if (file.extension() == ".geo")
    hint = ": it is a Gmsh script; mesh it with 'gmsh -3', and give the .msh file";
  if (stream.gcount() == 0) hint = ": it is empty";
  if (starts_with("\x1f\x8b")) hint = ": it is compressed; unpack it with gunzip";
  if (starts_with("CUBE")) hint = ": it is a Cubit session; in Cubit, write the mesh with 'export mesh'";
  if (starts_with("version https://git-lfs"))
    hint = ": it is a Git LFS pointer; fetch it with 'git lfs pull'";
  throw InputError(name + ": is not an Exodus file" + hint);
}

}  // namespace cartan::detail
