"""Print the coefficients of the normal hazard in cpp/src/math/families.hpp.

With h the hazard of the standard normal distribution and t = (a - 5) / (a + 5), the function
(h(a) - a)(a + 5) is smooth on -1 <= t <= 1, which is 0 <= a <= infinity.
"""

import mpmath as mp

mp.mp.dps = 60


def scaled_excess(t):
    a = 5 * (1 + t) / (1 - t)
    return (mp.npdf(a) / mp.ncdf(-a) - a) * (a + 5)


coefficients, error = mp.chebyfit(scaled_excess, [-1, 1 - 1e-12], 28, error=True)
print(", ".join(repr(float(c)) for c in coefficients))
print("largest error:", mp.nstr(error, 3))
