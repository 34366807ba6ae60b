"""The errors whose message is meant for the user."""

from dagster_project.errors import CommandError
from models.errors import ModelError
from solvers.errors import SolverError
from warehouse.errors import WarehouseError

FAULTS = (CommandError, ModelError, OSError, SolverError, WarehouseError)
