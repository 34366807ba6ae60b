"""What every product shares: how it is declared, computed, checked, stored and found stale."""

from assets.stage.declaration import Make, Product, Stage, Workspace

__all__ = ["Make", "Product", "Stage", "Workspace"]
