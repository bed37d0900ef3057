"""The built wheel is complete. `make check-install` tries it in clean environments."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
PLUGINS = ["scipy", "networkx", "igraph", "rustworkx", "numba"]

WITHOUT_EXTRAS = """
import json, sys
for name in "networkx igraph rustworkx numba pandas matplotlib pypower control h5py".split():
    sys.modules[name] = None
import structctrl as sc
design = sc.connect_inputs(sc.read(sys.argv[1], links=sys.argv[2]))
print(json.dumps([sc.__file__, design.cost, design.verify()]))
"""


def test_the_wheel_holds_every_plugin_and_solves_without_any_extra(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        names = set(wheel.namelist())
    assert {"structctrl/py.typed", *(f"structctrl_{name}/py.typed" for name in PLUGINS)} <= names

    files = ROOT / "examples" / "plant.csv", ROOT / "examples" / "links.csv"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    shown = subprocess.check_output(
        [sys.executable, "-c", WITHOUT_EXTRAS, *files], cwd=tmp_path, env=environment
    )
    location, cost, valid = json.loads(shown)
    assert Path(location).is_relative_to(tmp_path)
    assert (cost, valid) == (7.5, True)
