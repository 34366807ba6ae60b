"""Every shape model, by the name that `--model` takes."""

from models.curve.shapes.kalman import KALMAN_FILTERS
from models.curve.shapes.last_year import LAST_YEAR
from models.curve.shapes.model import ShapeModel
from models.curve.shapes.penalised import PENALISED
from models.curve.shapes.regression import BENCHMARK, REGRESSIONS
from models.curve.shapes.spanish import SPANISH
from models.errors import chosen

SHAPE_MODELS = {
    model.name: model
    for model in (SPANISH, *REGRESSIONS, *PENALISED, *KALMAN_FILTERS, BENCHMARK, LAST_YEAR)
}
DEFAULT_SHAPE = SPANISH.name


def shape_model(name: str) -> ShapeModel:
    return SHAPE_MODELS[chosen(name.lower(), SHAPE_MODELS)]
