"""The table, as Markdown."""

UNITS = {"ns": 1e-9, "ms": 1e-3, "s": 1, "bytes": 1, "kB": 1e3, "MB": 1e6, "MiB": 2**20, "fps": 1}


def amount(value, unit):
    if value is None:
        return ""
    scaled = value / UNITS[unit]
    return f"{scaled:,.0f} {unit}" if abs(scaled) >= 100 else f"{scaled:.3g} {unit}"


def heading():
    print("| Measure | vktrail | Beside | Ratio | Target | Floor |\n|---|--:|--:|--:|---|---|")


def row(measure, unit, ours, theirs, *, beside="peer", most=None, least=None, floor=""):
    """The target is a bound on the ratio of `ours` to `theirs`."""
    ratio = ours / theirs
    target = ""
    if most is not None:
        target = f"≤ {most:g}: {'met' if ratio <= most else '**missed**'}"
    if least is not None:
        target = f"≥ {least:g}: {'met' if ratio >= least else '**missed**'}"
    print(f"| {measure} | {amount(ours, unit)} | {beside} {amount(theirs, unit)} | {ratio:.3g} "
          f"| {target} | {floor} |", flush=True)
