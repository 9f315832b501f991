"""What Linux must provide: installed when root on apt, otherwise named with the exact command."""

import ctypes
import os
import shlex
import shutil
import sys
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from processes import SetupError, announce, run_or_explain


class Library(NamedTuple):
    soname: str
    apt: str
    pacman: str


BPY_LIBRARIES = (
    Library("libGL.so.1", "libgl1", "libglvnd"),
    Library("libICE.so.6", "libice6", "libice"),
    Library("libSM.so.6", "libsm6", "libsm"),
    Library("libX11.so.6", "libx11-6", "libx11"),
    Library("libXext.so.6", "libxext6", "libxext"),
    Library("libXfixes.so.3", "libxfixes3", "libxfixes"),
    Library("libXi.so.6", "libxi6", "libxi"),
    Library("libXrender.so.1", "libxrender1", "libxrender"),
    Library("libXxf86vm.so.1", "libxxf86vm1", "libxxf86vm"),
    Library("libgomp.so.1", "libgomp1", "gcc-libs"),
    Library("libxkbcommon.so.0", "libxkbcommon0", "libxkbcommon"),
)


def ensure_libraries(libraries: Iterable[Library]) -> None:
    """Make sure that these shared libraries load. Other systems' wheels bring their own."""
    if not sys.platform.startswith("linux"):
        return
    missing = [library for library in libraries if not _loads(library.soname)]
    if not missing:
        return
    cause = f"Blender needs {', '.join(library.soname for library in missing)}."
    if shutil.which("apt-get"):
        apt_install([library.apt for library in missing], cause)
        return
    if shutil.which("pacman"):
        raise _ask(cause, ["pacman", "-S", *(library.pacman for library in missing)])
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            provided = (f"{library.soname}()(64bit)" for library in missing)
            raise _ask(cause, [manager, "install", *provided])
    raise SetupError(f"{cause} Install the packages that provide them, then run this again.")


def apt_install(packages: Sequence[str], cause: str) -> None:
    install = ["apt-get", "install", "-y", "--no-install-recommends", *packages]
    if os.geteuid() != 0:
        raise _ask(cause, install)
    announce(f"Installing {' '.join(packages)}")
    remedy = f"{cause} Mend apt's sources or the network, then run this command again."
    run_or_explain(["apt-get", "update"], remedy)
    run_or_explain(["env", "DEBIAN_FRONTEND=noninteractive", *install], remedy)


def _ask(cause: str, command: Sequence[str]) -> SetupError:
    return SetupError(f"{cause} Run this, then try again:\n    sudo {shlex.join(command)}")


def _loads(soname: str) -> bool:
    try:
        ctypes.CDLL(soname)
    except OSError:
        return False
    return True
