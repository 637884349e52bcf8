"""The site's local frame."""

import math

import pymap3d

from vtpsd.config.ship import Site
from vtpsd.values import Point, rotate, wrap


class LocalFrame:
    """The plane that touches the WGS 84 ellipsoid at the origin, turned by the site's rotation."""

    def __init__(self, site: Site) -> None:
        self._origin = site.latitude_deg, site.longitude_deg
        self._rotation = math.radians(site.rotation_deg)
        self._ellipsoid = pymap3d.Ellipsoid.from_name("wgs84")

    def to_local(self, latitude_deg: float, longitude_deg: float) -> Point:
        east, north, _ = pymap3d.geodetic2enu(
            latitude_deg, longitude_deg, 0.0, *self._origin, 0.0, self._ellipsoid
        )
        return self.from_north_east(float(north), float(east))

    def to_geodetic(self, x: float, y: float) -> Point:
        """Latitude and longitude, in degrees."""
        north, east = self.to_north_east(x, y)
        latitude, longitude, _ = pymap3d.enu2geodetic(
            east, north, 0.0, *self._origin, 0.0, self._ellipsoid
        )
        return float(latitude), float(longitude)

    def from_north_east(self, north: float, east: float) -> Point:
        return rotate(north, east, -self._rotation)

    def to_north_east(self, x: float, y: float) -> Point:
        return rotate(x, y, self._rotation)

    def yaw(self, true_heading_deg: float) -> float:
        return wrap(math.radians(true_heading_deg) - self._rotation)

    def true_heading_deg(self, yaw: float) -> float:
        return math.degrees(yaw + self._rotation) % 360
