// The steps of a run, and the schedule of its output.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "case/case.hpp"

namespace cartan::driver {
namespace {

constexpr std::size_t most_probes = 10000;

bool is_whole(double steps) { return std::abs(steps - std::round(steps)) <= 1e-6 + 1e-14 * std::abs(steps); }

double time_step(const Value& value) {
  const double step = positive(value);
  if (std::isinf(1 / step)) value.expected("a step whose inverse is finite");
  return step;
}

std::vector<Vector> probes(const Value& value) {
  if (value.kind != Value::Kind::array) value.expected("a list of points, such as [[0.5, 0.5, 0.5]]");
  if (value.items.size() > most_probes)
    value.place.fail(fmt::format("{} points are more than the limit of {}", value.items.size(), most_probes));
  const bool is_one_point = !value.items.empty() && value.items.front().kind != Value::Kind::array;
  std::vector<Vector> points;
  for (const Value* item : is_one_point ? std::vector{&value} : value.one_or_many())
    points.push_back(point(*item));
  if (is_one_point) value.resolved = "[" + value.toml(true) + "]";
  return points;
}

}  // namespace

void declare_time(Case& input) {
  Keys& keys = input.keys;
  TimeSettings& time = input.time;
  keys.add("time.step", time.step, time_step, "The time step; with `adaptive`, the longest one.");
  keys.add("time.end", time.end, positive, "The time at which the run ends.");
  keys.add("time.adaptive", time.adaptive, truth, "Whether the run chooses its steps.").otherwise("false");
  keys.add("time.tolerance", time.tolerance, positive,
           "With `adaptive`, the relative error that a step may make.")
      .otherwise("1e-4")
      .only_if({[&input] { return !input.model->is_staggered(); },
                "a staggered scheme chooses its steps by the Courant number, and takes no tolerance"});
  keys.add("time.wall_limit", time.wall_limit, positive,
           "Seconds, after which the run saves a checkpoint and stops.")
      .optional();
}

void declare_output(Case& input) {
  Keys& keys = input.keys;
  OutputSettings& output = input.output;
  const TimeSettings& time = input.time;
  const auto directory = [&input](const Value& value) {
    std::filesystem::path path = value.is_default ? input.file.stem().concat("-output") : file_path(value);
    value.resolved = "\".\"";
    return path;
  };
  keys.add("output.directory", output.directory, directory,
           "Where the results go, unless `--output` says so.")
      .otherwise("\"NAME-output\"");
  const auto knows_its_steps = [&input] { return !input.time.adaptive && input.from.empty(); };
  keys.add("output.fields_every", output.fields_every, whole(0, most_steps),
           "Steps between saved fields, beside the first and the last; 0 saves none.")
      .otherwise("a fifth of the steps", [&time, knows_its_steps] {
        return knows_its_steps() ? std::to_string(std::min((time.steps() + 4) / 5, most_steps)) : "";
      });
  keys.add("output.fields_interval", output.fields_interval, positive,
           "Instead of `fields_every`, the time between saved fields.")
      .instead_of("fields_every")
      .otherwise("a fifth of the time", [&time, knows_its_steps] {
        return knows_its_steps() ? "" : fmt::format("{:.17e}", time.end / 5);
      });
  keys.add("output.checkpoint_every", output.checkpoint_every, whole(0, most_steps),
           "Steps between checkpoints; 0 leaves only the one at the end.")
      .otherwise("a tenth of the steps, but 10 to 100",
                 [&time] { return std::to_string(std::clamp<std::int64_t>(time.steps() / 10, 10, 100)); });
  keys.add("output.exact_restart", output.exact_restart, truth,
           "Whether a restart must agree with the unbroken run bit for bit.")
      .otherwise("false");
  keys.add("output.probes", output.probes, probes, "Points at which the fields are recorded at each step.")
      .otherwise("[]")
      .fixed();
}

std::int64_t TimeSettings::steps_from(double time) const {
  const double steps = std::clamp((end - time) / step, -1e18, 1e18);
  return std::llround(is_whole(steps) ? std::round(steps) : std::ceil(steps));
}

std::int64_t TimeSettings::steps() const { return std::max<std::int64_t>(1, steps_from(start)); }

double TimeSettings::last_time() const {
  return adaptive ? end : start + step * static_cast<double>(steps());
}

void Case::start_at(double start) {
  time.start = start;
  const Value* interval = keys.value_of("output.fields_interval");
  if (interval == nullptr || !interval->is_default) return;
  output.fields_interval = (time.end - start) / 5;
  interval->resolved = fmt::to_string(output.fields_interval);
}

void Case::check_limits() const {
  mesh.check_limit();
  if (time.adaptive || time.steps() <= most_steps) return;
  place_of("time.end")
      .fail(fmt::format("{:g} steps of {} are more than the limit of {}", (time.end - time.start) / time.step,
                        time.step, most_steps));
}

Words Case::overshoot(std::int64_t first_step, double from_time) const {
  const double exact = (time.end - from_time) / time.step;
  if (time.adaptive || exact <= 0 || (is_whole(exact) && (exact > 0.5 || first_step > 0))) return {};
  const std::int64_t steps = std::max<std::int64_t>(1, time.steps_from(from_time));
  return {fmt::format("{}: {} is not {}a multiple of the step {}; the run ends at step {}, t = {:.15g}",
                      place_of("time.end").str(), time.end,
                      from_time != 0 ? fmt::format("{:.15g} plus ", from_time) : "", time.step,
                      first_step + steps, from_time + time.step * static_cast<double>(steps))};
}

}  // namespace cartan::driver
