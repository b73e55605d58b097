"""Made-up instrument files, whose right values are known by construction."""

from datetime import timedelta


def tracker(pads, moved=None, shift=(0.0, 0.0)):
    """Each of `pads` lies 0.02 mm right of its place and 0.03 mm below it, unless `moved` gives its offset."""
    lines = ["Name;X [mm];Y [mm];Z [mm]"]
    for name, pad in pads.items():
        dx, dy = (moved or {}).get(name, (0.02, -0.03))
        lines.append(f"Pad {name};{pad.x_mm + dx + shift[0]:.6f};{pad.y_mm + dy + shift[1]:.6f};0".replace(".", ","))
    return "\n".join(lines)


def profile(step_um=30.0):
    """Tilted, 2 mm long, stepping down at 1 mm to a floor whose ripple of ±0.25 µm has an Ra of 0.25 µm."""
    heights = (0.01 * n + (0.25 * (-1) ** n - step_um) * (n >= 200) for n in range(400))
    return "Distance (mm),Height (µm)\n" + "".join(f"{n / 200},{height:.4f}\n" for n, height in enumerate(heights))


def log(start, *stretches):
    """A reading every ten minutes. Each stretch is its hours and its temperature, or None where the logger was off."""
    lines, minute = ["Time,Temperature (°C)"], 0
    for hours, celsius in stretches:
        for _ in range(round(hours * 6)):
            if celsius is not None:
                lines.append(f"{(start + timedelta(minutes=minute)).isoformat()},{celsius}")
            minute += 10
    return "\n".join(lines)
