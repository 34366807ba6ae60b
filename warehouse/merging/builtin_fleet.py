"""The fleet that serves until a user imports one.

Each row stands for all of a company's plants of one kind, rounded to the nearest hundred MW. It is
a model-written sketch of the system since 2015, not a register.
"""

import polars as pl

from warehouse.history_tables import FLEET

_PLANTS = (
    # zone, technology, owner, MW, efficiency, closure
    ("ES", "nuclear", "Endesa", 3300, None, None),
    ("ES", "nuclear", "Iberdrola", 3200, None, None),
    ("ES", "nuclear", "Naturgy", 600, None, None),
    ("ES", "ccgt", "Naturgy", 7400, 0.54, None),
    ("ES", "ccgt", "Iberdrola", 5700, 0.53, None),
    ("ES", "ccgt", "Endesa", 3000, 0.54, None),
    ("ES", "ccgt", "EDP", 900, 0.53, None),
    ("ES", "ccgt", None, 7500, 0.53, None),
    ("ES", "coal", "Endesa", 2500, 0.33, 2020),
    ("ES", "coal", "Endesa", 2500, 0.37, 2022),
    ("ES", "coal", "Naturgy", 2000, 0.33, 2020),
    ("ES", "coal", "Iberdrola", 800, 0.33, 2020),
    ("ES", "coal", "EDP", 1800, 0.35, None),
    ("PT", "ccgt", "EDP", 2000, 0.55, None),
    ("PT", "ccgt", "Endesa", 800, 0.55, None),
    ("PT", "ccgt", None, 1000, 0.54, None),
    ("PT", "coal", "EDP", 1200, 0.37, 2021),
    ("PT", "coal", None, 600, 0.39, 2021),
)


def builtin_fleet() -> pl.DataFrame:
    rows = [
        {
            "unit": f"{zone} {technology} {number} ({owner or 'independents'})",
            "zone": zone,
            "technology": technology,
            "capacity_mw": capacity,
            "efficiency": efficiency,
            "owners": owner and f"{owner}:100",
            "closure_year": closure,
        }
        for number, (zone, technology, owner, capacity, efficiency, closure) in enumerate(
            _PLANTS, 1
        )
    ]
    return FLEET.conform(pl.DataFrame(rows)).sort("unit")
