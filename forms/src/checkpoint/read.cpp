#include <algorithm>
#include <cmath>
#include <functional>
#include <iomanip>
#include <map>
#include <optional>

#include <cartan/forms/checkpoint.hpp>
#include <cartan/mesh/detail/cells.hpp>
#include <cartan/mesh/detail/exchange.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "contents.hpp"
#include "seal.hpp"
#include "table_file.hpp"

namespace cartan {
namespace detail {
namespace {

/// The attributes that begin with `prefix`, under the names that the user gave them.
std::map<std::string, std::string> attributes_under(const TableFile& file, const std::string& prefix) {
  std::map<std::string, std::string> found;
  for (const std::string& attribute : file.attributes()) {
    if (attribute.rfind(prefix, 0) == 0) found[unescaped(attribute.substr(prefix.size()))] = attribute;
  }
  return found;
}

/// Verifies the file on rank 0, and then lets each rank read it. `read` may communicate.
CheckpointMetadata open_and_read(const std::filesystem::path& path, MPI_Comm comm,
                                 const std::function<void(const TableFile&)>& read) {
  collectively(comm, [&] {
    if (rank_of(comm) == 0) verify_seal(path);
  });
  CheckpointMetadata metadata;
  std::optional<TableFile> opened;
  collectively(comm, [&] {
    const TableFile& file =
        opened.emplace(path, TableFile::Mode::read, path.string() + ": cannot read the checkpoint");
    metadata.step = file.integer("step");
    metadata.time = file.number("time");
    metadata.time_step = file.number("time_step");
    for (const auto& [name, key] : attributes_under(file, number_prefix))
      metadata.numbers[name] = file.number(key);
    for (const auto& [name, key] : attributes_under(file, string_prefix))
      metadata.strings[name] = file.string(key);
  });
  read(*opened);
  return metadata;
}

/// Reads this rank's part of a checkpoint, and refuses one that does not fit. Every call is collective.
class Restorer {
 public:
  Restorer(const TableFile& file, std::string name, const Discretization& discretization)
      : file_(&file),
        name_(std::move(name)),
        discretization_(&discretization),
        order_(cells_by_id(discretization.mesh())) {}

  void require_same_spaces() const {
    collectively(comm(), [&] {
      require_same_invariance();
      require_same_count(3, "");
      const std::int64_t degree = file_->integer("degree");
      if (degree != discretization_->degree()) {
        refuse("has degree ", degree, ", but this run has degree ", discretization_->degree());
      }
    });
    const std::vector<Fingerprint> fingerprints = fingerprints_of(discretization_->mesh());
    const std::vector<double> rows = own_rows(fingerprint_table, fingerprint_width);
    collectively(comm(), [&] {
      for (std::size_t i = 0; i < order_.size(); ++i) {
        Fingerprint saved{};
        std::copy_n(&rows[i * saved.size()], saved.size(), saved.begin());
        require_same_cell(saved, fingerprints[order_[i]]);
      }
      for (int dimension = 2; dimension >= 0; --dimension) require_same_count(dimension, other_gluing);
    });
  }

  void restore(const std::string& name, AnyCochain& cochain) const {
    std::string table;
    collectively(comm(), [&] { table = table_of(name, cochain.k()); });
    const Numbering& numbering = discretization_->numbering(cochain.k());
    const std::vector<double> rows = own_rows(table, numbering.per_cell);
    double* const values = cochain.mutable_values();
    auto saved = rows.begin();
    for (const int cell : order_) {
      for (int n = cell * numbering.per_cell; n < (cell + 1) * numbering.per_cell; ++n)
        values[numbering.index[n]] = numbering.sign[n] * *saved++;
    }
  }

 private:
  static constexpr const char* other_gluing = " (other periodic directions or connections)";

  MPI_Comm comm() const { return discretization_->comm(); }

  /// The rows of the cells in order_. Each rank reads one slice of the table and hands its rows on, because
  /// netCDF reads a whole block of the file system for any row, and that is megabytes on Lustre.
  std::vector<double> own_rows(const std::string& table, std::size_t columns) const {
    const Mesh& mesh = discretization_->mesh();
    const std::int64_t length = (mesh.count(3) + size_of(comm()) - 1) / size_of(comm());
    const std::int64_t first = std::min(mesh.count(3), length * rank_of(comm()));
    const std::int64_t count = std::min(length, mesh.count(3) - first);
    std::vector<std::int64_t> ids;
    std::vector<int> readers;
    for (const int cell : order_) {
      ids.push_back(mesh.local().cells[cell].id);
      readers.push_back(static_cast<int>(ids.back() / length));
    }
    const Exchange exchange(comm(), readers);
    const std::vector<std::int64_t> asked = exchange.send(ids);
    std::vector<double> answers;
    collectively(comm(), [&] {
      std::vector<double> slice(count * columns);
      if (count > 0) file_->read_rows(file_->table(table), first, count, columns, slice.data());
      answers.resize(slice.size());
      for (std::size_t i = 0; i < asked.size(); ++i)
        std::copy_n(&slice[(asked[i] - first) * columns], columns, &answers[i * columns]);
    });
    return exchange.reply(answers, columns);
  }

