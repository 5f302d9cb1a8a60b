// Points travel as the rows of an array, with one column for each USP.
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <utility>

#include "bindings.hpp"

namespace runout::bindings {
namespace {

const double* point_of(const PosteriorDensity& density, const Array<double>& usp) {
  if (usp.ndim() != 1 || static_cast<std::size_t>(usp.size()) != density.size())
    throw std::invalid_argument("Give " + std::to_string(density.size()) + " USPs, as one row.");
  return usp.data();
}

// An array with `width` columns, which fill(points, count, out) writes.
template <class Fill>
Array<double> for_points(const PosteriorDensity& density, const Array<double>& usp,
                         std::size_t width, const Fill& fill) {
  if (usp.ndim() != 2 || static_cast<std::size_t>(usp.shape(1)) != density.size())
    throw std::invalid_argument("Give " + std::to_string(density.size()) + " USPs in each row.");
  Array<double> result({usp.shape(0), static_cast<py::ssize_t>(width)});
  double* out = result.mutable_data();
  without_gil([&] { fill(usp.data(), static_cast<std::size_t>(usp.shape(0)), out); });
  return result;
}

// A density that only so many threads evaluate at once. walnutpie gives each chain a thread, and
// its draws would change if the chains were run in separate calls.
class RationedDensity {
 public:
  RationedDensity(detail::RotatedDensity density, int threads)
      : density_(std::move(density)), free_(threads) {}

  static int evaluate(std::size_t size, const double* x, double* gradient, double* value,
                      void* address) noexcept {
    auto& self = *static_cast<RationedDensity*>(address);
    std::unique_lock lock(self.mutex_);
    self.freed_.wait(lock, [&] { return self.free_ > 0; });
    --self.free_;
    lock.unlock();
    const int status = detail::RotatedDensity::evaluate(size, x, gradient, value, &self.density_);
    lock.lock();
    ++self.free_;
    lock.unlock();
    self.freed_.notify_one();
    return status;
  }

 private:
  detail::RotatedDensity density_;
  std::mutex mutex_;
  std::condition_variable freed_;
  int free_;
};

// The callback for C, and its data.
template <class Target>
py::tuple addresses(const Target& target) {
  return py::make_tuple(reinterpret_cast<std::uintptr_t>(&Target::evaluate),
                        reinterpret_cast<std::uintptr_t>(&target));
}

}  // namespace

void bind_posterior(py::module_& module) {
  using Density = PosteriorDensity;
  using detail::RotatedDensity;
  using Points = Array<double>;

  module.def("usp_estimate", [](const Fit& fit) {
    const auto estimate = detail::usp_estimate(fit);
    return py::make_tuple(estimate.covariance, estimate.levels_off, estimate.slopes);
  });

  py::class_<Prior>(module, "Prior", py::module_local())
      .def(py::init<double, double, double, std::string, bool, double, double>());

  py::class_<Density>(module, "PosteriorDensity", py::module_local())
      .def(py::init<Fit, const std::vector<Prior>&>())
      .def("value",
           [](const Density& self, const Points& usp) { return self(point_of(self, usp)); })
      .def("value_and_gradient",
           [](const Density& self, const Points& usp) {
             Points gradient(usp.size());
             const double value = self(point_of(self, usp), gradient.mutable_data());
             return py::make_tuple(value, gradient);
           })
      .def("prior_information",
           [](const Density& self, const Points& usp) {
             return self.prior_information(point_of(self, usp));
           })
      .def("edge_near", [](const Density& self,
                           const Points& usp) { return self.edge_near(point_of(self, usp)); })
      .def("summaries",
           [](const Density& self, const Points& usp) {
             return for_points(self, usp, sizeof(Summary) / sizeof(double),
                               [&](const double* points, std::size_t count, double* out) {
                                 auto* rows = reinterpret_cast<Summary*>(out);
                                 for (std::size_t i = 0; i < count; ++i)
                                   rows[i] = self.summary(points + (i * self.size()));
                               });
           })
      .def("full_summaries",
           [](const Density& self, const Points& usp) {
             std::vector<FullSummary> all;
             for_points(self, usp, 0, [&](const double* points, std::size_t count, double*) {
               for (std::size_t i = 0; i < count; ++i)
                 all.push_back(detail::full_summary_at(self, points + (i * self.size())));
             });
             return rows_of(all);
           })
      .def("subjects",
           [](const Density& self, const Points& usp) {
             return for_points(self, usp, self.size(),
                               [&](const double* points, std::size_t count, double* out) {
                                 for (std::size_t i = 0; i < count * self.size(); i += self.size())
                                   detail::subjects_at(self, points + i, out + i);
                               });
           })
      .def("parameters",
           [](const Density& self, const Points& usp, bool scaled) {
             const std::size_t width = self.fit().parameter_names().size();
             return for_points(
                 self, usp, width, [&](const double* points, std::size_t count, double* out) {
                   for (std::size_t i = 0; i < count; ++i)
                     self.parameters(points + (i * self.size()), scaled, out + (i * width));
                 });
           })
      .def("pointwise_loglik", [](const Density& self, const Points& usp) {
        return for_points(self, usp, self.fit().data().size(),
                          [&](const double* points, std::size_t count, double* out) {
                            self.pointwise_loglik(points, count, out);
                          });
      });

  py::class_<RotatedDensity>(module, "RotatedDensity", py::module_local())
      .def(py::init<Density, std::vector<double>, Table>())
      .def("addresses", &addresses<RotatedDensity>);

  py::class_<RationedDensity>(module, "RationedDensity", py::module_local())
      .def(py::init<RotatedDensity, int>())
      .def("addresses", &addresses<RationedDensity>);
}

}  // namespace runout::bindings
