"""A stage: what it fills, and everything on which its result depends."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import polars as pl

from models.history import History
from models.settings import ModelSettings
from warehouse.history_tables import HISTORY_TABLES, POWER_FUTURES
from warehouse.schema import Table

MODEL_INPUTS = tuple(HISTORY_TABLES[name] for name in History.__annotations__ if name != "origin")
# Power futures are a clue for the statistical stages alone.
MARKET_INPUTS = tuple(table for table in MODEL_INPUTS if table is not POWER_FUTURES)


@dataclass(frozen=True)
class Product:
    """What a stage made for one partition.

    Attributes:
        rows: For each of the stage's tables, in order.
        metadata: Figures for the UI.
        warnings: Ways in which the result is degraded. They pass on to every later stage.
        failures: The reason for each model that failed, where the stage can do without it.
        notes: Small results that a later stage needs, stored in the stamp.
    """

    rows: Sequence[pl.DataFrame]
    metadata: Mapping[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    failures: Mapping[str, str] = field(default_factory=dict)
    notes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class ModelList:
    """A registry whose models a stage runs. Listing another there makes the stage stale.

    Attributes:
        names: Loads the registry, which may be slow.
        covered: The digest of the names for which the stage's `code_version` stands.
    """

    names: Callable[[], Iterable[str]]
    covered: str

    def changes(self) -> list[str]:
        names = list(self.names())
        return [] if digest(*names) == self.covered else names


@dataclass(frozen=True, eq=False)
class Stage:
    """One step of a product, which becomes one asset.

    Attributes:
        tables: What it fills. The first gives the asset its name.
        code: Ignored. Stages that were written for the first release list their modules here.
        sections: The sections of the settings that it reads.
        upstream: The stages whose same month it reads.
        learns_from: Those of them whose earlier months it reads as well.
        history: The history tables that it reads.
        code_version: Any text, to be raised when the same inputs would give other numbers.
        models: The models that it runs side by side, each of which may fail alone.
    """

    tables: tuple[Table, ...]
    group: str
    description: str
    code: tuple[str, ...] = ()
    sections: tuple[str, ...] = ()
    upstream: tuple["Stage", ...] = ()
    learns_from: tuple["Stage", ...] = ()
    history: tuple[Table, ...] = ()
    code_version: str = "1"
    models: ModelList | None = None

    @property
    def name(self) -> str:
        return self.tables[0].name

    @cached_property
    def ancestors(self) -> frozenset["Stage"]:
        """Every stage before it. It may read the same month of any of them."""
        return frozenset(self.upstream).union(*(other.ancestors for other in self.upstream))

    def training_months(self, settings: ModelSettings) -> int:
        """How many months it learns from: as its own settings say, or else as the recalibration."""
        sections = (getattr(settings, name) for name in (*self.sections, "recalibration"))
        return next(int(s.training_months) for s in sections if hasattr(s, "training_months"))

    def fingerprint(
        self, subject: Sequence[str], known: Sequence[str], also: Sequence[str] = ()
    ) -> str:
        """Of what is made, the code, what was `known` at the origin, and anything else it reads.

        Stored results are compared with this, so any change to it makes every home stale.
        """
        models = self.models.changes() if self.models else ()
        at_origin = digest(*subject, self.code_version, *models, *known)
        return digest(at_origin, *also) if also else at_origin


def digest(*texts: str) -> str:
    """A short hash of the texts, as fingerprints are written."""
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]
