// One function for each public header. The bindings hold no logic, and see no Eigen.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>
#include <type_traits>
#include <vector>

#include "api/internals.hpp"
#include "runout/runout.hpp"

namespace runout::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
  return std::vector<T>(array.data(), array.data() + array.size());
}

inline Array<double> to_array(const std::vector<double>& values) {
  return Array<double>(static_cast<py::ssize_t>(values.size()), values.data());
}

using WithoutGil = py::call_guard<py::gil_scoped_release>;

template <class Work>
auto without_gil(const Work& work) {
  const py::gil_scoped_release released;
  return work();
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

void bind_names(py::module_& module);
void bind_data(py::module_& module);
void bind_fit(py::module_& module);
void bind_interval(py::module_& module);
void bind_delta(py::module_& module);
void bind_batch(py::module_& module);
void bind_design(py::module_& module);
void bind_damage(py::module_& module);
void bind_posterior(py::module_& module);

}  // namespace runout::bindings
