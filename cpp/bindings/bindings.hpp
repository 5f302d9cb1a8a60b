// One function for each public header. The bindings hold no logic, and see no Eigen.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "api/internals.hpp"
#include "api/many.hpp"
#include "runout/runout.hpp"

namespace runout::bindings {

namespace py = pybind11;
using detail::FullSummary;
using detail::Recipe;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
  return std::vector<T>(array.data(), array.data() + array.size());
}

inline Array<double> to_array(const std::vector<double>& values) {
  return Array<double>(static_cast<py::ssize_t>(values.size()), values.data());
}

// Python's handlers of signals, such as that of Ctrl-C, run here. It needs the GIL.
inline void heed_signals() {
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

// While it lives, other Python threads run, and Ctrl-C stops the core.
struct Released {
  detail::Watch watch{[] {
    const py::gil_scoped_acquire gil;
    heed_signals();
  }};
  py::gil_scoped_release gil{false};
};

using WithoutGil = py::call_guard<Released>;

template <class Work>
auto without_gil(const Work& work) {
  const Released released;
  return work();
}

// A method of two numbers, for arrays that broadcast.
template <class Result, class Owner>
auto at_each_point(Result (Owner::*method)(double, double) const) {
  return py::vectorize([method](const Owner* owner, double first, double second) {
    heed_signals();
    return (owner->*method)(first, second);
  });
}

// Structs, handed to Python a field at a time.
template <class Record>
struct Records {
  const Record* items;
  std::size_t size;

  template <class As = void, class Field>
  auto column(const Field& field) const {
    using Own = std::decay_t<std::invoke_result_t<Field, const Record&>>;
    using T = std::conditional_t<std::is_void_v<As>, Own, As>;
    Array<T> result(static_cast<py::ssize_t>(size));
    T* out = result.mutable_data();
    for (std::size_t i = 0; i < size; ++i) out[i] = static_cast<T>(std::invoke(field, items[i]));
    return result;
  }
};

// The choice that goes with the name of a quantity.
template <class Choice>
Choice for_quantity(const std::string& name, Choice life, Choice strength, Choice cdf) {
  if (name != "life" && name != "strength" && name != "cdf")
    throw std::invalid_argument("There is no quantity '" + name + "'.");
  return name == "life" ? life : (name == "strength" ? strength : cdf);
}

inline Effects or_none(const Effects* effects) { return effects == nullptr ? Effects() : *effects; }

py::dict columns_of(const std::vector<Interval>& intervals);

// Full summaries travel as rows of doubles: the Summary, the parameters, and the state.
Array<double> rows_of(const std::vector<FullSummary>& all);
FullSummary full_summary_in(const double* row, py::ssize_t width, const Fit& fit);

void bind_names(py::module_& module);
void bind_custom(py::module_& module);
void bind_data(py::module_& module);
void bind_fit(py::module_& module);
void bind_interval(py::module_& module);
void bind_delta(py::module_& module);
void bind_batch(py::module_& module);
void bind_full_summary(py::module_& module);
void bind_design(py::module_& module);
void bind_damage(py::module_& module);
void bind_planning(py::module_& module);
void bind_posterior(py::module_& module);

}  // namespace runout::bindings
