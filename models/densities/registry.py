"""The density families, by the names that the settings use."""

from collections.abc import Mapping
from types import MappingProxyType

from models.densities.bcpe import BCPE
from models.densities.family import Family
from models.densities.sep2 import SEP2
from models.densities.sep3 import SEP3
from models.densities.st3 import ST3

FAMILIES: Mapping[str, Family] = MappingProxyType(
    {family.name: family for family in (SEP2(), SEP3(), ST3(), BCPE())}
)
