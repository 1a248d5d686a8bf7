"""Prints the benchmark's tables."""

from measure import Measured


def heading(title: str) -> None:
    print(f"\n{title}\n\n| Work | Seconds | CPU seconds | Peak MB | Ratio |\n|---|--:|--:|--:|---|")


def row(work: str, measured: Measured, *ratios: str) -> None:
    figures = f"{measured.seconds:.2f} | {measured.cpu_seconds:.2f} | {measured.peak_megabytes:.0f}"
    print(f"| {work} | {figures} | {', '.join(filter(None, ratios))} |", flush=True)


def share(ours: Measured, theirs: Measured, whose: str) -> str:
    return f"{ours.seconds / theirs.seconds:.2f} of {whose} time"


def growth(larger: Measured, smaller: Measured) -> str:
    time, memory = larger.seconds / smaller.seconds, larger.peak_megabytes / smaller.peak_megabytes
    return f"{time:.2f} times the time, {memory:.2f} times the memory"
