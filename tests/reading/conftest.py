import io
import warnings

import pytest

import runout


@pytest.fixture(scope="session")
def read():
    """`runout.read` of text, bytes or a DataFrame: its rows, its warnings, and the Data."""

    def read(source, **options):
        if isinstance(source, str):
            source = source.encode()
        if isinstance(source, bytes):
            source = io.BytesIO(source)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", runout.RunoutWarning)
            data = runout.read(source, **options)
        doubts = [str(warning.message) for warning in caught]
        assert set(doubts) <= set(data.notes)
        rows = zip(data.stress.tolist(), data.cycles.tolist(), data.failed.tolist(), strict=True)
        return list(rows), " ".join(doubts), data

    return read
