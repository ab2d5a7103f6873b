"""The `course-model` command: its options. The work is in `commands`, loaded only when needed."""

import argparse
import gc
import io
import sys
import warnings
from collections.abc import Sequence

from course_model.checks import InputError


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="course-model", description="Cost-effectiveness models of disease screening."
    )
    commands = parser.add_subparsers(dest="command", required=True)

    screen = commands.add_parser(
        "screen",
        help="run the screening model",
        description="Run the screening model of Lin et al. (2023). With no options, as published.",
    )
    screen.add_argument(
        "parameters",
        nargs="?",
        metavar="PARAMETERS",
        help="the input workbook, a table of parameters, or the R program's input folder",
    )
    screen.add_argument(
        "--strategies", metavar="FILE", help="a table of strategies (default: the paper's 8,161)"
    )
    screen.add_argument("--life-table", metavar="FILE", help="survivors or probabilities of dying")
    screen.add_argument("--incidence", metavar="FILE", help="yearly incidence by age band")
    screen.add_argument("--scenarios", action="store_true", help="also run each low and high value")
    screen.add_argument(
        "--engine", choices=["des", "exact"], help="simulate (the default) or integrate"
    )
    screen.add_argument("--people", metavar="N", help="how many to simulate (default: 100000)")
    screen.add_argument("--seed", metavar="N", help="another cohort (default: the paper's)")

    frontier = commands.add_parser(
        "frontier",
        help="find the frontier of a table of results",
        description="Find the efficient strategies and the best one, in any table of results.",
    )
    frontier.add_argument("file", metavar="FILE", help="a table of strategies, costs and effects")
    for column in ("name", "cost", "effect"):
        frontier.add_argument(
            f"--{column}", metavar="COLUMN", help=f"the column with each strategy's {column}"
        )
    frontier.add_argument("--sheet", metavar="NAME", help="which sheet of a workbook to read")

    markov = commands.add_parser(
        "markov",
        help="run a cohort Markov model",
        description="Run one of the cohort Markov models.",
    )
    markov.add_argument(
        "model", choices=["sick-sicker", "smoking", "retinopathy", "retinopathy-qi"]
    )
    markov.add_argument(
        "--psa", metavar="N", help="report the means of so many probabilistic draws"
    )
    markov.add_argument("--seed", metavar="N", help="of the draws (default: 0)")
    markov.add_argument("--excel", metavar="FILE", help="save the live workbook, as .xlsx")

    template = commands.add_parser(
        "template",
        help="write the input workbook for screen",
        description="Write a workbook of the paper's inputs, to edit and give to screen.",
    )
    template.add_argument("file", metavar="FILE.xlsx", help="a file that does not yet exist")

    for command in (screen, frontier):
        command.add_argument(
            "--decimal", metavar="point|comma", help="the decimal mark, if a file does not show it"
        )
        command.add_argument("--encoding", metavar="NAME", help="of text files, such as cp1250")
    for command in (screen, markov):
        command.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="NAME=VALUE",
            help="change one parameter; may be repeated",
        )
    for command in (screen, frontier, markov):
        command.add_argument(
            "--threshold",
            metavar="X",
            help="what a QALY is worth (default: 50000; 20000 for Markov models in pounds)",
        )
        command.add_argument("--out", metavar="FILE", help="save every strategy, as .csv or .xlsx")
        command.add_argument("--plot", metavar="FILE", help="save the plane, as .png, .pdf or .svg")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 0, or 2 after a mistake in the input."""
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # an old console may have no euro sign
    gc.disable()  # loading pandas makes no garbage, and searching for some takes a third longer
    from course_model import commands

    gc.freeze()
    gc.enable()
    try:
        with warnings.catch_warnings(record=True) as notes:
            warnings.filterwarnings("ignore", module="openpyxl")  # of features that we do not read
            report = getattr(commands, options.command)(options)
    except InputError as error:
        print(f"course-model: {error}", file=sys.stderr)
        return 2
    print(report)
    for note in dict.fromkeys(str(note.message) for note in notes):
        print(f"Note: {note}", file=sys.stderr)
    return 0
