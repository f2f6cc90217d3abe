"""Writes scan.ply: a simulated 16-beam lidar sweep of an empty room, with normals."""

import math
import struct
from pathlib import Path

WALLS = [
    (-3.0, 5.0),
    (-2.5, 3.5),
    (-1.2, 1.6),
]  # metres from the sensor along x, y and z
BEAMS = 16
STEPS = 128

HEADER = f"""\
ply
format binary_little_endian 1.0
comment A simulated lidar sweep of a room, written by make_scan.py
element vertex {BEAMS * STEPS}
property float x
property float y
property float z
property float nx
property float ny
property float nz
property uchar intensity
end_header
"""


def echo(azimuth: float, elevation: float) -> bytes:
    """The record of the point where one ray meets the room."""
    flat = math.cos(elevation)
    ray = [flat * math.cos(azimuth), flat * math.sin(azimuth), math.sin(elevation)]
    distance, axis = min(
        (WALLS[axis][part > 0] / part, axis) for axis, part in enumerate(ray)
    )
    normal = [0.0, 0.0, 0.0]
    normal[axis] = -math.copysign(1.0, ray[axis])
    position = [round(distance * part, 3) for part in ray]
    return struct.pack("<6fB", *position, *normal, round(255 * abs(ray[axis])))


def main() -> None:
    records = [
        echo(math.tau * (step + 0.5) / STEPS, math.radians(4 * beam - 30))
        for step in range(STEPS)
        for beam in range(BEAMS)
    ]
    Path(__file__).with_name("scan.ply").write_bytes(
        HEADER.encode() + b"".join(records)
    )


if __name__ == "__main__":
    main()
