import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from structctrl._cli import commands


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command line in a folder that holds the example files."""
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def invoke(line, *more, status=0, stdin=None):
        result = CliRunner().invoke(commands, [*line.split(), *more], stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke
