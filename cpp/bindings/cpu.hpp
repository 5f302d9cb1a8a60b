#pragma once

// The features of x86-64-v3 that compilers use. These calls also ask the operating system.
inline bool has_avx2() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __builtin_cpu_supports("bmi2");
}
