// Prints the nanoseconds per point that source.force of a case takes, and what it takes in plain muParser
// with each needed definition evaluated once. The definitions must be in order, and the components strings.

#include <muParser.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <deque>
#include <fstream>
#include <iostream>
#include <iterator>
#include <random>
#include <set>

#include <cartan/runtime/runtime.hpp>

#include <cartan/hall_mhd/model.hpp>
#include "case/case.hpp"
#include "text/text.hpp"

namespace {

class PlainEvaluator {
 public:
  explicit PlainEvaluator(const cartan::driver::Value& root) {
    std::vector<cartan::driver::Value> lines = root.at("define").items;
    for (std::size_t c = 0; c < 3; ++c) {
      lines.push_back(root.at("source").at("force").items.at(c));
      lines.back().name = std::to_string(c);
    }
    std::set<std::string> needed = {"0", "1", "2"};
    for (auto line = lines.rbegin(); line != lines.rend(); ++line) {
      if (needed.count(line->name) == 0) continue;
      auto& [result, parser] = steps_.emplace_front(&variables_[line->name], mu::Parser());
      parser.DefineConst("pi", std::acos(-1.0));
      for (const auto& parameter : root.at("physics").items)
        parser.DefineConst(parameter.name, parameter.number);
      parser.SetExpr(line->text);
      for (const auto& used : mu::varmap_type(parser.GetUsedVar())) {
        parser.DefineVar(used.first, &variables_[used.first]);
        needed.insert(used.first);
      }
    }
  }

  void sample(const std::vector<cartan::Vector>& points, double time, double* values) {
    const std::array in = {&variables_["x"], &variables_["y"], &variables_["z"]};
    const std::array out = {&variables_["0"], &variables_["1"], &variables_["2"]};
    variables_["t"] = time;
    for (std::size_t p = 0; p < points.size(); ++p) {
      for (std::size_t c = 0; c < 3; ++c) *in[c] = points[p][c];
      for (auto& [result, parser] : steps_) *result = parser.Eval();
      for (std::size_t c = 0; c < 3; ++c) values[c * points.size() + p] = *out[c];
    }
  }

 private:
  std::map<std::string, double> variables_;
  std::deque<std::pair<double*, mu::Parser>> steps_;
};

void compare(const std::string& file) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> coordinate(0, 6);
  std::vector<cartan::Vector> points(160000);
  for (auto& point : points) point = {coordinate(random), coordinate(random), coordinate(random)};
  std::sort(points.begin(), points.end());

  const auto best_of = [&](int repeats, const auto& work) {
    double best = HUGE_VAL;
    while (repeats-- > 0) {
      const auto start = std::chrono::steady_clock::now();
      work();
      best = std::min(
          best, std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
    }
    return best / static_cast<double>(points.size());
  };

  const cartan::driver::Case input({"", "", [] { return std::make_unique<cartan::hall_mhd::Model>(); }},
                                   file);
  const cartan::VectorField force = dynamic_cast<cartan::hall_mhd::Model&>(*input.model).input.setup.force;
  if (force.is_zero()) throw std::runtime_error("the case has no force");
  std::ifstream stream(file);
  PlainEvaluator plain(cartan::driver::parse_document({std::istreambuf_iterator<char>(stream), {}}, file));
  std::vector<double> ours(3 * points.size());
  std::vector<double> theirs = ours;
  const auto sampler = (*force.factory())(points);
  std::cout << "plain muParser: " << best_of(5, [&] { plain.sample(points, 0.5, theirs.data()); })
            << " ns\nfirst call: " << best_of(5, [&] { (*force.factory())(points)(0.5, ours.data()); })
            << " ns\nlater calls: " << best_of(20, [&] { sampler(0.5, ours.data()); }) << " ns\n";
  double difference = 0;
  for (std::size_t i = 0; i < ours.size(); ++i)
    difference = std::max(difference, std::abs(ours[i] - theirs[i]));
  std::cout << "largest difference: " << difference << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  return cartan::run_program(argc, argv,
                             [&] { compare(argc > 1 ? argv[1] : "apps/hall_mhd/cases/manufactured.toml"); });
}
