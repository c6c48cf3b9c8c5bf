"""Shows a race's results as text, as a Markdown table and as an SVG plot."""

import math
from html import escape

from measure import Result

Results = dict[str, list[Result]]  # by FAMILY:SIZE
OURS = "cvxc"
HEADER = (
    f"{'':36}{'tol':>7}{'error':>9}{'mean us':>10}{'worst us':>10}{'iters':>8}{'flash kB':>9}{'RAM kB':>8}"
    f"{'build s':>12}"
)
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#777777", "#000000")


def line(case: str, r: Result) -> str:
    return (
        f"{case:16}{r.contender:20}{r.tolerance:7.0e}{r.error:9.1e}{r.mean_us:10.1f}{r.worst_us:10.1f}"
        f"{r.iterations:8.1f}{r.flash_kb:9.0f}{r.ram_kb:8.0f}{'+heap' * r.heap:5}{r.build_s:7.1f}"
    )


def ratios(results: list[Result]) -> dict[str, tuple[float, float, float]]:
    """For each of our entries, the best peer's mean time, worst time and flash over its own."""
    peers = [r for r in results if not r.contender.startswith(OURS)]
    return {
        r.contender: (
            min(peer.mean_us for peer in peers) / r.mean_us,
            min(peer.worst_us for peer in peers) / r.worst_us,
            min(peer.flash_kb for peer in peers) / r.flash_kb,
        )
        for r in results
        if peers and r.contender.startswith(OURS)
    }


def entrants(results: Results) -> list[str]:
    """Ours first, and otherwise in the order of the race."""
    names = dict.fromkeys(r.contender for each in results.values() for r in each)
    return sorted(names, key=lambda name: not name.startswith(OURS))


def markdown(results: Results) -> str:
    """The ratios are those of our first entry."""
    names = entrants(results)
    rows = [["Family", *names, "Mean ratio", "Worst ratio", "Flash ratio"], ["---"] + ["---:"] * (len(names) + 3)]
    for case, each in results.items():
        cells = {r.contender: f"{r.mean_us:.1f} ({r.flash_kb:.0f})" for r in each}
        found = ratios(each).get(names[0]) if names else None
        gains = [f"{ratio:.1f}" for ratio in found] if found else ["-"] * 3
        rows.append([case, *(cells.get(name, "-") for name in names), *gains])
    caption = "Mean microseconds a step, with flash in kB in brackets. A ratio is the best peer's figure over ours.\n\n"
    return caption + "".join("| " + " | ".join(row) + " |\n" for row in rows)


def svg(results: Results) -> str:
    """A row for each family, with a dot at each contender's mean time on a logarithmic axis."""
    names = entrants(results)
    times = [r.mean_us for each in results.values() for r in each] or [1.0]
    first, last = math.floor(math.log10(min(times))), math.floor(math.log10(max(times))) + 1
    left, right, top, pitch, width = 130, 620, 16, 26, 800
    bottom = top + pitch * max(len(results), len(names))

    def across(micros: float) -> float:
        return left + (right - left) * (math.log10(micros) - first) / (last - first)

    def label(x: float, y: float, text: str, anchor: str) -> str:
        return f'<text x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{anchor}">{escape(text)}</text>'

    def dot(x: float, y: float, name: str) -> str:
        return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="5" fill="{COLOURS[names.index(name) % len(COLOURS)]}"/>'

    parts = ['<rect width="100%" height="100%" fill="white"/>']
    for decade in (10.0**power for power in range(first, last + 1)):
        parts.append(f'<path d="M{across(decade):.1f} {top}V{bottom}" stroke="#ccc"/>')
        parts.append(label(across(decade), bottom + 12, f"{decade:g}", "middle"))
    parts.append(label((left + right) / 2, bottom + 32, "mean microseconds a step", "middle"))
    for k, (case, each) in enumerate(results.items()):
        y = top + pitch * (k + 0.5)
        parts += [f'<path d="M{left} {y}H{right}" stroke="#eee"/>', label(left - 12, y, case, "end")]
        parts += [dot(across(r.mean_us), y, r.contender) for r in each]
    for k, name in enumerate(names):
        y = top + pitch * (k + 0.5)
        parts += [dot(right + 24, y, name), label(right + 36, y, name, "start")]
    size = f'width="{width}" height="{bottom + 48}" font-family="sans-serif" font-size="13"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>\n"])
