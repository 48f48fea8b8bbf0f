"""Try, test or measure kstable with nothing but Python: python dev.py serve|demo|test|lint|bench [ARGUMENTS]

Each task first sets up .venv in this folder, with all that it needs.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")

LINT = [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]]
# What each task installs, and its commands. Further arguments go to the last one.
TASKS = {
    "serve": (".", [["kstable", "serve"]]),
    "demo": (".", [["kstable", "demo"]]),
    "lint": (".[test,lint]", LINT),
    "test": (".[test,lint]", [*LINT, ["pytest", "-n", "auto"]]),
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


def install(requirement: str) -> None:
    """Once for each state of pyproject.toml."""
    stamp = ENVIRONMENT / hashlib.sha256(requirement.encode() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if not PROGRAMS.is_dir():
        venv.create(ENVIRONMENT, with_pip=True)
    if not stamp.exists():
        print("Setting up .venv. This takes a minute or two, once.", file=sys.stderr)
        run("python", "-m", "pip", "install", "--quiet", "--editable", requirement)
        stamp.touch()


def main(task: str = "", *arguments: str) -> None:
    if task not in TASKS:
        sys.exit(__doc__)
    requirement, (*first, last) = TASKS[task]
    install(requirement)
    for command in (*first, [*last, *arguments]):
        run(*command)


if __name__ == "__main__":
    main(*sys.argv[1:])
