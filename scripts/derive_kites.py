"""Write the bundled kites that are known by a published power curve.

    python -m scripts.derive_kites

The published values stand below, since their sources are a picture and MATLAB files.
`data/README.md` gives the licences.
"""

from typing import Any

import numpy as np
import yaml

from kitevalue.bundled import DATA

HEIGHT_M = 200
STANDARD_AIR_KG_PER_M3 = 1.225

# The bin means in scripts/skysails07.fig of awegroup/AWE-Power. Its scripts/paperPlots_2024.m, at
# commit 07fc76e, labels them as electrical cycle power by the wind at 200 m.
SKYSAILS_KW = {
    6.08: 8.32, 6.51: 11.87, 7.0: 15.45, 7.52: 22.78, 8.0: 29.26, 8.49: 40.08, 8.99: 52.99,
    9.49: 59.92, 10.02: 69.17, 10.47: 75.08, 10.95: 77.74, 11.49: 85.29, 11.98: 95.65,
    12.46: 99.44, 13.0: 106.49, 13.48: 112.4, 13.99: 118.13, 14.58: 117.79, 14.96: 120.85,
    15.4: 121.44,
}  # fmt: skip

# Power at the transformer, from a figure in google/makani, from 7 to 20 m/s. Its force-balance
# model takes the site CL_nom (tools/resource_fbl_manager.py), with thin air and no shear.
MAKANI_KW = dict(enumerate([-56, 16, 92, 174, 265, 373, 499, 611, 696, 751, 781, 805, 831, 840], 7))
MAKANI_AIR_KG_PER_M3 = 1.075

# The base cases of awegroup/AWE-SE, by rating: the last whole speed with no power, the powers at
# the next speeds up to the rating, and the last speed with power. Speeds are at 100 m.
TASK48 = {
    100: (4, [6.8, 20.8, 40.0, 63.4, 85.7], 21),
    500: (5, [37.6, 112.7, 212.5, 350.0], 20),
    1000: (5, [108.0, 243.4, 440.1, 672.7, 888.8], 19),
    2000: (6, [251.0, 510.5, 871.4, 1326.8, 1763.4], 19),
}
TASK48_HEIGHT_M, TASK48_SHEAR_EXPONENT = 100, 0.2


def skysails() -> dict[str, Any]:
    return {
        "source": (
            "SkySails Power's measured curve of the PN-14 (2024), as plotted in awegroup/AWE-Power"
        ),
        "assumptions": [
            "The curve is of mean electrical power over pumping cycles. Launches, landings and "
            "hours out of service are assumed not to be in it.",
            "The measurements end at 15.4 m/s. The cut-out of 25 m/s is assumed.",
            "The rating is the highest measured mean. Per kW of the 200 kW that SkySails has "
            "announced as the most, all figures would be 39 % lower.",
            "The source gives no air density, so the curve is taken as one for standard air.",
        ],
        "evidence": "measured",
        "rated_power_kw": max(SKYSAILS_KW.values()),
        "cut_out_m_per_s": 25,
        "area_m2": 180,
        "power_curve": _points(SKYSAILS_KW, 1),
    }


def makani() -> dict[str, Any]:
    to_standard_air = (MAKANI_AIR_KG_PER_M3 / STANDARD_AIR_KG_PER_M3) ** (1 / 3)
    return {
        "source": (
            "Makani's own simulation of the M600 (google/makani), read off a figure to within 5 kW"
        ),
        "assumptions": [
            f"Makani's speeds are for air of {MAKANI_AIR_KG_PER_M3} kg/m³, and are converted to "
            "standard air.",
            f"Makani's wind has no shear, and is taken as that at {HEIGHT_M} m.",
            "The unit is landed where Makani's curve draws power, and above its end at 20 m/s.",
            "The rating is the 900 kW limit on shaft power, as for m600-as-built. Per kW of the "
            "600 kW in its name, all figures would be 50 % higher.",
        ],
        "evidence": "simulated",
        "rated_power_kw": 900,
        "rating_is_generator": True,
        "cut_out_m_per_s": max(MAKANI_KW),
        "area_m2": 32.9,
        "mass_kg": 1700,
        "power_curve": _points(MAKANI_KW, to_standard_air),
    }


def task48(rated_kw: int) -> dict[str, Any]:
    first, rising_kw, last = TASK48[rated_kw]
    power_kw = dict(enumerate([0, *rising_kw, rated_kw], first)) | {last: rated_kw}
    points = _points(power_kw, (HEIGHT_M / TASK48_HEIGHT_M) ** TASK48_SHEAR_EXPONENT)
    return {
        "source": (
            f"R. Joshi's rigid pumping design of {rated_kw:,} kW in awegroup/AWE-SE, which "
            "IEA Wind Task 48's cost model prices"
        ),
        "assumptions": [
            "The design was never built. Its curve is that of a quasi-steady model, which has no "
            "turns and no inertia.",
            f"The source's speeds are at {TASK48_HEIGHT_M} m with a shear exponent of "
            f"{TASK48_SHEAR_EXPONENT}. They are converted to {HEIGHT_M} m, the assumed height of "
            "flight.",
        ],
        "evidence": "idealised",
        "rated_power_kw": rated_kw,
        "cut_out_m_per_s": points[-1][0],
        **({"area_m2": 60, "mass_kg": 3617} if rated_kw == 500 else {}),
        "power_curve": points,
    }


def _points(power_kw: dict[Any, Any], speed_factor: float) -> list[list[float]]:
    """Round the speeds up to 0.001 m/s, so that the last one stays below a cut-out."""
    return [
        [float(np.ceil(round(1e3 * speed_factor * speed, 6)) / 1e3), kw]
        for speed, kw in power_kw.items()
    ]


def files() -> dict[str, str]:
    """Return the text of each kite's file, by its name."""
    kites = {"skysails-pn14": skysails(), "m600-makani": makani()}
    kites |= {f"task48-{rated_kw}kw": task48(rated_kw) for rated_kw in TASK48}
    return {name: _text(keys) for name, keys in kites.items()}


def _text(keys: dict[str, Any]) -> str:
    head = {"format": 1, "kind": "curve", "operating_height_m": HEIGHT_M} | keys
    points = "".join(f"- {point}\n" for point in head.pop("power_curve"))
    text = yaml.safe_dump(head, sort_keys=False, allow_unicode=True, width=88)
    return f"# Written by scripts/derive_kites.py.\n{text}power_curve:\n{points}"


if __name__ == "__main__":
    for name, text in files().items():
        (DATA / "wings" / f"{name}.yaml").write_text(text, encoding="utf-8")
