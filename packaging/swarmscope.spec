# PyInstaller's recipe. Swarmscope must be installed, and not in editable mode.
import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

here = Path(SPECPATH)
analysis = Analysis(
    [str(here / "start.py")],
    # Models, window back ends and Dask's parts are all imported by name.
    hiddenimports=[
        *collect_submodules("swarmscope"),
        *collect_submodules("distributed", lambda name: ".tests" not in name and ".dashboard" not in name),
        *collect_submodules("vispy.gloo", lambda name: ".tests" not in name),
        "vispy.app.backends._pyside6",
        "vispy.app.backends._egl",
        "qtawesome",
    ],
    datas=[
        *collect_data_files("swarmscope"),
        *collect_data_files("vispy", excludes=["**/tests"]),
        *collect_data_files("dask", includes=["*.yaml"]),
        *collect_data_files("distributed", includes=["*.yaml"]),
        *copy_metadata("swarmscope", recursive=True),  # with each library's licence text
    ],
    excludes=["tkinter", "matplotlib", "pandas", "IPython", "pytest"],
    # The kernel cache is keyed by source text, and stays valid wherever the bundle is put.
    module_collection_mode={"swarmscope": "pyz+py"},
)
if sys.platform == "linux":
    # The graphics driver is the system's, and must get the system's versions of these.
    system = ("libstdc++", "libgcc_s", "libGL.", "libEGL.", "libGLX.", "libGLdispatch", "libOpenGL", "libX11", "libxcb.so", "libdrm", "libgbm")
    analysis.binaries = [item for item in analysis.binaries if not item[0].startswith(system)]
icon = None if sys.platform == "linux" else str(here.parent / "gui" / "widgets" / "swarmscope.png")
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="swarmscope", icon=icon)
folder = COLLECT(program, analysis.binaries, analysis.datas, name="swarmscope")

extras = [here.parent / "LICENSE", here.parent / "THIRD-PARTY.md", here.parent / "gui" / "widgets" / "swarmscope.png"]
if sys.platform == "linux":
    extras += [here / "swarmscope.desktop", here / "add-to-menu"]
for path in extras:
    shutil.copy(path, folder.name)
