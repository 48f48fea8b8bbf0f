"""Try or test kstable with nothing but Python: python dev.py serve|demo|test|lint|docs|bench|lowest [ARGUMENTS]

Each task first sets up .venv in this folder, with all that it needs. `test --quick` leaves out the slow tests, and
`lowest` runs the tests on the oldest libraries that pyproject.toml allows.
"""

# An old Python must get as far as the message about its version.
from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import sysconfig
import time
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
IS_LOWEST = sys.argv[1:2] == ["lowest"]
ENVIRONMENT = ROOT / "build" / "lowest" if IS_LOWEST else ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
RECORD = ENVIRONMENT / "kstable-set-up.txt"  # The folder that it was made in, and then a line for each installation.
SECONDS_BETWEEN_SIGNS = 10

LINT = [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]]
# What each task installs, and its commands. Further arguments go to the last one.
TASKS = {
    "serve": (".", [["kstable", "serve"]]),
    "demo": (".", [["kstable", "demo"]]),
    "lint": (".[test,lint]", LINT),
    "test": (".[test,lint]", [*LINT, ["pytest", "-n", "auto"]]),
    "docs": (".[docs]", [["sphinx-build", "-W", "--keep-going", "-q", "docs", "build/docs"]]),
    "lowest": (".[test]", [["pytest", "-n", "auto"]]),
    "bench": (".[test,lint]", [["python", "-m", "benchmarks"]]),
}


def require_suitable_python() -> None:
    """Numba and OR-Tools decide this: they are built for these systems only."""
    is_intel_mac = sys.platform == "darwin" and os.uname().machine == "x86_64"
    newest, own = (3, 13) if is_intel_mac else (3, 14), sys.version_info[:2]
    if sysconfig.get_platform() == "win-arm64":
        sys.exit("On Windows for ARM, kstable needs the 64-bit Python for Intel (x64). Get it from python.org.")
    if not (3, 11) <= own <= newest:
        sys.exit(
            f"On this computer, kstable needs Python 3.11 to 3.{newest[1]}, and this is {own[0]}.{own[1]}. "
            f"Install Python 3.{newest[1]} from python.org, and run this again with it."
        )


def run(program: str, *arguments: str) -> None:
    with subprocess.Popen([PROGRAMS / program, *arguments], cwd=ROOT) as process:
        try:
            process.wait()
        except KeyboardInterrupt:  # It reached the program too, which may have results to save.
            process.wait()
    if process.returncode:
        sys.exit(process.returncode)


def set_up_step(title: str, *arguments: str) -> None:
    print(title, file=sys.stderr)
    began = time.monotonic()
    with subprocess.Popen([PROGRAMS / "python", *arguments], cwd=ROOT) as process:
        while process.poll() is None:
            try:
                process.wait(SECONDS_BETWEEN_SIGNS)
            except subprocess.TimeoutExpired:
                print(f"  Still at work, after {time.monotonic() - began:.0f} seconds.", file=sys.stderr)
    if process.returncode:
        sys.exit(
            "The set-up failed, for the reason above. It needs the internet. Run this again, and it starts afresh."
        )


def lowest_versions() -> list[str]:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = (*project["dependencies"], *project["optional-dependencies"]["cluster"])
    return [requirement.replace(">=", "==") for requirement in needed if ">=" in requirement]


def install(requirement: str) -> None:
    """Once for each state of pyproject.toml. An environment that was moved, or left half made, is made anew."""
    wanted = hashlib.sha256(requirement.encode() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    done = RECORD.read_text(encoding="utf-8").splitlines() if RECORD.exists() else []
    if done[:1] != [str(ROOT)] or not any(path.exists() for path in PROGRAMS.glob("python*")):
        print("Setting up. This takes two minutes or so, once.", file=sys.stderr)
        venv.create(ENVIRONMENT, clear=True, with_pip=True)
        done = [str(ROOT)]
    if wanted not in done:
        RECORD.unlink(missing_ok=True)
        pins = lowest_versions() if IS_LOWEST else []
        set_up_step("Fetching the libraries.", "-m", "pip", "install", "--quiet", "--editable", requirement, *pins)
        set_up_step("Compiling the fast routines.", "-m", "kstable.cli.precompile")
        RECORD.write_text("\n".join([*done, wanted]), encoding="utf-8")


def main(task: str = "", *arguments: str) -> None:
    if task not in TASKS:
        sys.exit(__doc__)
    require_suitable_python()
    requirement, (*first, last) = TASKS[task]
    try:
        install(requirement)
    except KeyboardInterrupt:
        sys.exit("The set-up was interrupted. Run this again, and it starts afresh.")
    for command in (*first, [*last, *arguments]):
        run(*command)


if __name__ == "__main__":
    main(*sys.argv[1:])
