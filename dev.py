"""Try or test kstable with nothing but Python: python dev.py serve|demo|test|lint|docs|bench|lowest [ARGUMENTS]

Each task first sets up .venv in this folder, with all that it needs. `test --quick` leaves out the slow tests, and
`lowest` runs the tests on the oldest libraries that pyproject.toml allows.
"""

import hashlib
import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
IS_LOWEST = sys.argv[1:2] == ["lowest"]
ENVIRONMENT = ROOT / "build" / "lowest" if IS_LOWEST else ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")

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


def run(program: str, *arguments: str) -> None:
    with subprocess.Popen([PROGRAMS / program, *arguments], cwd=ROOT) as process:
        try:
            process.wait()
        except KeyboardInterrupt:  # It reached the program too, which may have results to save.
            process.wait()
    if process.returncode:
        sys.exit(process.returncode)


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = (*project["dependencies"], *project["optional-dependencies"]["cluster"])
    return [requirement.replace(">=", "==") for requirement in needed if ">=" in requirement]


def install(requirement: str) -> None:
    """Once for each state of pyproject.toml."""
    stamp = ENVIRONMENT / hashlib.sha256(requirement.encode() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if not PROGRAMS.is_dir():
        venv.create(ENVIRONMENT, with_pip=True)
    if not stamp.exists():
        print("Setting up. This takes two minutes or so, once, and shows nothing meanwhile.", file=sys.stderr)
        run("python", "-m", "pip", "install", "--quiet", "--editable", requirement, *lowest_versions() * IS_LOWEST)
        stamp.touch()


def main(task: str = "", *arguments: str) -> None:
    if task not in TASKS:
        sys.exit(__doc__)
    requirement, (*first, last) = TASKS[task]
    if IS_LOWEST:  # What the build would compile is for the latest Numba.
        os.environ["KSTABLE_PREBUILD"] = "0"
    install(requirement)
    for command in (*first, [*last, *arguments]):
        run(*command)


if __name__ == "__main__":
    main(*sys.argv[1:])
