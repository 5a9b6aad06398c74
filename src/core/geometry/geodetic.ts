import { radians, wrapAngle, type Vec3 } from './vector';

/** Latitude and longitude in degrees, altitude in metres. */
export type Geodetic = Vec3;

const WGS84_RADIUS_M = 6378137;
const WGS84_ECCENTRICITY_SQUARED = 6.69437999014e-3;

/** Flat-earth NED offset: good to about 10 cm at 1 km, and far better nearer. */
export function nedOffset(origin: Geodetic, point: Geodetic): Vec3 {
  const latitude = radians(origin[0]);
  const shrink = 1 - WGS84_ECCENTRICITY_SQUARED * Math.sin(latitude) ** 2;
  const eastRadius = WGS84_RADIUS_M / Math.sqrt(shrink);
  const northRadius = (eastRadius * (1 - WGS84_ECCENTRICITY_SQUARED)) / shrink;
  return [
    radians(point[0] - origin[0]) * northRadius,
    wrapAngle(radians(point[1] - origin[1])) * eastRadius * Math.cos(latitude),
    origin[2] - point[2],
  ];
}

/** The point at that offset. */
export function geodeticAt(origin: Geodetic, [north, east, down]: Vec3): Geodetic {
  const [metresNorth, metresEast] = nedOffset(origin, [origin[0] + 1, origin[1] + 1, 0]);
  return [origin[0] + north / metresNorth, origin[1] + east / metresEast, origin[2] - down];
}