  std::string table_of(const std::string& name, int degree) const {
    const std::map<std::string, std::string> fields = attributes_under(*file_, field_prefix);
    const auto field = fields.find(name);
    if (field == fields.end()) {
      std::string names;
      for (const auto& other : fields) names += (names.empty() ? "" : ", ") + other.first;
      refuse("has no field '", name, "'; it holds ", names);
    }
    const std::int64_t k = file_->integer(field->second);
    if (k != degree) refuse("holds '", name, "' as a ", k, "-form, not a ", degree, "-form");
    return field->second;
  }

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    throw InputError(text(name_, ": the checkpoint ", std::setprecision(12), parts...));
  }

  void require_same_invariance() const {
    const bool has_any = !attributes_under(*file_, invariant_attribute).empty();
    const std::string saved = has_any ? file_->string(invariant_attribute) : "";
    const std::string here = invariant_letters(discretization_->mesh());
    if (saved == here) return;
    refuse("belongs to another mesh: it is invariant along ", saved.empty() ? "no axis" : saved,
           ", and this mesh along ", here.empty() ? "none" : here);
  }

  void require_same_count(int dimension, const char* hint) const {
    const std::int64_t saved = file_->integer(entity_names[dimension]);
    const std::int64_t count = discretization_->mesh().count(dimension);
    if (saved == count) return;
    refuse("belongs to another mesh", hint, ": it has ", saved, " ", entity_names[dimension],
           ", and this mesh has ", count);
  }

  /// Coordinates may differ in their last bits, as they do between compilers.
  void require_same_cell(const Fingerprint& saved, const Fingerprint& here) const {
    // Lengths along invariant axes and across them are unrelated.
    const auto is_near = [&](int first, bool invariant) {
      const auto norm = [&](const double* a, const double* b) {
        Vector gap{};
        for (int axis = 0; axis < 3; ++axis)
          gap[axis] = discretization_->degrees().invariant(axis) == invariant ? a[axis] - b[axis] : 0;
        return std::hypot(gap[0], gap[1], gap[2]);
      };
      return norm(&saved[first], &here[first]) <=
             1e-10 * norm(&here[3], here.data()) + 1e-13 * norm(here.data(), Vector{}.data());
    };
    const auto point = [](const double* x) {
      return text(std::setprecision(12), "(", x[0], ", ", x[1], ", ", x[2], ")");
    };
    for (const int i : {0, 3}) {
      const double* const a = &saved[i];
      const double* const b = &here[i];
      if (is_near(i, false) && is_near(i, true)) continue;
      refuse("belongs to another mesh (other coordinates, distortion or order of cells): its point ",
             point(a), " lies at ", point(b), " in this mesh");
    }
    if (saved.back() != here.back()) {
      refuse("belongs to another mesh", other_gluing, ": the cell at ", point(here.data()),
             " has other boundary faces");
    }
  }

  const TableFile* file_;
  std::string name_;
  const Discretization* discretization_;
  std::vector<int> order_;
};

}  // namespace
}  // namespace detail

CheckpointMetadata read_checkpoint(const std::filesystem::path& file, const State& state) {
  const detail::Discretization& discretization = detail::discretization_of(state);
  std::vector<detail::AnyCochain> restored;
  CheckpointMetadata metadata = detail::open_and_read(file, discretization.comm(), [&](const auto& input) {
    const detail::Restorer restorer(input, file.string(), discretization);
    restorer.require_same_spaces();
    for (const NamedCochain& field : state)
      restorer.restore(field.name, restored.emplace_back(*field.cochain));
  });
  for (std::size_t i = 0; i < state.size(); ++i) *state[i].cochain = std::move(restored[i]);
  return metadata;
}

std::map<std::string, int> checkpoint_cochains(const std::filesystem::path& file, MPI_Comm comm) {
  std::map<std::string, int> degrees;
  detail::open_and_read(file, comm, [&](const auto& input) {
    collectively(comm, [&] {
      for (const auto& [name, key] : detail::attributes_under(input, detail::field_prefix))
        degrees[name] = static_cast<int>(input.integer(key));
    });
  });
  return degrees;
}

CheckpointMetadata read_checkpoint_metadata(const std::filesystem::path& file, MPI_Comm comm) {
  return detail::open_and_read(file, comm, [](const auto& /*input*/) {});
}

}  // namespace cartan
