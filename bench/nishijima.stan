// The posterior of Nishijima / lognormal in the USPs, in whole-vector operations.
// With t from 0 at the shortest failure to 1 at the longest, and v the height of the curve between
// its anchors, t = (1 - v) (1 - q + q / (1 + m v)), which is a quadratic in v.
data {
  int failures;
  int runouts;
  vector[failures + runouts] log_s; // Failures first.
  vector[failures + runouts] u; // t - 1.
  vector[5] location;
  vector[5] scale;
}
parameters {
  vector[5] usp;
}
model {
  real rise = exp(usp[2]);
  real sigma = exp(usp[5]);
  real m = exp(usp[2] - usp[4]);
  real middle = 0.5 * inv_logit(-usp[3]) + inv_logit(usp[3]) / (m + 2);
  real q = inv_logit(usp[3] + log1p(m * middle) - log1p(0.5 * m));
  real a = m * (1 - q);
  vector[failures + runouts] b = m * u + (m * q + 1);
  vector[failures + runouts] root = sqrt(square(b) - 4 * a * u);
  vector[failures + runouts] v = (root - b) / (2 * a);
  vector[failures + runouts] z = (log_s - usp[1] - rise * v) / sigma;
  target += -0.5 * dot_self(head(z, failures)) + failures * (usp[2] - usp[5]);
  target += sum(log((m * head(v, failures) + 1) ./ head(root, failures)));
  target += std_normal_lcdf(-tail(z, runouts));
  usp ~ normal(location, scale);
}
