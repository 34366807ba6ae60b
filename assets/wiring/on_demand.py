"""The asset of a product that is made on demand."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import dagster as dg
from pydantic import create_model

from assets.stage import Workspace
from assets.stage.on_demand import OnDemand
from assets.wiring.checks import faults_as_failures
from assets.wiring.keys import history_key
from assets.wiring.resources import Cores, HomeResource
from assets.wiring.stages import making, stage_asset
from models.settings import ModelSettings


def on_demand_asset(product: OnDemand[Any], settings: ModelSettings) -> dg.AssetsDefinition:
    def run(config: dg.Config, home: HomeResource, cores: Cores) -> Iterator[Any]:
        with faults_as_failures():
            workspace, request = Workspace(home.open(), settings), product.request(**dict(config))
            compute = partial(product.make, workspace, request, cores.count)
            yield from making(product.partition(workspace, request), compute)

    fields: dict[str, Any] = {n: (f.annotation, f) for n, f in product.request.model_fields.items()}
    run.__annotations__["config"] = create_model(
        product.request.__name__, __base__=dg.Config, **fields
    )
    deps = [*(stage.name for stage in product.reads), *map(history_key, product.stage.history)]
    return stage_asset(run, product.stage, deps=deps)
