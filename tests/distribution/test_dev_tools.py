"""tools/dev.py sets itself up on an unprepared machine, or says what to install."""

import os
import subprocess
import sys

import pytest

import environments
import system_packages
from interpreters import find_python, require_python
from processes import SetupError
from project import ROOT

THIS_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
ABSENT = system_packages.Library("libabsent.so.1", "libabsent1", "absent")

only_on_linux = pytest.mark.skipif(sys.platform != "linux", reason="concerns Linux's packages")


@pytest.fixture
def old_python():
    return find_python("3.8") or find_python("3.9") or pytest.skip("needs Python 3.8 or 3.9")


def dev(python, *arguments, **variables):
    command = [python, ROOT / "tools" / "dev.py", *arguments]
    return subprocess.run(
        command, env=os.environ | variables, capture_output=True, text=True, check=False
    )


def only_package_manager(name, folder, monkeypatch):
    """Leave on PATH one package manager, which writes its arguments to the returned log."""
    manager, log = folder / name, folder / "log"
    manager.write_text(f'#!/bin/sh\necho "$@" >> "{log}"\n')
    manager.chmod(0o755)
    (folder / "env").symlink_to("/usr/bin/env")
    monkeypatch.setenv("PATH", str(folder))
    return log


def test_an_old_python_hands_over_to_a_new_one(old_python):
    finished = dev(old_python, "--help")
    assert finished.returncode == 0, finished.stderr
    assert "demo" in finished.stdout


def test_an_old_python_alone_says_what_to_install(old_python, tmp_path):
    finished = dev(old_python, "test", PATH=str(tmp_path), PYENV_ROOT=str(tmp_path))
    assert finished.returncode == 1
    assert "install 3.11" in finished.stderr
    assert "Traceback" not in finished.stderr


def test_only_the_version_asked_for_will_do():
    assert require_python("3.99", THIS_PYTHON).samefile(sys.executable)
    with pytest.raises(SetupError, match=r"Python 3\.99"):
        require_python("3.99")


@pytest.mark.slow
def test_an_environment_is_reused_until_its_requirements_change(tmp_path, monkeypatch):
    monkeypatch.setattr(environments, "VENVS", tmp_path)
    witness = environments.ensure_environment("trial", THIS_PYTHON, ["pip"]).folder / "witness"
    witness.touch()
    environments.ensure_environment("trial", THIS_PYTHON, ["pip"])
    assert witness.exists()
    environments.ensure_environment("trial", THIS_PYTHON, ["pip>=1"])
    assert not witness.exists()


@only_on_linux
@pytest.mark.parametrize(
    ("manager", "command"),
    [
        ("apt-get", "sudo apt-get install -y --no-install-recommends libabsent1"),
        ("dnf", "sudo dnf install 'libabsent.so.1()(64bit)'"),
        ("pacman", "sudo pacman -S absent"),
    ],
)
def test_a_user_is_given_the_command_for_a_missing_library(manager, command, tmp_path, monkeypatch):
    log = only_package_manager(manager, tmp_path, monkeypatch)
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    with pytest.raises(SetupError) as refusal:
        system_packages.ensure_libraries([*system_packages.BPY_LIBRARIES, ABSENT])
    assert str(refusal.value).endswith(command)
    assert not log.exists()


@only_on_linux
def test_root_on_apt_has_a_missing_library_installed(tmp_path, monkeypatch):
    log = only_package_manager("apt-get", tmp_path, monkeypatch)
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    system_packages.ensure_libraries([ABSENT])
    assert log.read_text() == "update\ninstall -y --no-install-recommends libabsent1\n"
