"""Every dressing, by the name that the settings take."""

from models.short_term.dressing.adaptive_quantiles import ADAPTIVE_QUANTILES
from models.short_term.dressing.benchmarks import BENCHMARK_DRESSINGS
from models.short_term.dressing.bootstrap import BOOTSTRAP
from models.short_term.dressing.conformal import CONFORMAL
from models.short_term.dressing.gaussian import GAUSSIAN_DRESSINGS

DRESSINGS = {
    dressing.name: dressing
    for dressing in (
        CONFORMAL,
        *BENCHMARK_DRESSINGS,
        *GAUSSIAN_DRESSINGS,
        ADAPTIVE_QUANTILES,
        BOOTSTRAP,
    )
}
