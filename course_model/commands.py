"""What each command does. Each takes the parsed options and returns the text to print."""

import io
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import pandas as pd

from course_model import checks, decision, files, formats, reports, screening
from course_model.checks import InputError, located
from course_model.decision.distributions import MAX_DRAWS
from course_model.files import scenarios, writing
from course_model.files.grids import Note
from course_model.files.screening_inputs import LEVELS, SETTINGS, Study, read_study, setting
from course_model.files.tables import Source
from course_model.markov import Model, retinopathy, sick_sicker, smoking

_PLOT_FORMATS = (".png", ".pdf", ".svg")
_MODELS: dict[str, Callable[[], Model]] = {
    "sick-sicker": sick_sicker,
    "smoking": smoking,
    "retinopathy": retinopathy,
    "retinopathy-qi": partial(retinopathy, "QI"),
}


def screen(options: Namespace) -> str:
    """Run the screening model."""
    sources = (options.parameters, options.strategies, options.life_table, options.incidence)
    _check_destinations(options, *sources)
    study, params = _study(options)
    changed = scenarios.prepare(study, params) if options.scenarios else {}
    run = {name: study.settings[name] for name in ("people", "seed", "engine")}
    threshold, currency = study.settings["threshold"], study.settings["currency"]
    results = decision.classify(screening.evaluate(params, study.strategies, **run))
    source = "by integration" if run["engine"] == "exact" else f"from {run['people']:,} simulated"
    money = f" Costs are in {'euros' if currency == '€' else currency}." if currency else ""
    note = f"Per person, {source}.{money}"
    verdict = decision.summary(results, threshold, currency=currency)
    report = [reports.efficient(results, reports.TABLE_2), f"{note} * Not discounted.", verdict]
    sheets = {}
    if changed:
        evaluate = partial(screening.evaluate, strategies=study.strategies, **run)
        sheets = scenarios.run(changed, evaluate, results, threshold)
        about, table = sheets["Scenarios"]
        report += [about, reports.aligned(table, reports.SCENARIOS, first="scenario")]
    _save(options, results, threshold, currency, note=note, sheets=sheets, inputs=(study, params))
    return "\n\n".join(report)


def frontier(options: Namespace) -> str:
    """Analyse a table of results. Its currency is not known, so none is shown."""
    threshold = _threshold(options)
    _check_destinations(options, options.file)
    how = ("name", "cost", "effect", "sheet", "decimal", "encoding")
    table = files.read_results(options.file, **{name: getattr(options, name) for name in how})
    effect = table.attrs["effect"]
    results = decision.classify(table, effect=effect)
    _save(options, results, threshold, "", effect=effect)
    columns = {"cost": reports.ANY_TABLE["cost"], effect: (formats.heading(effect), ".6f")}
    verdict = decision.summary(results, threshold, effect=effect, currency="")
    return (
        f"{reports.efficient(results, columns | {'icer': reports.ANY_TABLE['icer']})}\n\n{verdict}"
    )


def template(options: Namespace) -> str:
    """Write the input workbook."""
    from course_model.files import workbooks  # loads XlsxWriter, so only on request

    path = writing.destination(options.file, (".xlsx",))
    if path.exists():
        raise InputError(f"{path} exists, and may hold your work. Choose another name.")
    writing.write_files({path: workbooks.template()})
    return f'Wrote {path}. Edit it, then run: course-model screen "{path}" --out results.xlsx'


def markov(options: Namespace) -> str:
    """Run a cohort model, at its base values or probabilistically."""
    _check_destinations(options)
    with located("--set"):
        model = _MODELS[options.model]().replace(**_settings(options))
    threshold = _threshold(options, 20_000 if model.currency == "£" else 50_000)
    seed = checks.whole("--seed", options.seed or 0)
    draws = None if options.psa is None else checks.whole("--psa", options.psa, 2, MAX_DRAWS)
    results, columns, notes = model.evaluate(), reports.ANY_TABLE, ["Per person, discounted."]
    if draws:
        psa = model.psa(draws, seed, progress=sys.stderr.isatty())
        likely = psa.acceptability(threshold).iloc[0].to_numpy()
        results, columns = (
            psa.means().assign(probability_best=likely),
            reports.ANY_TABLE | reports.UNCERTAINTY,
        )
        evpi = formats.money(psa.evpi(threshold).iloc[0], model.currency)
        notes = [f"Means of {draws:,} draws, per person, discounted. The EVPI is {evpi}."]
    results = decision.classify(results)
    twin = {}
    if options.excel:
        from course_model.markov import excel

        twin[Path(options.excel)] = excel.workbook(model, threshold, draws or 1000, seed)
    _save(options, results, threshold, model.currency, twin)
    table = reports.aligned(results, columns | {"status": ("Status", "")})
    return "\n\n".join(
        [repr(model), table, *notes, decision.summary(results, threshold, currency=model.currency)]
    )


