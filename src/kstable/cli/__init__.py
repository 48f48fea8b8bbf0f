"""The command line.

Each command imports what it needs when it runs, so that `--help` and small audits start quickly.
"""

import gc
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from kstable.cli import (
    assign,
    audit,
    check,
    classify,
    compare,
    convert,
    demo,
    explain,
    generate,
    inspect,
    manipulate,
    reduce,
    serve,
    simulate,
    solve,
    tradeoff,
)
from kstable.cli.console import (
    BAD_INPUT,
    CRASH,
    INTERRUPTED,
    STATUS,
    Invocation,
    assumed,
    discard,
    note,
    refuse,
    tell,
    with_flags,
)
from kstable.market.errors import Infeasible, InputError, Undecided
from kstable.version import __version__


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


program = _InOrder(
    "kstable",
    [
        module.command
        for module in (
            serve,
            demo,
            inspect,
            assign,
            audit,
            check,
            solve,
            compare,
            tradeoff,
            explain,
            manipulate,
            convert,
            classify,
            reduce,
            generate,
            simulate,
        )
    ],
    help="Judge an allocation made from preferences: how many could all do better at once, and how few is possible?",
    epilog="Exit status: 0 done or yes, 1 no, 2 bad input, 3 undecided. Start with: kstable serve, or demo",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
click.version_option(__version__, prog_name="kstable")(program)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its threads only slow the start.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if arguments is not None:
        sys.exit(_status(list(arguments)))
    # The process is ours. Collecting garbage during imports, and again at exit, would take up to a second.
    gc.set_threshold(500_000)
    # Where SciPy is installed, Numba takes 0.25 s to load its linear algebra, which no kernel uses.
    sys.modules.setdefault("scipy", None)  # type: ignore[arg-type]
    status = _status(sys.argv[1:])
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            discard(stream)
    gc.freeze()
    sys.exit(status)


def _status(arguments: list[str]) -> int:
    """Click's own `main` would turn Ctrl-C and a closed pipe into 1, which here means no."""
    run = Invocation()
    try:
        with program.make_context("kstable", arguments, obj=run) as context:
            return int(program.invoke(context) or 0)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        error.show(usage := io.StringIO())
        tell(usage.getvalue(), end="")
        return BAD_INPUT
    except InputError as error:
        refuse(error)
        run.assumptions += error.assumptions
        return BAD_INPUT
    except (Infeasible, Undecided) as outcome:
        note(with_flags(str(outcome)))
        return STATUS["no" if isinstance(outcome, Infeasible) else "unknown"]
    except (KeyboardInterrupt, click.Abort):
        note("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:
        discard(sys.stdout)
        return 141
    except BaseException:
        import traceback

        tell(traceback.format_exc(), end="")
        note("kstable failed, and gives no answer. Unless memory or disk space ran out, this is a fault in kstable.")
        return CRASH
    finally:
        assumed(run.assumptions)
