"""Times `axiform apply` beside PDAL, PCL and cp, and prints the results as a Markdown table.

Needs numpy and laspy[lazrs], and on PATH: axiform (a release build), pdal,
pcl_transform_point_cloud, cp and GNU time. Each figure is the fastest of several runs of the whole
process, from a file in the page cache to a new file.
"""

import argparse
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import laspy  # type: ignore[import-untyped]
import numpy as np
from numpy.typing import NDArray

# 30° about z and a shift, row by row.
MATRIX = "0.8660254037844387 -0.5 0 10 0.5 0.8660254037844387 0 20 0 0 1 3 0 0 0 1"
TOOLS = ["axiform", "pdal", "pcl_transform_point_cloud", "cp", "time"]
BATCH = 1_000_000


def terrain(count: int) -> Iterator[NDArray[np.float64]]:
    """Batches of x, y, z and intensity in scan order, noisy enough to compress like a survey."""
    random = np.random.default_rng(1)
    for start in range(0, count, BATCH):
        index = np.arange(start, min(start + BATCH, count))
        x = index % 4000 * 0.25 + random.normal(0, 0.05, len(index))
        y = index // 4000 * 0.25 + random.normal(0, 0.05, len(index))
        z = 20 * np.sin(x / 90) * np.cos(y / 70) + random.normal(0, 0.1, len(index))
        yield np.column_stack([x, y, z, random.integers(0, 256, len(index))])


def write_las(path: Path, count: int) -> None:
    header = laspy.LasHeader(point_format=3, version="1.2")
    header.scales = np.array([0.001] * 3)
    with laspy.open(path, mode="w", header=header) as writer:
        for number, batch in enumerate(terrain(count)):
            points = laspy.ScaleAwarePointRecord.zeros(len(batch), header=header)
            points.x, points.y, points.z = batch[:, 0], batch[:, 1], batch[:, 2]
            points.intensity = points.red = points.green = batch[:, 3].astype(np.uint16)
            points.gps_time = (number * BATCH + np.arange(len(batch))) * 1e-5
            points.return_number[:] = points.number_of_returns[:] = 1
            writer.write_points(points)


def write_floats(path: Path, count: int, header: list[str]) -> None:
    with path.open("wb") as file:
        file.write("".join(line + "\n" for line in header).encode())
        for batch in terrain(count):
            file.write(batch.astype("<f4").tobytes())


def write_ply(path: Path, count: int) -> None:
    start = ["ply", "format binary_little_endian 1.0", f"element vertex {count}"]
    properties = [f"property float {name}" for name in ["x", "y", "z", "intensity"]]
    write_floats(path, count, [*start, *properties, "end_header"])


def write_pcd(path: Path, count: int) -> None:
    fields = ["FIELDS x y z intensity", "SIZE 4 4 4 4", "TYPE F F F F", "COUNT 1 1 1 1"]
    size = [f"WIDTH {count}", "HEIGHT 1", "VIEWPOINT 0 0 0 1 0 0 0", f"POINTS {count}"]
    write_floats(path, count, ["VERSION 0.7", *fields, *size, "DATA binary"])


def write_xyz(path: Path, count: int) -> None:
    with path.open("w") as file:
        file.write("X Y Z\n")
        for batch in terrain(count):
            np.savetxt(file, batch[:, :3], fmt="%.3f")


def pdal(*options: str) -> Callable[[Path, Path], list[str]]:
    """PDAL, with the options that make it write the input's encoding and resolution."""
    transform = ["transformation", f"--filters.transformation.matrix={MATRIX}"]
    return lambda source, target: [
        *["pdal", "translate", str(source), str(target)],
        *transform,
        *options,
    ]


def pcl(source: Path, target: Path) -> list[str]:
    return [
        "pcl_transform_point_cloud",
        str(source),
        str(target),
        "-matrix",
        MATRIX.replace(" ", ","),
    ]


@dataclass(frozen=True)
class Case:
    name: str
    extension: str
    write: Callable[[Path, int], None]
    peer_name: str
    peer: Callable[[Path, Path], list[str]]
    share_of_points: float = 1.0


