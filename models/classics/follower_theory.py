"""The steady mill and file of `followers`, and how disturbances grow on them."""

import math
from typing import Any

import numpy as np

from ..core.frame import Array, Chart, Curve, Spectrum

_MOST_MODES = 200
_QUARTER_TURN = np.array([[0.0, -1.0], [1.0, 0.0]])


def pull(p: Any, d: Any) -> tuple[Any, Any]:
    """g(d) and its slope."""
    near, far = p.repulsion * np.exp(-d / p.repulsion_range), p.attraction * np.exp(-d / p.attraction_range)
    return far - near, near / p.repulsion_range - far / p.attraction_range


def _stiffness(p: Any, count: int) -> float:
    return p.friction**2 / (2 * math.cos(math.pi / count) ** 2)


def steady_gap(p: Any, count: int) -> float:
    """Of the roots, the one that can be stable; NaN if there is none."""
    if count < (3 if p.chain == "closed" else 2):
        return math.nan

    def surplus(d: Any) -> Any:
        return (
            pull(p, d)[0] - _stiffness(p, count) * d
            if p.chain == "closed"
            else abs(p.leader_drive - p.drive) - pull(p, d)[0]
        )

    low, high = 1e-6, 1e7
    for _ in range(6):
        scan = np.geomspace(low, high, 2000)
        falls = np.flatnonzero(np.diff((surplus(scan) > 0).astype(int)) < 0)
        if not len(falls):
            return math.nan if low == 1e-6 else float(low)
        low, high = scan[falls[0]], scan[falls[0] + 1]
    return float(low)


def mill_radius(p: Any, count: int) -> float:
    return (
        steady_gap(p, count) / (2 * math.sin(math.pi / count))
        if p.chain == "closed" and count > 2
        else math.nan
    )


def mill_rates(p: Any, count: int, modes: Array) -> Array:
    """Each mode's leading eigenvalue, without those of turning or shifting the whole mill."""
    omega, turn, one = p.friction * math.tan(math.pi / count), 2 * math.pi / count, np.eye(2)
    springs = np.diag([pull(p, steady_gap(p, count))[1], _stiffness(p, count)])
    onward, leading = math.cos(turn) * one + math.sin(turn) * _QUARTER_TURN, []
    for mode in modes:
        force = (
            springs @ (np.exp(1j * turn * mode) * onward - one)
            + omega**2 * one
            - p.friction * omega * _QUARTER_TURN
        )
        rates = np.linalg.eigvals(
            np.block([[0 * one, one], [force, -p.friction * one - 2 * omega * _QUARTER_TURN]])
        )
        if mode <= 1:
            rates = np.delete(
                rates, np.argmin(np.abs(np.real(rates)) + np.abs(np.abs(np.imag(rates)) - mode * omega))
            )
        leading.append(rates[np.argmax(np.real(rates))])
    return np.array(leading)


def chart(p: Any) -> Chart:
    count, gap = p.agents, steady_gap(p, p.agents)
    if math.isnan(gap):
        shape = "mill" if p.chain == "closed" else "file"
        return Chart(
            f"Stability of the {shape}",
            "Mode",
            "Growth rate",
            notes=(f"No steady {shape} exists with these parameters.",),
        )
    if p.chain == "open":
        return _file_chart(p, gap)
    modes, radius = np.arange(min(count // 2, _MOST_MODES) + 1), mill_radius(p, count)
    rates = mill_rates(p, count, modes)
    growth = np.real(rates)
    verdict = f"breaks up in mode {growth.argmax()}" if growth.max() > 1e-9 else "is stable"
    spectrum = Spectrum("mill", radius, "round", modes, modes * np.nan, rates)
    curve, note = Curve("Fastest", modes, growth, dots=True), f"The mill of radius {radius:.4f} {verdict}."
    return Chart("Stability of the mill", "Mode", "Growth rate", (curve,), (note,), (spectrum,), "radius")


def _file_chart(p: Any, gap: float) -> Chart:
    """Each gap settles by itself, yet a wobble of the leader can grow as it is passed back."""
    slope = float(pull(p, gap)[1])
    frequency = np.linspace(0, 2.5 * math.sqrt(abs(slope)), 201)
    gain = abs(slope) / np.maximum(np.hypot(slope - frequency**2, p.friction * frequency), 1e-300)
    verdict = (
        f"Wobbles grow by up to {gain.max():.3f} an animal."
        if slope > p.friction**2 / 2
        else "Every wobble fades."
    )
    rate = np.sqrt(np.array([p.friction**2 / 4 - slope], complex)) - p.friction / 2
    spectrum = Spectrum("file", gap, "along", np.zeros(1), np.full(1, np.nan), rate)
    notes = (f"The file has gaps of {gap:.4f}. {verdict}",)
    return Chart(
        "Wobbles along the file",
        "Frequency",
        "Gain",
        (Curve("Gain", frequency, gain),),
        notes,
        (spectrum,),
        "gap",
    )
