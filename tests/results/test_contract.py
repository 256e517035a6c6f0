"""Every model keeps the same contract, and either answers an optional question or refuses it in one line."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import rigorous_ivreg as ri
from rigorous_ivreg import plot
from rigorous_ivreg.report import write_report
from rigorous_ivreg.results.fit import model_of
from tests.report.page import Page
from tests.results.models import MODELS, ROWS, TABLE, Y, fitted

NEW = {name: column[:3] for name, column in TABLE.items()}
ALL = set(MODELS)
WITH_COEFFICIENTS = ALL - {"smoother"}
LEAST_SQUARES = {"sharp", "log and interaction", "spline"}
TRAINED = {"slinn", "network", "two-stage network"}
LINEAR = LEAST_SQUARES | TRAINED | {"absorbed"}


def draws(function, *arguments, **keywords):
    return lambda fit: function(fit, *arguments, ax=Figure().subplots(), **keywords).has_data()


def witnesses_are_within_the_intervals(fit):
    outcomes = Y if model_of(fit).transform is None else np.log(Y)
    return all(outcomes.contains(values).all() for values in fit.witness(np.ones(len(fit.names))))


def predictions_hold_the_band(fit):
    limits = fit.prediction(NEW)
    return (limits.lower < fit.band(NEW).lo).all() and (fit.band(NEW).hi < limits.upper).all()


# Each question gives true for a right answer. The set has the models that answer; all others must refuse.
QUESTIONS = {
    "coef": (lambda fit: fit.coef.shape == fit.slack.shape == (len(fit.names),), WITH_COEFFICIENTS),
    "read-only": (
        lambda fit: not any(x.flags.writeable for x in (fit.coef.lo, fit.coef.hi, fit.slack)),
        WITH_COEFFICIENTS,
    ),
    "contrast": (lambda fit: fit.contrast(np.eye(len(fit.names))).equals(fit.coef).all(), WITH_COEFFICIENTS),
    "witness": (witnesses_are_within_the_intervals, WITH_COEFFICIENTS),
    "sign": (lambda fit: (fit.sign(fit.names[1]).verdict == "positive") == (fit.coef.lo[1] > 0), WITH_COEFFICIENTS),
    "to_frame": (lambda fit: fit.to_frame().index.tolist() == fit.names, WITH_COEFFICIENTS),
    "region": (lambda fit: fit.region.polygon(0, 1).max(axis=0) == pytest.approx(fit.coef.hi[:2], rel=1e-6), LINEAR),
    "width_shares": (lambda fit: fit.width_shares(fit.names[1]).sum().contains(1), LINEAR),
    "rows_to_refine": (lambda fit: len(fit.rows_to_refine(fit.names[1], 1e9).rows) == 0, LINEAR),
    "check_band": (
        lambda fit: fit.check_band(at_most=1e4).verdict == "proved",
        LEAST_SQUARES | {"slinn", "interval predictors"},
    ),
    "residual_sd": (lambda fit: 0 <= fit.residual_sd.lo < fit.residual_sd.hi, LEAST_SQUARES),
    "r_squared": (lambda fit: 0 <= fit.r_squared.lo < fit.r_squared.hi <= 1, LEAST_SQUARES),
    "prediction": (predictions_hold_the_band, LEAST_SQUARES),
    "confidence": (lambda fit: (fit.confidence().lower < fit.coef.lo).all(), LEAST_SQUARES),
    "confidence_band": (lambda fit: (fit.confidence_band(NEW).lower < fit.band(NEW).lo).all(), LEAST_SQUARES),
    "plot_fit": (draws(plot.plot_fit), ALL),
    "plot_band": (draws(plot.plot_band, points=3), ALL),
    "plot_band with limits": (draws(plot.plot_band, points=3, prediction=0.9), LEAST_SQUARES),
    "plot_predictions": (draws(plot.plot_predictions, NEW, Y[:3]), ALL),
    "plot_residuals": (draws(plot.plot_residuals), ALL - {"interval predictors"}),
    "plot_coefficients": (draws(plot.plot_coefficients), WITH_COEFFICIENTS),
    "plot_region": (draws(plot.plot_region), LINEAR),
    "plot_loss": (draws(plot.plot_loss), TRAINED),
}


@pytest.mark.parametrize("name", MODELS)
def test_what_every_model_answers(name, tmp_path):
    fit = fitted(name)
    band = fit.band(NEW)
    assert (fit.rows_used, band.shape) == (ROWS, (3,))
    assert isinstance(band, ri.Bounds)
    assert fit.band(pd.DataFrame(TABLE).iloc[0]).shape == ()
    assert fit.guarantee in fit.summary()
    assert fit.guarantee in Page(fit._repr_html_()).texts
    fit.save(tmp_path / "fit.json")
    for copy in (pickle.loads(pickle.dumps(fit)), ri.load(tmp_path / "fit.json")):
        assert copy.band(NEW).equals(band).all()


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("question", QUESTIONS)
def test_a_question_is_answered_or_refused_in_one_line(name, question):
    ask, answering = QUESTIONS[question]
    if name in answering:
        assert ask(fitted(name))
    else:
        with pytest.raises(ri.InputError, match=r"\A.{20,200}\Z"):
            ask(fitted(name))


@pytest.mark.parametrize("name", ["log and interaction", "absorbed", "interval predictors", "quantile", "smoother"])
def test_the_report_says_what_is_bounded_and_draws_every_plot_that_it_names(name, tmp_path):
    write_report(fitted(name), tmp_path / "report.html")
    page = Page((tmp_path / "report.html").read_text(encoding="utf-8"))
    centre = {"log and interaction": "geometric mean", "quantile": "0.25-quantile", "smoother": "value"}.get(
        name, "mean"
    )
    assert f"are on the fitted {centre}," in page.after("Conclusion")[0]
    assert fitted(name).guarantee in page.texts
    assert len(page.images()) >= 3
    assert not any("Not drawn" in text for text in page.texts)
