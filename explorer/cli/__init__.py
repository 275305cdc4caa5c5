"""The `horseshoe` command. Each subcommand imports `core` only when it runs, so that help is instant."""

from __future__ import annotations

import atexit
import gc
import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from core.errors import InputError
from explorer.cli.estimate import estimate
from explorer.cli.output import Status, complain
from explorer.cli.plot import plot
from explorer.cli.prove import prove
from explorer.cli.records import records
from explorer.cli.reproduce import reproduce
from explorer.cli.serve import serve
from explorer.cli.site import site
from explorer.cli.sweep import sweep
from explorer.cli.verify import verify

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (serve, prove, verify, plot, site, sweep, reproduce, estimate, records):
    app.command()(command)


@app.callback(invoke_without_command=True)
def horseshoe(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """Prove chaos: rigorous lower bounds on the topological entropy of maps and flows.

    With no command, open the dashboard. To begin on the command line:

    \b
    horseshoe prove --epsilon 0.5 --out proof.json.gz
    horseshoe verify proof.json.gz
    """
    if version:
        from importlib import metadata

        print("horseshoe", metadata.version("horseshoe-explorer"))
        raise typer.Exit
    if context.invoked_subcommand is None:
        raise typer.Exit(serve())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Whatever goes wrong becomes one line on standard error."""
    # Loading numba makes many objects and no garbage. Collecting them is a fifth of a short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no ε or ≥
    try:
        return int(app(arguments, prog_name="horseshoe", standalone_mode=False) or Status.SUCCESS)
    except InputError as error:
        complain(str(error))
        return Status.BAD_INPUT
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        cause = error.format_message().rstrip(".")
        complain(f"{cause}; see `{context.command_path if context else 'horseshoe'} --help`")
        return Status.BAD_INPUT
    except (KeyboardInterrupt, typer.Abort):
        return Status.INTERRUPTED
    except MemoryError:
        complain("memory ran out; close other programs, or lower --max-boxes")
    except OSError as error:
        complain(str(error))
    except Exception as error:
        complain(f"an internal error stopped the work ({type(error).__name__}: {error}); please report it")
    return Status.FAILURE
