"""Solves markets that share a structure."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, fields
from functools import lru_cache

from solvers.arrays import Floats
from solvers.back_ends import back_end
from solvers.equilibrium.market import Equilibrium, Market, Structure
from solvers.errors import BackEndUnavailableError, SolverError
from solvers.programme import Solution
from solvers.sensitivity import first_order_changes
from solvers.template import Instance, Template


def compile_afresh(structure: Structure) -> Template:
    # Imported here, since loading Pyomo takes longer than solving a month's draws.
    from solvers.compiler import compile_model
    from solvers.equilibrium.formulation import formulate

    return compile_model(formulate(structure))


# A caller that keeps templates between processes puts its own look-up here.
TEMPLATE_SOURCE = ContextVar[Callable[[Structure], Template]]("templates", default=compile_afresh)


@lru_cache(maxsize=16)
def compile_structure(structure: Structure) -> Template:
    return TEMPLATE_SOURCE.get()(structure)


@dataclass(frozen=True)
class Solved:
    """An equilibrium, the back end that found it, and why any before it failed."""

    template: Template
    market: Market
    instance: Instance
    solution: Solution
    back_end: str
    failures: tuple[str, ...]

    @property
    def equilibrium(self) -> Equilibrium:
        return self._read(self.solution.x, self.solution.duals)

    def changes(self, nearby: Sequence[Market]) -> Equilibrium:
        """To first order, how the equilibrium differs in each nearby market, on a leading axis."""
        shifts = self.template.shifts(self.instance, self.solution, list(map(vars, nearby)))
        return self._read(*first_order_changes(self.instance.programme, self.solution, shifts))

    def _read(self, x: Floats, duals: Floats) -> Equilibrium:
        full = self.instance.expand(x)
        names = (field.name for field in fields(Equilibrium) if field.name != "price")
        return Equilibrium(
            price=duals[..., self.template.duals["balance"]] / self.market.share,
            **{name: full[..., self.template.variables[name]] for name in names},
        )


def solve_market(template: Template, market: Market, back_ends: Sequence[str]) -> Solved:
    """Tries the back ends in turn, and raises with all their reasons if none succeeds."""
    instance = template.instantiate(vars(market))
    failures: list[str] = []
    for name in back_ends:
        try:
            solution = back_end(name)(instance.programme)
        except BackEndUnavailableError:
            raise
        except SolverError as error:
            failures.append(str(error))
        else:
            return Solved(template, market, instance, solution, name, tuple(failures))
    raise SolverError("; ".join(failures))
