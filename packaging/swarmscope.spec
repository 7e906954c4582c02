# PyInstaller's recipe. Swarmscope must be installed, and not in editable mode.
import shutil
import sys
from importlib.metadata import version
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

here = Path(SPECPATH)
sys.path.insert(0, str(here))
import slimming

analysis = Analysis(
    [str(here / "start.py")],
    # Models, window back ends and Dask's parts are all imported by name.
    hiddenimports=[
        *collect_submodules("swarmscope"),
        *collect_submodules("distributed", lambda name: ".tests" not in name and ".dashboard" not in name),
        *collect_submodules("vispy.gloo", lambda name: ".tests" not in name),
        *(f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")),
        "vispy.app.backends._pyside6",
        "vispy.app.backends._egl",
    ],
    datas=[
        *collect_data_files("swarmscope"),
        *collect_data_files("vispy", includes=["util/fonts/data/*"]),
        *collect_data_files("qtawesome", includes=["fonts/materialdesignicons6-*"]),
        *collect_data_files("scipy.stats", includes=["_sobol*.npz"]),
        *collect_data_files("dask", includes=["*.yaml"]),
        *collect_data_files("distributed", includes=["*.yaml"]),
        *copy_metadata("swarmscope", recursive=True),  # with each library's licence text
    ],
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    excludes=slimming.UNUSED_MODULES,
)
analysis.binaries, analysis.datas = slimming.slimmed(analysis.binaries, analysis.datas, Path(workpath))

picture = here.parent / "gui" / "widgets" / "swarmscope.png"
modules, icon = PYZ(analysis.pure), {"win32": str(here / "swarmscope.ico"), "darwin": str(picture)}.get(sys.platform)
# The last one is what a Mac's application starts. On Linux it is a link.
consoles = {"swarmscope": True} if sys.platform == "linux" else {"swarmscope": True, "swarmscope-window": False}
programs = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in consoles.items()
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="swarmscope")

extras = [here.parent / "LICENSE", here.parent / "THIRD-PARTY.md", picture]
if sys.platform == "linux":
    extras += [here / "swarmscope.desktop", here / "add-to-menu"]
    Path(folder.name, "swarmscope-window").symlink_to("swarmscope")
for path in extras:
    shutil.copy(path, folder.name)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        [(path.name, str(path), "DATA") for path in extras],
        name="Swarmscope.app",
        icon=icon,
        bundle_identifier="org.swarmscope.Swarmscope",
        version=version("swarmscope"),
        info_plist={
            "CFBundleExecutable": "swarmscope-window",
            "LSBackgroundOnly": False,
            "LSMinimumSystemVersion": "14.0",
            "NSHighResolutionCapable": True,
        },
    )
