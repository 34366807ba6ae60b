"""The history as it stood at an origin, and digests that tell when that has changed."""

from warehouse.point_in_time.view import PointInTime

__all__ = ["PointInTime"]
