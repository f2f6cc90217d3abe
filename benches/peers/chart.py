"""Draws throughput against batch size as SVG."""

from __future__ import annotations

import math

WIDTH, HEIGHT = 860, 420
LEFT, RIGHT, TOP, BOTTOM = 56, 200, 56, 48
OURS = ["#0b57d0", "#4c8df6", "#9ec2fb"]
PEERS = ["#c5221f", "#e37400", "#188038", "#9334e6", "#8d6e63", "#00838f", "#ad1457"]


def short(count: int) -> str:
    return next(
        f"{count >> shift}{unit}"
        for shift, unit in [(20, "M"), (10, "k"), (0, "")]
        if count >> shift
    )


def draw(title: str, subtitle: str, series: dict[str, dict[int, float]]) -> str:
    """`series` holds nanoseconds a point, by name and count."""
    counts = sorted({count for times in series.values() for count in times})
    top = math.ceil(
        max(
            1 / time
            for name, times in series.items()
            if name != "memcpy"
            for time in times.values()
        )
        + 0.5
    )

    def x(count: int) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * math.log(count / counts[0]) / math.log(
            counts[-1] / counts[0]
        )

    def y(speed: float) -> float:
        return HEIGHT - BOTTOM - (HEIGHT - TOP - BOTTOM) * speed / top

    def text(at_x: float, at_y: float, words: object, style: str = "") -> str:
        return f'<text x="{at_x:.0f}" y="{at_y:.0f}" {style}>{words}</text>'

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13">',
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>',
        f'<clipPath id="plot"><rect y="{TOP}" width="{WIDTH}" height="{HEIGHT}"/></clipPath>',
        text(LEFT, 22, title, 'font-size="16" font-weight="bold"'),
        text(LEFT, 41, subtitle, 'fill="#555"'),
        text(
            (LEFT + WIDTH - RIGHT) / 2,
            HEIGHT - 8,
            "points in a batch",
            'text-anchor="middle"',
        ),
    ]
    for speed in range(top + 1):
        parts.append(
            f'<path d="M{LEFT} {y(speed):.0f}H{WIDTH - RIGHT}" stroke="#e4e4e4"/>'
        )
        parts.append(text(LEFT - 10, y(speed) + 4, speed, 'text-anchor="end"'))
    parts += [
        text(x(count), HEIGHT - BOTTOM + 18, short(count), 'text-anchor="middle"')
        for count in counts
    ]

    ours, peers = iter(OURS), iter(PEERS)
    for row, (name, times) in enumerate(series.items()):
        if name.startswith("axiform"):
            style = f'stroke="{next(ours)}" stroke-width="3"'
        elif name == "memcpy":
            style = 'stroke="#777" stroke-dasharray="2 4" stroke-width="1.5"'
        else:
            dashes = ' stroke-dasharray="7 4"' if "native" in name else ""
            style = f'stroke="{next(peers)}" stroke-width="1.5"{dashes}'
        points = " ".join(
            f"{x(count):.0f},{y(1 / time):.0f}" for count, time in times.items()
        )
        parts.append(
            f'<polyline points="{points}" fill="none" clip-path="url(#plot)" {style}/>'
        )
        parts.append(
            f'<path d="M{WIDTH - RIGHT + 24} {TOP + 20 * row + 8}h26" {style}/>'
        )
        parts.append(text(WIDTH - RIGHT + 58, TOP + 20 * row + 12, name))
    return "\n".join([*parts, "</svg>\n"])
