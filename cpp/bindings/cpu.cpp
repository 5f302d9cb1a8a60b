// A module of its own, so that no AVX2 code is loaded before the processor is known to run it.
#include <Python.h>

namespace {

// The features of x86-64-v3 that compilers use. These calls also ask the operating system.
bool has_avx2() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __builtin_cpu_supports("bmi2");
}

}  // namespace

PyMODINIT_FUNC PyInit__cpu() {
  static PyModuleDef definition = {
      PyModuleDef_HEAD_INIT, "_cpu", nullptr, -1, nullptr, nullptr, nullptr, nullptr, nullptr};
  PyObject* module = PyModule_Create(&definition);
  if (module != nullptr &&
      PyModule_AddObjectRef(module, "has_avx2", has_avx2() ? Py_True : Py_False) < 0)
    Py_CLEAR(module);
  return module;
}
