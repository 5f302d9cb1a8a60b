// Many fits with effects.
#include <cstring>
#include <limits>

#include "api/delta.hpp"
#include "bindings.hpp"

namespace runout::bindings {
namespace {

constexpr std::size_t kHead = sizeof(Summary) / sizeof(double);
constexpr double kNone = std::numeric_limits<double>::quiet_NaN();

Array<double> predict_in_full(const std::string& quantity, const Array<double>& rows,
                              const Array<double>& first, const Array<double>& second,
                              const Fit& fit) {
  using Point = detail::ModelPoint;
  const auto prediction = for_quantity(quantity, &Point::life, &Point::strength, &Point::cdf);
  if (rows.ndim() != 2) throw std::invalid_argument("These are not summaries of fits.");
  const py::ssize_t points = std::min(first.size(), second.size());
  Array<double> result({rows.shape(0), points});
  double* out = result.mutable_data();
  for (py::ssize_t i = 0; i < rows.shape(0); ++i) {
    heed_signals();
    const Point each{full_summary_in(rows.data(i), rows.shape(1), fit), nullptr, fit};
    for (py::ssize_t j = 0; j < points; ++j)
      *out++ = (each.*prediction)(first.data()[j], second.data()[j]);
  }
  return result;
}

// A row for each set: its Summary and `size` parameters. Its state would suit no other set's fit.
Array<double> summarise_each(const std::vector<Data>& sets,
                             const detail::AnyRelationship& relationship, Distribution distribution,
                             std::optional<Distribution> limit, const Effects& effects,
                             std::size_t size, const Workers& workers) {
  Summary none{Status::no_maximum, Relationship::custom, distribution, kNone, {}, kNone, kNone, {}};
  none.parameters.fill(kNone);
  std::vector<FullSummary> all(sets.size(), {none, std::vector(size, kNone), {}});
  const auto keep = [&](std::size_t i, const Fit& fitted) {
    all[i] = {summary_of(fitted), fitted.parameters(), {}};
    if (all[i].parameters.size() != size)
      throw std::invalid_argument("These sets do not have the same parameters.");
  };
  const Recipe recipe{relationship, distribution, {{}, Derivatives::exact, limit, effects}};
  without_gil([&] { detail::fit_each(sets, recipe, keep, workers); });
  return rows_of(all);
}

Array<double> predict_each(const std::string& quantity, const std::vector<Data>& sets,
                           const detail::AnyRelationship& relationship, Distribution distribution,
                           std::optional<Distribution> limit, const Effects& effects,
                           const Conditions& at, const Array<double>& first,
                           const Array<double>& second, const Workers& workers) {
  const auto prediction = for_quantity(quantity, &Fit::life, &Fit::strength, &Fit::cdf);
  const auto points = static_cast<std::size_t>(std::min(first.size(), second.size()));
  Array<double> result({sets.size(), points});
  double* out = result.mutable_data();
  std::fill_n(out, result.size(), kNone);
  const auto predict = [&](std::size_t i, const Fit& fitted) {
    const Fit here = fitted.at(at);
    for (std::size_t j = 0; j < points && here.has_estimate(); ++j)
      out[(i * points) + j] = (here.*prediction)(first.data()[j], second.data()[j]);
  };
  const Recipe recipe{relationship, distribution, {{}, Derivatives::exact, limit, effects}};
  without_gil([&] { detail::fit_each(sets, recipe, predict, workers); });
  return result;
}

}  // namespace

Array<double> rows_of(const std::vector<FullSummary>& all) {
  const std::size_t width = kHead + all.at(0).parameters.size() + all[0].state.size();
  Array<double> rows({all.size(), width});
  double* out = rows.mutable_data();
  for (const FullSummary& each : all) {
    std::memcpy(out, &each.summary, sizeof(Summary));
    out = std::copy(each.parameters.begin(), each.parameters.end(), out + kHead);
    out = std::copy(each.state.begin(), each.state.end(), out);
  }
  return rows;
}

FullSummary full_summary_in(const double* row, py::ssize_t width, const Fit& fit) {
  const std::size_t start = kHead + fit.parameter_names().size();
  if (static_cast<std::size_t>(width) < start)
    throw std::invalid_argument("This is not the summary of a fit.");
  FullSummary full{{}, {row + kHead, row + start}, {row + start, row + width}};
  std::memcpy(&full.summary, row, sizeof(Summary));
  return full;
}

void bind_full_summary(py::module_& module) {
  module.def("refit_in_full", [](const Simulation& simulation, std::uint64_t first,
                                 std::size_t count, const Workers& workers) {
    return rows_of(
        without_gil([&] { return detail::refit_in_full(simulation, first, count, workers); }));
  });
  module.def("leave_each_out_in_full", [](const Fit& fit, const Workers& workers) {
    Array<double> displacement(static_cast<py::ssize_t>(fit.data().size()));
    double* each = displacement.mutable_data();
    return py::make_tuple(
        rows_of(without_gil([&] { return detail::leave_each_out_in_full(fit, each, workers); })),
        displacement);
  });
  module.def("full_summary_of",
             [](const Fit& fit) { return rows_of({detail::full_summary_of(fit)}); });
  module.def("summarise_each", summarise_each);
  module.def("predict_each", predict_each);
  module.def("predict_in_full", predict_in_full);
}

}  // namespace runout::bindings
