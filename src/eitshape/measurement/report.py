"""The printed summary of a file."""

import sys

from eitshape.result import Result


def print_report(name: str, count: int, last: Result, notes: list[str], warnings: list[str]) -> None:
    lines = [*notes, *(_objects(last) if count == 1 else [f"{count} frames"])]
    print(f"{name}:", *lines, sep="\n  ", flush=True)
    for warning in warnings:
        print(f"  warning: {warning}", file=sys.stderr)


def _objects(result: Result) -> list[str]:
    lines = [f"α = {result.alpha[0]:.3g}, misfit {100 * result.misfit[0]:.2g} %"]
    for item in result.objects[0]:
        center = ", ".join(f"{value:.3g}" for value in item["center"])
        contrast = f", {item['conductivity']:.3g} × background" if item["conductivity"] else ""
        lines.append(f"{item['kind']} object at ({center}), area {item['area']:.3g}{contrast}")
    return lines if result.objects[0] else [*lines, "no object found"]
