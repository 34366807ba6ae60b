"""The stage that values the positions kept in the home. It loads no model."""

from assets.outlook.workspace import OUTLOOK
from assets.stage import Stage
from warehouse.tables.positions import POSITION_TABLES

POSITIONS = Stage(
    POSITION_TABLES,
    "outlook",
    "Each file in the home's folder `positions`, valued on the latest outlook's next twelve whole "
    "months.",
    upstream=(OUTLOOK,),
)
