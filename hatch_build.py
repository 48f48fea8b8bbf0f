"""Compile the kernels while the package is built, so that no first run waits. It needs no C compiler.

If that fails, or KSTABLE_PREBUILD is 0, the package still works: each kernel is compiled when it is first needed.
"""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Prebuild(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if os.environ.get("KSTABLE_PREBUILD") == "0":
            return
        # An isolated build finds its packages through the PYTHONPATH that it was given.
        paths = [str(Path(self.root, "src")), *filter(None, [os.environ.get("PYTHONPATH")])]
        variables = os.environ | {"PYTHONPATH": os.pathsep.join(paths), "KSTABLE_PREBUILT": ""}
        if subprocess.run([sys.executable, "-B", "-m", "kstable.cli.prebuild"], env=variables).returncode:
            self.app.display_warning("The kernels could not be compiled now. Each will be when it is first needed.")
