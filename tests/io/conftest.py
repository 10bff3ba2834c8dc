import warnings
from pathlib import Path

import pytest

from bayesfcg.errors import ResultWarning


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, exactly as given."""

    def save(content, name="table.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def heard():
    """Call a reader, and return its result with the text of its warnings."""

    def heard(read, *args, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = read(*args, **options)
        assert all(warning.category is ResultWarning for warning in caught), [str(w.message) for w in caught]
        return result, "\n".join(str(warning.message) for warning in caught)

    return heard


@pytest.fixture
def measured():
    folder = Path(__file__).resolve().parents[3] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the measured data of other projects is not here")
    return folder
