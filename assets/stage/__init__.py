"""What every product shares: how it is declared, computed, checked, stored and found stale."""

from assets.stage.declaration import ModelList, Product, Stage
from assets.stage.partition import Partition
from assets.stage.workspace import Make, Workspace

__all__ = ["Make", "ModelList", "Partition", "Product", "Stage", "Workspace"]
