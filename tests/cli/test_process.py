"""The command as a process: pipes, signals, start-up, and what differs between platforms."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import click.core
import pytest

from structctrl._cli import commands, main

# Sends Ctrl-C when the module of the first argument is about to load, and turns it into another
# error, as a library's compiled parts do.
INTERRUPTING = """
import signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == victim:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("initialisation failed") from None

victim = sys.argv.pop(1)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from structctrl._cli import main
main()
"""
LISTING_IMPORTS = """
import sys
from structctrl._cli import main

for sys.argv[1:] in [line.split() for line in sys.argv[1:]]:
    try:
        main()
    except SystemExit as stop:
        assert not stop.code
print(sorted({"numpy", "scipy"} & set(sys.modules)))
"""


@pytest.mark.parametrize(
    ("line", "status"), [("demo", 0), ("drivers plant.csv --json", 0), ("check plant.csv", 1)]
)
def test_a_closed_pipe_leaves_the_exit_status_alone(run, line, status):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "structctrl", *line.split()]
    finished = subprocess.run(command, stdout=writer, stderr=writer)
    os.close(writer)
    assert finished.returncode == status


@pytest.mark.parametrize("library", ["click", "numpy"])
def test_ctrl_c_during_start_up_exits_130_without_a_traceback(library):
    command = [sys.executable, "-c", INTERRUPTING, library, "demo"]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert (finished.returncode, finished.stderr) == (130, "Interrupted.\n")


@pytest.mark.usefixtures("capsys")
def test_ctrl_c_after_start_up_reaches_the_work_as_an_exception(monkeypatch):
    handlers = []
    monkeypatch.setattr(click, "echo", lambda _: handlers.append(signal.getsignal(signal.SIGINT)))
    monkeypatch.setattr(sys, "argv", ["structctrl", "backends", "--json"])
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(SystemExit):
            main()
    finally:
        handlers.append(signal.signal(signal.SIGINT, earlier))
    assert handlers == [signal.default_int_handler] * 2


def test_help_and_version_load_neither_numpy_nor_scipy():
    lines = ["--version", "--help", *(f"{name} --help" for name in commands.commands)]
    shown = subprocess.check_output([sys.executable, "-c", LISTING_IMPORTS, *lines], text=True)
    assert shown.count("Usage:") == len(lines) - 1
    assert shown.splitlines()[-1] == "[]"


def test_an_input_is_not_replaced_under_another_name(run):
    # A hard link is to any system what LINKS.CSV is to links.csv on macOS.
    Path("other.csv").hardlink_to("links.csv")
    result = run("connect plant.csv --links links.csv -o other.csv", status=2)
    assert "will not replace it" in result.stderr


def test_windows_does_not_take_a_label_for_a_pattern_of_files(run, monkeypatch, capsys):
    Path("stars.txt").write_text("l* a\na l*\n")
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    line = "structctrl place stars.txt --forbid l* --json"
    monkeypatch.setattr(sys, "argv", line.split())
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == 0
    assert json.loads(capsys.readouterr().out)["states"] == ["a"]


def test_a_tilde_that_the_shell_left_is_the_home_folder(run, monkeypatch):
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(Path.cwd()))
    run("place ~/plant.csv -o ~/design.json")
    assert json.loads(Path("design.json").read_text())["cost"] == 2
    assert "will not replace it" in run("place plant.csv -o ~/plant.csv", status=2).stderr
