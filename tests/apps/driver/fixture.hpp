#pragma once

#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <filesystem>
#include <fstream>
#include <functional>
#include <string>
#include <vector>

#include <cartan/runtime/error.hpp>

#include <cartan/hall_mhd/model.hpp>
#include "case/case.hpp"

namespace cartan::hall_mhd::test {

using namespace cartan::driver;
namespace fs = std::filesystem;
using Strings = std::vector<std::string>;

inline const App app = {"hall-mhd", "", [] { return std::make_unique<cartan::hall_mhd::Model>(); }};

inline Case read_case(const fs::path& file, const Strings& settings = {}) {
  return {app, file, read_tree(file, settings)};
}

inline Input& keys_of(const Case& input) {
  return dynamic_cast<cartan::hall_mhd::Model&>(*input.model).input;
}
inline const cartan::HallMhdSetup& setup_of(const Case& input) { return keys_of(input).setup; }
inline cartan::ScalarField exact_P(const Case& input) {
  return std::get<0>(input.fields.back().exact.value());
}

/// The setup with its boundary conditions on `mesh`.
template <class SomeCase>
cartan::HallMhdSetup make_setup(SomeCase&& input, const cartan::Mesh& mesh) {
  input.place_on({mesh, 1});
  keys_of(input).complete(mesh);
  return setup_of(input);
}

template <class SomeCase>
std::string boundary_table(SomeCase&& input, const cartan::Mesh& mesh) {
  input.place_on({mesh, 1});
  return input.table_of_sides();
}

/// Tests refer to its line numbers.
inline const std::string plain_case = R"toml([mesh]
cells = [2, 2, 2]
lower = [-1, 0, 0]
[discretization]
degree = 2
[physics]
reynolds = 50
magnetic_reynolds = inf
coupling = 0.5
hall = 0.25
[time]
step = 0.01
end = 0.2
[define]
wave = "sin(k*x)"
k = "2*pi"
[initial]
u = [0, "wave - y^2", 0]
B = [0, 0, 1]
)toml";

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  BOOST_REQUIRE_MESSAGE(text.find(from) != std::string::npos, "no " << from);
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

inline std::string repeated(const std::string& text, int times) {
  std::string result;
  while (times-- > 0) result += text;
  return result;
}

template <int components>
std::vector<double> values_at(const cartan::Field<components>& field, const cartan::Vector& x, double t) {
  std::vector<double> values(components);
  const std::vector<cartan::Vector> points = {x};
  field.sampler(points)(t, values.data());
  return values;
}

/// Checks that `work` throws an InputError whose message has each of the parts.
inline void check_refused(const std::function<void()>& work, const Strings& parts) {
  try {
    work();
    BOOST_ERROR("accepted, instead of: " << parts.back());
  } catch (const cartan::InputError& error) {
    for (const std::string& part : parts) {
      BOOST_CHECK_MESSAGE(std::string(error.what()).find(part) != std::string::npos,
                          "no \"" << part << "\" in: " << error.what());
    }
  }
}

/// A scratch folder, the same on every rank, that rank 0 writes.
class Folder {
 public:
  Folder() {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    int id = getpid();
    MPI_Bcast(&id, 1, MPI_INT, 0, MPI_COMM_WORLD);
    folder = fs::temp_directory_path() / ("cartan cas\u00e9s " + std::to_string(id));
  }
  ~Folder() {
    std::error_code ignored;
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank_ == 0) fs::remove_all(folder, ignored);
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  fs::path write(const fs::path& name, const std::string& bytes) const {
    if (rank_ == 0) {
      fs::create_directories((folder / name).parent_path());
      std::ofstream(folder / name, std::ios::binary) << bytes;
    }
    return folder / name;
  }

  Case read(const std::string& bytes, const Strings& settings = {}) const {
    return read_case(write("a.toml", bytes), settings);
  }

  fs::path folder;

 private:
  int rank_ = 0;
};

}  // namespace cartan::hall_mhd::test
