import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("KSTABLE_EXAMPLES", "100")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell starts background jobs with Ctrl-C ignored, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)

ROOT = Path(__file__).parent.parent
QUICK_EXAMPLES = 5
# They start browsers, servers or other processes, or search at length.
SLOW_FILES = {"workbench", "page", "server", "other_machines", "real_data", "simulate", "search", "time", "strategy"}
SLOW_FILES |= {"published", "page_guards", "histories"}
SLOW_FILES |= {"certificates", "budgets", "reductions", "any_layout", "writing", "containers", "report", "two_thirds"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="Leave out the slow files, and try few random cases.")


def pytest_configure(config):
    if config.getoption("--quick"):
        settings.register_profile("quick", settings(), max_examples=QUICK_EXAMPLES)
        settings.load_profile("quick")


def pytest_ignore_collect(collection_path, config):
    return (config.getoption("--quick") and collection_path.stem.removeprefix("test_") in SLOW_FILES) or None


@pytest.fixture(autouse=True, scope="session")
def _own_data_folder(tmp_path_factory):
    """No test may write to the user's recent work."""
    os.environ["KSTABLE_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture
def data():
    """The folder of real markets, which is not part of the project."""
    folder = Path(os.environ.get("KSTABLE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the real markets are not here; set KSTABLE_DATA to their folder")
    return folder


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder, and return its status, output and notes."""
    from kstable.cli import main

    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code, *capsys.readouterr())

    return command


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def as_if_large(monkeypatch):
    """Every text file takes the path of large ones."""
    monkeypatch.setattr("kstable.formats.containers.delimited.SCANNED_BYTES", 0)
    for module in ("packed", "spelling"):
        monkeypatch.setattr(f"kstable.formats.cells.{module}.MANY_WORDS", 0)


@pytest.fixture
def examples():
    """How many random cases a test should try. Set KSTABLE_EXAMPLES for more."""
    return settings().max_examples
