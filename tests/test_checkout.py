"""The script that sets up, launches and tests a checkout. Its calls of other programs are only noted here."""

import importlib.util
import subprocess
import sys
from types import SimpleNamespace

import pytest
from support import ROOT


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    spec = importlib.util.spec_from_file_location("checkout", ROOT / "scripts" / "checkout.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    for name in ("pyproject.toml", "constraints.txt"):
        (tmp_path / name).write_text("1")
    calls = []

    def note(*command, quiet=False):
        calls.append(" ".join(map(str, command)))
        if "venv" in command:
            module.program("pip").parent.mkdir(parents=True)
            module.program("pip").touch()
        return "sudo" not in command

    module.program.__defaults__ = (tmp_path / ".venv",)
    vars(module).update(ROOT=tmp_path, VENV=tmp_path / ".venv", succeeds=note, become=note, calls=calls)
    monkeypatch.chdir(tmp_path)
    return module


def test_the_first_launch_installs_and_compiles_and_the_next_only_starts(checkout, tmp_path):
    checkout.install_system_packages = lambda _: []
    checkout.main("launch")
    first = "\n".join(checkout.calls)
    assert first.index("-m venv") < first.index("pip install") < first.index("prepare --first")
    checkout.calls.clear()
    checkout.main("launch", "open", "a b.toml")
    assert checkout.calls == [f"{checkout.program('swarmscope')} open a b.toml"]
    (tmp_path / "constraints.txt").write_text("2")
    checkout.main("test", "-k", "x")
    assert checkout.calls[1].endswith("--editable .[test]") and checkout.calls[2].endswith("-k x")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems need no packages")
@pytest.mark.parametrize("tools", [["dpkg-query"], ["dpkg-query", "sudo"]])
def test_without_root_it_names_what_is_missing_and_goes_on(checkout, monkeypatch, capsys, tools):
    listing = "".join(
        f"{name} install ok installed\n" for name in checkout.system_packages() if name != "libegl1"
    )
    monkeypatch.setattr(checkout.os, "geteuid", lambda: 1000)
    checkout.shutil = SimpleNamespace(which=lambda name: name in tools)
    checkout.subprocess = SimpleNamespace(run=lambda *_, **__: subprocess.CompletedProcess([], 1, listing))
    checkout.main("launch", "run")
    assert "can run: apt-get install libegl1\n" in capsys.readouterr().err and checkout.calls[-1].endswith(
        " run"
    )


@pytest.mark.parametrize(
    ("machine", "release", "words"), [("x86_64", "15.1", "Apple silicon"), ("arm64", "13.6", "macOS 14")]
)
def test_a_mac_without_wheels_is_told_before_pip_tries_to_compile(checkout, machine, release, words):
    checkout.sys = SimpleNamespace(**vars(sys) | {"platform": "darwin"})
    checkout.platform = SimpleNamespace(machine=lambda: machine, mac_ver=lambda: (release,))
    with pytest.raises(SystemExit, match=words):
        checkout.main("launch")
    assert not checkout.calls
