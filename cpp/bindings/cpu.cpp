// A module of its own, so that no AVX2 code is loaded before the processor is known to run it.
#include "cpu.hpp"

#include <Python.h>

PyMODINIT_FUNC PyInit__cpu() {
  static PyModuleDef definition = {
      PyModuleDef_HEAD_INIT, "_cpu", nullptr, -1, nullptr, nullptr, nullptr, nullptr, nullptr};
  PyObject* module = PyModule_Create(&definition);
  if (module != nullptr &&
      PyModule_AddObjectRef(module, "has_avx2", has_avx2() ? Py_True : Py_False) < 0)
    Py_CLEAR(module);
  return module;
}
