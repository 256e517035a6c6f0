"""The page."""

import os
from collections.abc import Iterable, Mapping

from ..atomic import write_atomically
from ..plot.canvas import require_fit
from ..plot.limit import require_check
from ..results.display import html_coefficients, html_rows, html_text
from ..results.fit import Fit, model_of
from ..results.model import Facts
from ..results.questions.band_check import BandCheck
from .conclusion import html_conclusion
from .facts import has_prediction_limits, model_facts, row_facts, scatter_rows, software_facts
from .figures import html_bands, html_figures, html_residuals

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 46rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; line-height: 1.25; }
h2 { font-size: 1.15rem; margin-top: 2rem; break-after: avoid; }
table { border-collapse: collapse; width: 100%; }
th, td { padding: .25rem .6rem; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top; }
th[scope=row] { font-weight: normal; min-width: 6rem; }
.facts th { width: 9.5rem; color: #555; }
.bounds td, .bounds th + th { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.wide, pre { overflow-x: auto; }
.guarantee { border-left: 4px solid #0b63b6; background: #eef5fc; padding: .7rem 1rem; }
figure { margin: 1.5rem 0; break-inside: avoid; }
img { width: 100%; }
figcaption, .aside { color: #555; font-size: .9rem; }
.verdict { font-size: 1.15rem; font-weight: 600; border: 2px solid #777; border-left-width: 8px; padding: .7rem 1rem; }
.proved { border-color: #0b63b6; }
.refuted { border-color: #b3001b; background: #fdf0f1; }
.undecided { border-color: #a86500; background: #fff7e6; }
.warning { border-left: 4px solid #a86500; background: #fff7e6; padding: .4rem 1rem; margin: .6rem 0; }
.command { white-space: pre-wrap; background: #f4f4f4; padding: .6rem; }
pre { font-size: .85rem; }
h2 + .aside { break-after: avoid; }
tr, pre, .verdict, .warning, .guarantee { break-inside: avoid; }
@page { size: A4; margin: 16mm 18mm;
        @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif; } }
@media print {
  html { font-size: 10pt; }
  body { font-size: 9.5pt; line-height: 1.35; max-width: none; margin: 0; padding: 0; print-color-adjust: exact; }
  h1 { margin-top: 0; }
  h2 { margin-top: 1.3rem; }
  figure { margin: .8rem 0; }
  img { max-height: 95mm; object-fit: contain; }
  .wide, pre { overflow: visible; white-space: pre-wrap; }
}
"""
_ROUNDING = (
    "Each end is rounded outward. Before that rounding, it lies outside the exact end by no more than the slack. "
)
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def write_report(
    fit: Fit,
    path: str | os.PathLike[str],
    *,
    outcome: str = "outcome",
    details: Mapping[str, object] | None = None,
    paragraphs: Iterable[str] = (),
    check: BandCheck | None = None,
    prediction: object = None,
    content: object = None,
    command: str | None = None,
) -> None:
    """Write the conclusion, the bounds, the model, the plots and the versions as one page that loads nothing else.

    Parameters
    ----------
    path
        Replaced only once the page is complete.
    outcome
        Its name.
    details
        Labelled facts on the input, such as a file's name and checksum.
    paragraphs
        Plain text for a section of notes. One of several lines keeps its layout.
    check, prediction, content
        As for `plot_band`. The page opens with the conclusion of `check`. By default it draws 95% prediction
        limits, where the model has them.
    command
        What to run to repeat the analysis.
    """
    require_fit(fit)
    require_check(fit, check)
    if prediction is None and (check is None or check.level is None) and has_prediction_limits(fit):
        prediction = "0.95"
    bands = html_bands(fit, outcome, check, prediction, content)
    repeat = "" if command is None else f'<h2>To repeat it</h2>\n<pre class="command">{html_text(command)}</pre>'
    title = html_text(model_of(fit).title)
    source = [(str(name), str(value)) for name, value in (details or {}).items()]
    notes = "\n".join(map(_paragraph, [paragraphs] if isinstance(paragraphs, str) else paragraphs))
    page = f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>{title}</h1>
<h2>Conclusion</h2>
{html_conclusion(fit, check)}
{"".join(bands[:1])}
<h2>Bounds</h2>
<p class="guarantee">{html_text(fit.guarantee)}</p>
{html_coefficients(model_of(fit)) if model_of(fit).has_coefficients else ""}
<p class="aside">{_ROUNDING * model_of(fit).has_coefficients}The bounds describe this sample: they say nothing of
sampling error, or of whether the model is right.</p>
{"".join(map(_paragraph, [*model_of(fit).notes(), *model_of(fit).infinite_bounds_notes()]))}
<h2>Scatter</h2>
{_table(scatter_rows(fit))}
{html_residuals(fit, outcome)}
{notes and "<h2>Notes</h2>" + notes}
{_section("Input", source + row_facts(fit))}
{_section("Model", model_facts(fit, outcome))}
{repeat}
<h2>More plots</h2>
<p class="aside">The plots illustrate the bounds and are not themselves certified.</p>
{"".join(bands[1:])}
{html_figures(fit, outcome)}
{_section("Software", software_facts())}
</body>
</html>
"""
    write_atomically(path, page.encode())


def _section(heading: str, facts: Facts) -> str:
    return f"<h2>{heading}</h2>\n{_table(facts)}"


def _table(facts: Facts) -> str:
    return f'<table class="facts">{html_rows(facts)}</table>' if facts else ""


def _paragraph(text: str) -> str:
    lines = "\n".join(map(html_text, text.split("\n")))
    return f"<pre>{lines}</pre>" if "\n" in text else f"<p>{lines}</p>"
