import sys

import pytest

from bayesfcg.cli import main


@pytest.fixture
def command(monkeypatch, capsys):
    """Run the command in this process, and return its exit code, its output and its errors."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["bayesfcg", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run
