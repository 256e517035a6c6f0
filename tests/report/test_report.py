import base64
from decimal import Decimal
from xml.etree import ElementTree

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.report import write_report
from tests.report.page import Page

NAME = '"><script>$x^$ 重'
Y = ri.Interval([0, 1, 1, 3], [1, 2, 3, 3])
FIT = ri.fit({NAME: [0, 1, 2, 4]}, Y, ridge="0.1")


def report(path, fit, **options):
    write_report(fit, path / "report.html", **options)
    return Page((path / "report.html").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    texts = {"outcome": NAME, "details": {"<b>File": "<i>.csv"}, "paragraphs": ["<u>one", "a  <u>\nb  2"]}
    return report(tmp_path_factory.mktemp("report"), FIT, **texts)


def test_the_report_and_the_notebook_print_enclosures_and_the_guarantee(page):
    for shown in (page, Page(FIT._repr_html_())):
        assert FIT.guarantee in shown.texts
        assert not {"script", "b", "i", "u"} & {tag for tag, _ in shown.tags}
        for name, lo, hi, slack in zip(FIT.names, FIT.coef.lo, FIT.coef.hi, FIT.slack, strict=True):
            low, high, loose = map(Decimal, shown.after(name, 3))
            assert Decimal(lo - 1e-4) < low <= Decimal(lo) < Decimal(hi) <= high < Decimal(hi + 1e-4)
            assert loose >= Decimal(slack)
            assert " ".join([name, *shown.after(name, 5)]) in " ".join(FIT.summary().split())


def test_the_report_gives_the_facts_as_text(page):
    assert page.after("<b>File", 3) == ["<i>.csv", "Rows used", "4"]
    assert page.after("Outcomes") == ["3 bounded intervals, 0 open-ended, 1 exact"]
    assert page.after("Notes", 2) == ["<u>one", "a  <u>\nb  2"]
    assert page.after("Ridge") == ["0.1"]
    assert page.after("rigorous_ivreg", 3) == [ri.__version__, "numpy", np.__version__]


def test_the_report_holds_its_plots_and_loads_nothing(page):
    sources = [value for _, attributes in page.tags for name, value in attributes.items() if name in ("src", "href")]
    assert len(sources) == 4
    for source in sources:
        kind, data = source.split(",")
        assert kind == "data:image/svg+xml;base64"
        texts = ElementTree.fromstring(base64.b64decode(data)).findall(".//{*}text")
        assert any(NAME in text.text for text in texts)
    assert NAME in page.images()[0]["alt"]


def test_the_same_fit_gives_the_same_bytes_and_keeps_its_warnings(tmp_path):
    fit = ri.fit_slinn(None, Y, epochs=1, learning_rate=0.01)
    first, second = report(tmp_path, fit), report(tmp_path, fit)
    assert (first.tags, first.texts) == (second.tags, second.texts)
    assert "loss" in first.images()[-1]["alt"]
    assert all(any("has not converged" in text for text in shown.texts) for shown in (first, Page(fit._repr_html_())))


def test_a_plot_that_cannot_be_drawn_gives_its_reason(tmp_path):
    page = report(tmp_path, ri.fit(None, Y * 1e305))
    assert not page.images()
    assert any("Not drawn: values above 1e+300" in text for text in page.texts)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_holds_the_very_doubles(library):
    pytest.importorskip(library)
    frame = FIT.to_frame(library)
    assert list(frame.index if library == "pandas" else frame["name"]) == FIT.names
    for column, values in (("lower", FIT.coef.lo), ("upper", FIT.coef.hi), ("slack", FIT.slack)):
        assert frame[column].to_list() == values.tolist()


def test_an_unknown_library_is_refused():
    with pytest.raises(ri.InputError, match="pandas"):
        FIT.to_frame("os")


def test_a_model_without_coefficients_has_a_report_too(tmp_path):
    page = report(tmp_path, ri.fit_smoother([0, 1, 2, 4], Y))
    assert page.after("Conclusion")[0].startswith("No limit was checked")
    assert len(page.images()) == 2
