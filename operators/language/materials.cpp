#include <cartan/operators/materials.hpp>

#include <algorithm>

#include <cartan/mesh/detail/cells.hpp>
#include <cartan/operators/calculus.hpp>
#include <cartan/runtime/error.hpp>
#include <cartan/runtime/parallel.hpp>
#include <cartan/runtime/text.hpp>

#include "node.hpp"

namespace cartan {

Form<0> by_block(const Mesh& mesh, const std::vector<BlockCoefficient>& values,
                 const std::optional<ScalarCoefficient>& otherwise) {
  std::vector<double> numbers(mesh.local().cells.size());
  Form<0> varying;
  const auto assign = [&](const Region& region, const ScalarCoefficient& value) {
    for (const int cell : region.local_cells()) numbers[cell] = value.number;
    if (value.varying) varying = varying + restricted(*value.varying, region);
  };

  Region rest = mesh.region();
  for (const auto& [block, value] : values) {
    const Region region = mesh.region({block});
    if (!(region - rest).empty()) {
      throw InputError(text("by_block gives ", mesh.blocks()[mesh.find_block(block)].label(), " two values"));
    }
    assign(region, value);
    rest = rest - region;
  }
  if (otherwise) assign(rest, *otherwise);
  for (std::size_t block = 0; block < mesh.blocks().size() && !otherwise; ++block) {
    if (!rest.has_block(block) || mesh.blocks()[block].cells == 0) continue;
    throw InputError(text("by_block gives no value to ", mesh.blocks()[block].label(),
                          ": list it, or pass a value for all other blocks"));
  }
  return by_cell(mesh, std::move(numbers)) + varying;
}

Form<0> fields_by_block(const Mesh& mesh, const std::map<std::int64_t, ScalarField>& fields,
                        const ScalarField& otherwise, double time) {
  detail::FieldPieces pieces{mesh, std::vector(mesh.blocks().size(), otherwise), {}};
  for (const auto& [id, field] : fields) pieces.fields[mesh.find_block(id)] = field;
  for (const detail::Cell& cell : mesh.local().cells) pieces.field_of_cell.push_back(cell.block);
  detail::Node leaf;
  leaf.kind = detail::Node::Kind::pieces;
  leaf.pieces = std::make_shared<const detail::FieldPieces>(std::move(pieces));
  leaf.time = time;
  return Form<0>({{{1, detail::finished(std::move(leaf))}}, nullptr});
}

Form<0> by_cell(const Mesh& mesh, std::vector<double> values) {
  if (any_over(mesh.comm(), values.size() != mesh.local().cells.size())) {
    throw Error("by_cell needs one value for each cell that its rank holds");
  }
  return Form<0>(detail::cellwise_leaf(mesh, std::move(values)));
}

TensorForm TensorForm::constant(const Vector& row_x, const Vector& row_y, const Vector& row_z) {
  const auto row_of = [](const Vector& entries) { return Form<1>(detail::constant_leaf(entries)); };
  return TensorForm({row_of(row_x), row_of(row_y), row_of(row_z)});
}

TensorForm TensorForm::diagonal(const ScalarCoefficient& xx, const ScalarCoefficient& yy,
                                const ScalarCoefficient& zz) {
  return TensorForm({vector_form<1>(xx.as_form(), {}, {}), vector_form<1>({}, yy.as_form(), {}),
                     vector_form<1>({}, {}, zz.as_form())});
}

TensorForm TensorForm::transposed() const {
  const auto column = [&](int axis) {
    return vector_form<1>(component(rows_[0], axis), component(rows_[1], axis), component(rows_[2], axis));
  };
  return TensorForm({column(0), column(1), column(2)});
}

TensorForm TensorForm::inverse() const {
  const auto cofactors = [&](int i) { return star(wedge(rows_[(i + 1) % 3], rows_[(i + 2) % 3])); };
  const TensorForm cofactor({cofactors(0), cofactors(1), cofactors(2)});
  return (1 / dot(rows_[0], cofactor.row(0))) * cofactor.transposed();
}

TensorForm& TensorForm::operator+=(const TensorForm& other) {
  for (int i = 0; i < 3; ++i) rows_[i] = rows_[i] + other.rows_[i];
  return *this;
}

TensorForm& TensorForm::operator*=(const ScalarCoefficient& factor) {
  for (Form<1>& entries : rows_)
    entries = factor.varying ? *factor.varying * entries : factor.number * entries;
  return *this;
}

}  // namespace cartan
