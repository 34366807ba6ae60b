"""The equilibrium's asset: a partition for each month and draw, and many draws to a run."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.month_ahead.solving import MOST_FAILURES_NAMED, Draws, FailedDraw
from assets.stage import Workspace
from assets.wiring.checks import check_result, faults_as_failures
from assets.wiring.keys import months_and_draws, parse_run_key, run_key
from assets.wiring.resources import Cores, HomeResource
from assets.wiring.stages import monthly_dependencies, stage_asset
from models.settings import ModelSettings


def equilibrium_asset(settings: ModelSettings) -> dg.AssetsDefinition:
    # Dagster would give all partitions of a run one outcome. Reporting each by itself lets a
    # failed draw show as failed while the others stay done.
    def run(context: dg.AssetExecutionContext, home: HomeResource, cores: Cores) -> Iterator[Any]:
        wanted = defaultdict(list)
        for month, draw in sorted(map(parse_run_key, context.partition_keys)):
            wanted[month].append(draw)
        with faults_as_failures():
            draws = Draws(Workspace(home.open(), settings))
            for made in draws.make(wanted, cores.count):
                key = run_key(made.month, made.draw)
                if isinstance(made, FailedDraw):
                    # An observation puts the reason on the partition's own page.
                    said = f"The solve failed: {made.reason}"
                    yield dg.AssetObservation(EQUILIBRIUM.name, said, {"failure": made.reason}, key)
                else:
                    # Little, since Dagster keeps each of these events twice.
                    label = {"simulated": True} if made.stamp.simulated else {}
                    metadata = {"base price, EUR/MWh": made.base_price, **label}
                    said = " ".join(made.stamp.warnings)
                    yield dg.AssetMaterialization(EQUILIBRIUM.name, said or None, metadata, key)
        yield check_result(draws.violations)
        if failures := draws.failures:
            summary = f"{draws.failed} of {len(context.partition_keys)} draws failed:"
            raise dg.Failure("\n".join([summary, *failures[:MOST_FAILURES_NAMED]]))

    return stage_asset(
        run,
        EQUILIBRIUM,
        deps=monthly_dependencies(EQUILIBRIUM, settings),
        partitions_def=months_and_draws(settings.monte_carlo.draws),
        backfill_policy=dg.BackfillPolicy.single_run(),
    )
