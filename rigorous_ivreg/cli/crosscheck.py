"""`rigorous-ivreg crosscheck`."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, Any

from ..data.files.claims import read_claims
from ..data.formats.input import Input
from ..errors import InputError
from ..formulas.selection import predictors_of
from ..results.fit import model_of
from ..results.summary import json_number, printed_ends, text_table
from ..saving.loading import load
from ..saving.numbers import exact_texts
from . import options
from .terminal import AddParser, number, say, show, show_json

if TYPE_CHECKING:
    from ..verification import Finding

_SHOWN_OUTCOMES = 12


def register(add_parser: AddParser) -> None:
    parser = add_parser(
        "crosscheck",
        help="judge another program's bounds or estimates",
        description="FILE has the columns name, lower and upper. For point estimates, it has estimate in place of "
        "lower and upper. For the band, it has the predictors in place of name.",
    )
    parser.add_argument("fit", metavar="FIT.json", help="from fit --save, for the same data and model")
    options.add_file_arguments(parser)
    printed = parser.add_mutually_exclusive_group()
    printed.add_argument("--digits", type=int, metavar="N", help="the claims were rounded to N significant digits")
    printed.add_argument("--decimals", type=int, metavar="N", help="the claims were rounded to N decimal places")
    parser.add_argument(
        "--tolerance", type=number, default=0, metavar="SHARE", help="allow a miss of this share of a bound's scale"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, with all the outcomes that refute a claim")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from ..verification import crosscheck

    result = load(arguments.fit, progress=sys.stderr.isatty())
    claims = read_claims(
        Input.of(arguments.file), options.layout(arguments), predictors_of(model_of(result)), arguments.date_format
    )
    if (outcome := model_of(result).outcome) is not None and outcome.transform is not None:
        say(f"note: the fit is to {outcome}, so the claims and the outcomes that refute them are on that scale")
    findings = crosscheck(
        result,
        claims.lower,
        claims.upper,
        names=claims.labels if claims.X is None else None,
        X_new=claims.X,
        digits=arguments.digits,
        decimals=arguments.decimals,
        tolerance=arguments.tolerance,
    )
    labelled = list(zip(claims.labels, findings, strict=True))
    if arguments.json:
        show_json({"claims": [_record(*pair) for pair in labelled]})
    else:
        ends = ("true lower", "true upper") if findings[0]._is_true_range else ("lower bound", "upper bound")
        header = ("", *ends, "verdict", "loose below", "loose above", "misses by")
        proofs = [_proof(label, finding, claims.upper is None) for label, finding in labelled if finding.refuted]
        show("\n\n".join([text_table([header, *(_row(*pair) for pair in labelled)]), *proofs[:5]]))
    return 1 if any(f.refuted for f in findings) else 2 if any(f.verdict == "undecided" for f in findings) else 0


def _row(label: str, finding: Finding) -> tuple[str, ...]:
    loose = ("", "") if finding.loose is None else (f"{amount:.3g}" for amount in finding.loose)
    miss = f"{finding.miss:.3g}" if finding.refuted or finding.miss else ""
    return (label, *printed_ends(finding.lower, finding.upper), finding.verdict, *loose, miss)


def _exact_outcomes(finding: Finding) -> list[Any] | None:
    """None if there are none, or if they are irrational, as most logs are."""
    try:
        exact = finding.exact_outcomes
    except InputError:
        return None
    return None if exact is None else exact_texts(exact.tolist())


def _proof(label: str, finding: Finding, estimate: bool) -> str:
    outcomes = _exact_outcomes(finding) or ([] if finding.outcomes is None else finding.outcomes.tolist())
    listed = ", ".join(map(str, outcomes[:_SHOWN_OUTCOMES]))
    more = f", ... (--json lists all {len(outcomes):,})" if len(outcomes) > _SHOWN_OUTCOMES else ""
    claim = (
        "even these outcomes, which come nearest, fall short" if estimate else "these outcomes give a fit outside it"
    )
    claim += "" if finding.predictors is None else ", with the predictors that --json lists"
    return f"The claim for {label!r} is false; {claim}: {listed}{more}"


def _record(label: str, finding: Finding) -> dict[str, Any]:
    return {
        "name": label,
        "verdict": finding.verdict,
        "lower": json_number(finding.lower),
        "upper": json_number(finding.upper),
        "loose": None if finding.loose is None else list(map(json_number, finding.loose)),
        "miss": json_number(finding.miss),
        "outcomes": None if finding.outcomes is None else list(map(json_number, finding.outcomes)),
        "exact_outcomes": _exact_outcomes(finding),
        "start": None if finding.start is None else finding.start.tolist(),
        "predictors": None if finding.predictors is None else finding.predictors.tolist(),
    }
