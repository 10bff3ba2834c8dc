import os

import pytest

from bayesfcg.io.atomic import atomic_path


def test_the_target_changes_only_at_the_end(tmp_path):
    target = tmp_path / "results.json"
    target.write_text("old")
    with atomic_path(target) as path:
        assert (path.parent, path.suffix) == (tmp_path.resolve(), ".json")
        path.write_text("new")
        assert target.read_text() == "old"
    assert target.read_text() == "new"
    assert list(tmp_path.iterdir()) == [target]


@pytest.mark.parametrize("failure", [OSError, KeyboardInterrupt])
def test_a_failure_leaves_the_earlier_file_and_nothing_else(tmp_path, failure):
    target = tmp_path / "results.json"
    target.write_text("old")
    with pytest.raises(failure), atomic_path(target) as path:
        path.write_text("half")
        raise failure
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions and links")
def test_permissions_and_links(tmp_path):
    ordinary, target, link = (tmp_path / name for name in "abc")
    ordinary.touch()
    with atomic_path(target) as path:
        path.touch()
    assert target.stat().st_mode == ordinary.stat().st_mode
    target.chmod(0o600)
    link.symlink_to(target)
    with atomic_path(link) as path:
        path.write_text("new")
    assert (target.read_text(), target.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o600, True)
