"""Tags the wheel for the systems that can run its program, so that pip refuses it on the others."""

import platform
import re
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class PlatformTag(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        (program,) = Path(self.root, "bin").iterdir()
        build_data.update(pure_python=False, tag=f"py3-none-{platform_of(program)}")


def platform_of(program: Path) -> str:
    if sys.platform == "darwin":
        # Python may be a universal build, but the program is for one processor.
        return f"macosx_11_0_{platform.machine()}"
    glibc = [int(minor) for minor in re.findall(rb"\0GLIBC_2\.(\d+)", program.read_bytes())]
    if glibc:
        return f"manylinux_2_{max(glibc)}_{platform.machine()}"
    return re.sub(r"[-.]", "_", sysconfig.get_platform())
