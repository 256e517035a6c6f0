"""The opening of a report: what may be concluded, and what may not."""

from ..results.display import html_rows, html_text
from ..results.fit import Fit, model_of
from ..results.questions.band_check import BandCheck


def html_conclusion(fit: Fit, check: BandCheck | None) -> str:
    if check is None:
        return (
            '<p class="verdict">No limit was checked. The bounds on this page are on the '
            f"{html_text(model_of(fit).fitted_name())}, not on individual specimens.</p>"
        )
    headline, warnings, facts = check._words
    return "\n".join(
        [
            f'<p class="verdict {check.verdict}">{html_text(headline)}</p>',
            *(f'<p class="warning"><strong>Warning.</strong> {html_text(text)}</p>' for text in warnings),
            f'<table class="facts">{html_rows(facts)}</table>',
        ]
    )