def _study(options: Namespace) -> tuple[Study, screening.Parameters]:
    """The inputs of `screen`. Options override files, and files override the paper."""
    typed = {name: getattr(options, name, None) for name in SETTINGS}
    settings = {n: setting(n, value, f"--{n}") for n, value in typed.items() if value is not None}
    form = {"decimal": options.decimal, "encoding": options.encoding}
    study = read_study(options.parameters, LEVELS if options.scenarios else ["base"], **form)
    study.settings |= settings
    if options.life_table:
        study.add_life_table(Source(options.life_table, **form))
    if options.incidence:
        study.add_incidence(Source(options.incidence, **form))
    if options.strategies:
        study.strategies = files.read_strategies(options.strategies, **form)
    with located(" and ".join(filter(None, [options.parameters, options.incidence]))):
        params = screening.Parameters(**study.values["base"])
    with located("--set"):
        params = params.replace(**_settings(options))
    age, alive = params.survival[-1]
    if alive > 0.05:
        note = f"The life table ends at {age} with {alive:.0%} alive. In the model all die then."
        warnings.warn(note, Note, stacklevel=2)
    return study, params


def _threshold(options: Namespace, default: float = 50_000) -> float:
    return checks.number("--threshold", options.threshold or default, low=0)


def _settings(options: Namespace) -> dict[str, str]:
    """The --set options as {name: value}. Of two for one name, the later counts."""
    for change in options.set:
        if "=" not in change:
            raise InputError(f"{change!r} must be of the form NAME=VALUE, with no spaces.")
    return dict(change.split("=", 1) for change in options.set)


def _check_destinations(options: Namespace, *inputs: str | None) -> None:
    taken = {Path(source).resolve(): "one of the inputs" for source in inputs if source}
    for name, endings in (
        ("out", writing.TABLE_FORMATS),
        ("plot", _PLOT_FORMATS),
        ("excel", (".xlsx",)),
    ):
        if (path := getattr(options, name, None)) is not None:
            with located(f"--{name}"):
                target = writing.destination(path, endings).resolve()
                if target in taken:
                    raise InputError(f"{path} is {taken[target]}. Choose another name.")
            taken[target] = f"also the file for --{name}"


def _save(
    options: Namespace,
    results: pd.DataFrame,
    threshold: float,
    currency: str,
    others: Mapping[Path, bytes] | None = None,
    *,
    effect: str = "qalys",
    note: str = "",
    sheets: Mapping[str, tuple[str, pd.DataFrame]] | None = None,
    inputs: tuple[Study, screening.Parameters] | None = None,
) -> None:
    """Write --out, --plot and any other files: all of them, or none."""
    contents = dict(others or {})
    plane = partial(_plane, results, threshold, currency, effect)
    if options.out and options.out.lower().endswith(".xlsx"):
        from course_model.files import workbooks

        verdict = decision.summary(results, threshold, effect=effect, currency=currency)
        shown = ["strategy", "cost", effect, "icer"]
        tables = {
            "Frontier": (f"{verdict} {note}", decision.frontier(results, effect=effect)[shown]),
            "All strategies": (note, results),
            **(sheets or {}),
        }
        contents[Path(options.out)] = workbooks.workbook(tables, plane("png", 150), inputs)
    elif options.out:
        contents[Path(options.out)] = writing.table_bytes(results, Path(options.out))
    if options.plot:
        contents[Path(options.plot)] = plane(Path(options.plot).suffix[1:].lower(), 300)
    writing.write_files(contents)


def _plane(
    results: pd.DataFrame, threshold: float, currency: str, effect: str, kind: str, dpi: int
) -> bytes:
    from matplotlib import pyplot  # slow to load, so only on request

    from course_model import plots

    pyplot.switch_backend("agg")
    plots.plane(results, threshold, effect=effect, currency=currency)
    picture = io.BytesIO()
    pyplot.savefig(picture, format=kind, dpi=dpi)
    pyplot.close()
    return picture.getvalue()
