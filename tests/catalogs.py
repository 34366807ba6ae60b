"""Defining the views takes two seconds, and the tests open a hundred new homes."""

import os
import shutil
from pathlib import Path

from assets.stage.declaration import digest
from warehouse.files import replacing
from warehouse.sql import catalog

FOLDER_VARIABLE = "TESTS_CATALOGS"

_build = catalog._build


def build_once(database, script):
    """The first home builds them. The others take them over, as a moved home does."""
    place, _, views = script.partition(";\n")
    kept = Path(os.environ[FOLDER_VARIABLE], digest(views))
    if not (kept.exists() and catalog._moved(kept, database, place)):
        _build(database, script)
        with replacing(kept) as temporary:
            shutil.copyfile(database, temporary)
