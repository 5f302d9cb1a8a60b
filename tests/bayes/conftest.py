import pytest

import runout


@pytest.fixture(scope="session")
def line():
    return runout.fit(runout.datasets.superalloy(), "basquin", "weibull")


@pytest.fixture(scope="session")
def posterior(line):
    return runout.sample(line, seed=1)
