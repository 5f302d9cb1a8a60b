// One function for each public header. The bindings hold no logic, and see no Eigen.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <vector>

#include "runout/runout.hpp"

namespace runout::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
  return std::vector<T>(array.data(), array.data() + array.size());
}

using WithoutGil = py::call_guard<py::gil_scoped_release>;

void bind_names(py::module_& module);
void bind_data(py::module_& module);
void bind_fit(py::module_& module);
void bind_damage(py::module_& module);

}  // namespace runout::bindings
