"""The page."""

import os
from collections.abc import Iterable, Mapping

from ..atomic import write_atomically
from ..plot.canvas import require_fit
from ..results.display import html_coefficients, html_rows, html_text
from ..results.fit import Fit, model_of
from ..results.model import Facts
from .facts import model_facts, row_facts, software_facts
from .figures import html_figures

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 46rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; line-height: 1.25; }
h2 { font-size: 1.15rem; margin-top: 2rem; break-after: avoid; }
table { border-collapse: collapse; width: 100%; }
th, td { padding: .25rem .6rem; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top; }
th[scope=row] { font-weight: normal; min-width: 6rem; }
.facts th { width: 8rem; color: #555; }
.bounds td, .bounds th + th { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.wide, pre { overflow-x: auto; }
.guarantee { border-left: 4px solid #0b63b6; background: #eef5fc; padding: .7rem 1rem; }
figure { margin: 1.5rem 0; break-inside: avoid; }
img { width: 100%; }
figcaption, .aside { color: #555; font-size: .9rem; }
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def write_report(
    fit: Fit,
    path: str | os.PathLike[str],
    *,
    outcome: str = "outcome",
    details: Mapping[str, object] | None = None,
    paragraphs: Iterable[str] = (),
) -> None:
    """Write the guarantee, the bounds, the model, the plots and the versions as one page that loads nothing else.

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
    """
    require_fit(fit)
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
<p class="guarantee">{html_text(fit.guarantee)}</p>
<h2>Bounds</h2>
{html_coefficients(model_of(fit))}
<p class="aside">Each end is rounded outward. Before that rounding, it lies outside the exact end by no more than the
slack. The bounds describe this sample: they say nothing of sampling error, or of whether the model is right.</p>
{"".join(map(_paragraph, [*model_of(fit).notes(), *model_of(fit).infinite_bounds_notes()]))}
{notes and "<h2>Notes</h2>" + notes}
{_section("Input", source + row_facts(fit))}
{_section("Model", model_facts(fit, outcome))}
<h2>Plots</h2>
<p class="aside">The plots illustrate the bounds and are not themselves certified.</p>
{html_figures(fit, outcome)}
{_section("Software", software_facts())}
</body>
</html>
"""
    write_atomically(path, page.encode())


def _section(heading: str, facts: Facts) -> str:
    return f'<h2>{heading}</h2>\n<table class="facts">{html_rows(facts)}</table>'


def _paragraph(text: str) -> str:
    lines = "\n".join(map(html_text, text.split("\n")))
    return f"<pre>{lines}</pre>" if "\n" in text else f"<p>{lines}</p>"
