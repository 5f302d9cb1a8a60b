#include <Eigen/Core>

#include "checks.hpp"

TEST_CASE("Data takes Eigen vectors and expressions") {
  Eigen::Matrix<double, 3, 2, Eigen::RowMajor> table;
  table << 500, 2e4, 400, 9e4, 300, 1e6;
  const Eigen::VectorXd stress = table.col(0);
  const runout::Data data(stress, table.col(1), table.col(1).array() < 1e6,
                          Eigen::Vector3i(1, 2, 3));
  CHECK(data.stress() == std::vector<double>{500, 400, 300});
  CHECK(data.cycles() == std::vector<double>{2e4, 9e4, 1e6});
  CHECK(data.failed() == std::vector<bool>{true, true, false});
  CHECK(data.weight() == std::vector<double>{1, 2, 3});
  CHECK(runout::Data(stress, stress).failed() == std::vector<bool>(3, true));
}
