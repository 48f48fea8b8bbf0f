"""Run the examples of the docs and the docstrings.

A block after a line that holds only `name`: is written as that file. In a console block, `...` stands for anything.
"""

import doctest
import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest

import kstable
from kstable.cli import program

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITHOUT_EXAMPLES = {
    "architecture.md",
    "experiments.md",
    "glossary.md",
    "guide.md",
    "index.md",
    "reference.md",
    "page.md",
    "performance.md",
    "solving.md",
}
BLOCK = re.compile(r"(?:^`([\w.-]+)`:\n\n)?^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def shown(command, run):
    name, *arguments = shlex.split(command)
    if name == "cat":
        return Path(*arguments).read_text(encoding="utf-8")
    status, out, err = run(*arguments)
    assert status in (0, 1), err
    return re.sub(r"(?m)^( *\d+ s  |Compiling ).*\n", "", err) + out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_and_links(page, run):
    text, names = page.read_text(encoding="utf-8"), {}
    if page.name == "README.md":
        run("demo", "-o", ".")
    examples = 0
    for file, language, body in BLOCK.findall(text):
        if file:
            Path(file).write_text(body, encoding="utf-8")
        elif language == "console":
            for command, expected in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", body):
                got, examples = shown(command, run), examples + 1
                assert doctest.OutputChecker().check_output(
                    expected, got, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
                ), got
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(example, clear_globs=False).failed
            names, examples = example.globs, examples + len(example.examples)
    assert examples == len(re.findall(r"(?m)^(\$|>>>) ", text))
    assert examples or page.name in WITHOUT_EXAMPLES
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", linked.read_text(encoding="utf-8"))
            assert anchor in [title.lower().replace(" ", "-") for title in titles]


@pytest.mark.parametrize(
    "name", ["Market", "audit", "solve", "compare", "classify", "generate", "inspect", "manipulate", "tradeoff"]
)
def test_docstring_examples(name):
    outcome = doctest.testmod(import_module(getattr(kstable, name).__module__))
    assert outcome.attempted
    assert not outcome.failed


def test_every_flag_and_public_name_is_documented():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    flags = {
        min(option.opts, key=len)
        for command in program.commands.values()
        for option in command.params
        if option.param_type_name == "option"
    }
    code = "\n".join([*(body for *_, body in BLOCK.findall(text)), *re.findall(r"`([^`]+)`", BLOCK.sub("", text))])
    assert not {*flags, *program.commands, *kstable.__all__} - {"__version__"} - set(re.findall(r"[\w-]+", code))
