// Summaries travel as the rows of an array of doubles, which pickles and slices like any other.
#include "bindings.hpp"

namespace runout::bindings {
namespace {

constexpr py::ssize_t kWidth = sizeof(Summary) / sizeof(double);
using Rows = py::array_t<double, py::array::c_style>;

Records<Summary> records_of(const Rows& rows) {
  if (rows.ndim() != 2 || rows.shape(1) != kWidth)
    throw std::invalid_argument("These are not summaries of fits.");
  return {reinterpret_cast<const Summary*>(rows.data()), static_cast<std::size_t>(rows.shape(0))};
}

template <class Fill>
Rows summaries(std::size_t count, const Fill& fill) {
  Rows rows({static_cast<py::ssize_t>(count), kWidth});
  auto* out = reinterpret_cast<Summary*>(rows.mutable_data());
  without_gil([&] { fill(out); });
  return rows;
}

Rows predict_summaries(const std::string& quantity, const Rows& rows, const Array<double>& first,
                       const Array<double>& second,
                       const std::optional<CustomRelationship>& custom) {
  using Custom = CustomRelationship;
  const auto plain = for_quantity(quantity, &Summary::life, &Summary::strength, &Summary::cdf);
  const auto own = for_quantity(quantity, &Custom::life, &Custom::strength, &Custom::cdf);
  const Records<Summary> fits = records_of(rows);
  const py::ssize_t points = std::min(first.size(), second.size());
  Rows result({rows.shape(0), points});
  double* out = result.mutable_data();
  without_gil([&] {
    for (std::size_t i = 0; i < fits.size; ++i) {
      detail::Watch::checkpoint(static_cast<std::size_t>(points));
      for (py::ssize_t j = 0; j < points; ++j) {
        *out++ = custom ? ((*custom).*own)(fits.items[i], first.data()[j], second.data()[j])
                        : (fits.items[i].*plain)(first.data()[j], second.data()[j]);
      }
    }
  });
  return result;
}

const std::uint8_t* bytes_of(const bool* flags) {
  return reinterpret_cast<const std::uint8_t*>(flags);
}

// Each set's status and whether its values are unique, and all the intervals end to end.
py::tuple intervals_of_each(const std::string& quantity, const std::vector<Data>& sets,
                            const detail::AnyRelationship& relationship, Distribution distribution,
                            std::optional<Distribution> limit,
                            const std::map<std::string, double>& fixed, const Array<double>& first,
                            const Array<double>& second, const IntervalOptions& options,
                            const Effects* effects, const Conditions& at) {
  using detail::SetIntervals;
  const Recipe recipe{
      relationship, distribution, {fixed, Derivatives::exact, limit, or_none(effects)}};
  const detail::Along along =
      for_quantity(quantity, &Fit::life_intervals, &Fit::strength_intervals, &Fit::cdf_intervals);
  const std::vector<SetIntervals> each = without_gil([&] {
    return detail::intervals_of_each(sets, recipe, at, along, to_vector(first), to_vector(second),
                                     options);
  });
  std::vector<Interval> all;
  for (const SetIntervals& set : each)
    all.insert(all.end(), set.intervals.begin(), set.intervals.end());
  const Records<SetIntervals> records{each.data(), each.size()};
  return py::make_tuple(records.column<int>(&SetIntervals::status),
                        records.column(&SetIntervals::is_unique), columns_of(all));
}

}  // namespace

void bind_batch(py::module_& module) {
  module.attr("SUMMARY_WIDTH") = kWidth;
  module.def("summary_of", [](const Fit& fit) {
    return summaries(1, [&](Summary* out) { *out = summary_of(fit); });
  });
  module.def("summary_column", [](const Rows& rows, const std::string& name) -> py::array {
    const Records<Summary> fits = records_of(rows);
    if (name == "status") return fits.column<int>(&Summary::status);
    if (name == "curve") return fits.column<int>(&Summary::curve);
    if (name == "loglik") return fits.column(&Summary::loglik);
    return fits.column(name == "runout_share" ? &Summary::runout_share : &Summary::total_cycles);
  });
  module.def("summary_parameter", [](const Rows& rows, std::size_t i) {
    return records_of(rows).column<double>(
        [i](const Summary& each) { return each.parameters.at(i); });
  });
  module.def("predict_summaries", predict_summaries);

  // A column shorter than all the sets together is one that they share.
  module.def("fit_many", [](const py::list& columns, const Array<std::int64_t>& starts,
                            const detail::AnyRelationship& relationship, Distribution distribution,
                            std::optional<Distribution> limit, const std::optional<Fit>& start,
                            const Workers& workers) {
    const auto numbers = [&](std::size_t i) { return columns[i].cast<Array<double>>(); };
    const Array<double> stress = numbers(0), cycles = numbers(1), weight = numbers(3);
    const auto failed = columns[2].cast<Array<bool>>();
    std::optional<Array<double>> intact_at;
    if (columns.size() > 4) intact_at = numbers(4);
    const auto sets = static_cast<std::size_t>(starts.size() - 1);
    const auto shared = [&](const py::array& column) { return column.size() < starts.at(sets); };
    Batch batch{{stress.data(), shared(stress)},
                {cycles.data(), shared(cycles)},
                {bytes_of(failed.data()), shared(failed)},
                {weight.data(), shared(weight)},
                starts.data(),
                sets};
    if (intact_at) batch.intact_at = {intact_at->data(), shared(*intact_at)};
    return summaries(sets, [&](Summary* out) {
      std::visit(
          [&](const auto& each) {
            fit_many(batch, each, distribution, out, {start, workers, limit});
          },
          relationship);
    });
  });

  module.def("intervals_of_each", intervals_of_each);

  py::class_<Simulation>(module, "Simulation", py::module_local())
      .def(py::init([](const Fit& fit, const Array<double>& stress, const Array<double>& runout_at,
                       bool weights, std::uint64_t seed) {
        return Simulation(fit, {to_vector(stress), to_vector(runout_at),
                                weights ? Resampling::weights : Resampling::parametric, seed});
      }))
      .def("stress", &Simulation::stress)
      .def("rows", &Simulation::rows)
      .def("draw",
           [](const Simulation& simulation, std::uint64_t first, py::ssize_t count) {
             const auto size = static_cast<py::ssize_t>(simulation.stress().size());
             Array<double> cycles({count, size}), weight({count, size}), intact_at({count, size});
             Array<std::uint8_t> failed({count, size});
             for (py::ssize_t i = 0; i < count; ++i) {
               simulation.draw(first + i, cycles.mutable_data(i), failed.mutable_data(i),
                               weight.mutable_data(i), intact_at.mutable_data(i));
               heed_signals();
             }
             return py::make_tuple(cycles, failed.view("bool"), weight, intact_at);
           })
      .def("refit", [](const Simulation& simulation, std::uint64_t first, std::size_t count,
                       const Workers& workers) {
        return summaries(count,
                         [&](Summary* out) { simulation.refit(first, count, out, workers); });
      });

  module.def("inferred_test_length", inferred_test_length);
  module.def("leave_each_out", [](const Fit& fit, const Workers& workers) {
    Array<double> displacement(static_cast<py::ssize_t>(fit.data().size()));
    double* each = displacement.mutable_data();
    return py::make_tuple(summaries(fit.data().size(),
                                    [&](Summary* out) { leave_each_out(fit, out, each, workers); }),
                          displacement);
  });
}

}  // namespace runout::bindings