PDAL_LAS = pdal("--writers.las.forward=all")
PDAL_PLY = pdal(
    "--writers.ply.storage_mode=little endian",
    "--writers.ply.dims=X=float,Y=float,Z=float,Intensity=float",
)
PDAL_TEXT = pdal(
    "--reader=readers.text", "--writer=writers.text", "--writers.text.precision=3"
)
CASES = [
    Case("LAS", "las", write_las, "PDAL", PDAL_LAS),
    Case("binary PLY", "ply", write_ply, "PDAL", PDAL_PLY),
    Case("binary PCD", "pcd", write_pcd, "PCL", pcl),
    Case("LAZ", "laz", write_las, "PDAL", PDAL_LAS),
    Case("XYZ", "xyz", write_xyz, "PDAL", PDAL_TEXT, share_of_points=0.2),
]


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3f} s, {self.megabytes:.0f} MB"


def run_once(command: list[str], target: Path) -> Cost:
    # A child's peak memory starts from its parent's, so a small parent has to measure it.
    log = target.with_name("peak.txt")
    started = time.perf_counter()
    result = subprocess.run(
        ["time", "-f", "%M", "-o", str(log), *command], capture_output=True, check=False
    )
    seconds = time.perf_counter() - started
    if result.returncode != 0 or not target.exists():
        sys.exit(
            f"{' '.join(command)} failed:\n{result.stderr.decode(errors='replace')}"
        )
    target.unlink()
    return Cost(seconds, int(log.read_text()) * 1024 / 1e6)


def measure(command: list[str], target: Path, runs: int) -> Cost:
    costs = [run_once(command, target) for _ in range(runs)]
    return Cost(min(costs).seconds, max(cost.megabytes for cost in costs))


def table_row(
    case: Case, folder: Path, points: int, runs: int, has_peer: bool
) -> list[str]:
    count = round(points * case.share_of_points)
    source, target = folder / f"in.{case.extension}", folder / f"out.{case.extension}"
    case.write(source, count)
    subprocess.run(["sync", str(source)], check=True)
    ours = measure(
        ["axiform", "apply", str(source), str(target), "--matrix", MATRIX], target, runs
    )
    copy = measure(["cp", "--reflink=never", str(source), str(target)], target, runs)
    row = [case.name, f"{count:,}", f"{source.stat().st_size / 1e6:.0f} MB"]
    row += [f"{copy.seconds:.3f} s", str(ours)]
    if has_peer:
        peer = measure(case.peer(source, target), target, runs)
        row += [f"{case.peer_name} {peer}", f"{peer.seconds / ours.seconds:.1f}×"]
    source.unlink()
    return row


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = [
        line.split(":")[1].strip() for line in lines if line.startswith("model name")
    ]
    return f"{names[0]}, {len(names)} threads" if names else platform.machine()


def print_row(cells: list[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--points", type=int, default=10_000_000, help="text gets a fifth of them"
    )
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument(
        "--folder", type=Path, help="where the files go [default: temporary]"
    )
    parser.add_argument(
        "--only", choices=[case.extension for case in CASES], action="append"
    )
    parser.add_argument(
        "--no-peers", action="store_true", help="time only axiform and cp"
    )
    arguments = parser.parse_args()
    needed = ["axiform", "cp", "time"] if arguments.no_peers else TOOLS
    if missing := [tool for tool in needed if shutil.which(tool) is None]:
        sys.exit(f"not on PATH: {', '.join(missing)}")

    print(f"{processor()}; fastest of {arguments.runs} runs, with peak memory\n")
    titles = ["file", "points", "size", "cp", "axiform"]
    titles += [] if arguments.no_peers else ["peer", "speed-up"]
    print_row(titles)
    print_row(["---"] * len(titles))
    with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
        for case in CASES:
            if not arguments.only or case.extension in arguments.only:
                has_peer = not arguments.no_peers
                print_row(
                    table_row(
                        case, Path(folder), arguments.points, arguments.runs, has_peer
                    )
                )


if __name__ == "__main__":
    main()
