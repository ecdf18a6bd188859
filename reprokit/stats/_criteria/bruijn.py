"""Integrals over the joint density of the roots, as Pfaffians.

The roots θ of H(E + H)⁻¹ have density ∝ Π w(θᵢ) Π |θᵢ − θⱼ|. By de Bruijn (1955), On some multiple
integrals involving determinants, its integral is the Pfaffian of ∬ sign(y − x) φᵢ(x) φⱼ(y), where φᵢ is w
times a polynomial of degree i. Powers of θ would lose a digit or more for each root, so the polynomials
are made orthonormal. The integrals are taken over x = logit θ, where w is smooth.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import special

from ..._core.arrays import Floats
from .base import Shape

_NODES = 16


class Quadrature(NamedTuple):
    """Gauss-Legendre panels: θ, dx and the weight function at each node, the last over exp(log_scale)."""

    theta: Floats
    dx: Floats
    weight: Floats
    log_scale: float


class Basis(NamedTuple):
    """The recurrence spreads[k] φₖ₊₁ = (θ − centres[k]) φₖ − spreads[k − 1] φₖ₋₁, from φ₀ = w/norm."""

    norm: float
    centres: Floats
    spreads: Floats

    @classmethod
    def orthonormal(cls, grid: Quadrature, size: int) -> Basis:
        """By Stieltjes's procedure."""
        norm = math.sqrt(grid.dx @ grid.weight**2)
        centres, spreads = np.zeros(size - 1), np.zeros(size - 1)
        before, now = np.zeros_like(grid.weight), grid.weight / norm
        for k in range(size - 1):
            centres[k] = grid.dx @ (grid.theta * now**2)
            after = (grid.theta - centres[k]) * now - spreads[k - 1] * before
            spreads[k] = math.sqrt(grid.dx @ after**2)
            before, now = now, after / spreads[k]
        return cls(norm, centres, spreads)

    def on(self, grid: Quadrature) -> tuple[Floats, float]:
        """φ dx with a row for each degree, and the logarithm of a factor taken out against overflow."""
        rows = np.zeros((len(self.centres) + 1, len(grid.theta)))
        rows[0], log_scale = grid.weight * grid.dx / self.norm, 0.0
        for k, (centre, spread) in enumerate(zip(self.centres, self.spreads, strict=True)):
            rows[k + 1] = ((grid.theta - centre) * rows[k] - self.spreads[k - 1] * rows[k - 1]) / spread
            largest = np.abs(rows[k + 1]).max()
            if largest > 1e50:
                rows /= largest
                log_scale += math.log(largest)
        return rows, log_scale

    def log_volume(self) -> float:
        """The logarithm of the factor by which this basis divides the Pfaffian."""
        return float((len(self.centres) + 1) * math.log(self.norm) + np.cumsum(np.log(self.spreads)).sum())


def make_grid(
    shape: Shape, tilt: float = 0.0, frequency: float = 0.0, start: float = -math.inf
) -> Quadrature:
    """Panels for the weight function times exp((tilt + i frequency) θ), over logit θ > start."""
    p, h, e = shape
    a, b = (h - p + 1) / 2, (e - p + 1) / 2

    def log_weight(x: Any) -> Any:
        return a * special.log_expit(x) + b * special.log_expit(-x) + tilt * special.expit(x)

    middle = a - b + tilt
    radical = math.hypot(middle, 2 * math.sqrt(a * b)) + abs(middle)
    peak = max(start, math.log(radical / (2 * b) if middle > 0 else 2 * a / radical))
    x = peak + np.sinh(np.linspace(-50, 50, 2001)) / (10 * (1 + a + b))
    x = np.append(start, x[x > start]) if start > x[0] else x
    log_scale = float(log_weight(peak))
    # The polynomials lift the far ends by up to about 3.5 for each degree, in logarithms.
    depth = 42 + 3.5 * p
    drop = np.minimum(log_scale - log_weight(x), depth)
    kept = np.flatnonzero(drop < depth)
    ends = slice(max(kept[0] - 1, 0), kept[-1] + 2)
    x, drop = x[ends], drop[ends]
    theta = np.maximum.accumulate(special.expit(x))
    share = (theta - theta[0]) / max(theta[-1] - theta[0], 1e-300)
    panels = (
        np.append(0, np.cumsum(np.abs(np.diff(drop)))) / 10
        + np.arcsinh((x - peak) / 2)
        + np.arcsinh(x / 2)
        + np.arcsin(np.sqrt(share)) * p / 2
        + theta * frequency / 14
    )
    edges = np.interp(np.linspace(panels[0], panels[-1], math.ceil(panels[-1] - panels[0]) + 1), panels, x)
    nodes, weights, _ = _gauss()
    half = np.diff(edges)[:, None] / 2
    x = (edges[:-1, None] + half * (nodes + 1)).ravel()
    return Quadrature(
        special.expit(x), (half * weights).ravel(), np.exp(log_weight(x) - log_scale), log_scale
    )


def double_integrals(rows: NDArray[Any]) -> NDArray[Any]:
    """∬ sign(y − x) φᵢ(x) φⱼ(y), from φ dx along the last axis."""
    panels = rows.reshape(*rows.shape[:-1], -1, _NODES)
    totals = panels.sum(axis=-1)
    within = (rows.reshape(-1, _NODES) @ _gauss()[2]).reshape(panels.shape)
    within += (np.cumsum(totals, axis=-1) - totals)[..., None]
    ordered = within.reshape(rows.shape) @ rows.mT
    return ordered - ordered.mT


def bordered(matrix: NDArray[Any], integrals: NDArray[Any]) -> NDArray[Any]:
    """An odd number of roots takes one more row and column, of the single integrals."""
    size = matrix.shape[-1]
    if size % 2 == 0:
        return matrix
    whole = np.zeros((*matrix.shape[:-2], size + 1, size + 1), matrix.dtype)
    whole[..., :-1, :-1], whole[..., :-1, -1], whole[..., -1, :-1] = matrix, integrals, -integrals
    return whole


def log_pfaffians(matrices: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """By elimination with pivoting (Parlett and Reid 1970). The root of a determinant would lose the sign."""
    rest = matrices.copy()
    each = np.arange(len(rest))
    logs = np.zeros(len(rest), complex)
    while rest.shape[1]:
        best = 1 + np.abs(rest[:, 0, 1:]).argmax(axis=1)
        rest[each, 1], rest[each, best] = rest[each, best], rest[each, 1]
        rest[each, :, 1], rest[each, :, best] = rest[each, :, best], rest[each, :, 1]
        pivot = np.where(rest[:, 0, 1] == 0, 1e-300, rest[:, 0, 1])
        logs += np.log(np.where(best == 1, pivot, -pivot))
        update = rest[:, 1, 2:, None] * (rest[:, 0, None, 2:] / pivot[:, None, None])
        rest = rest[:, 2:, 2:] + update - update.mT
    return logs


@cache
def _gauss() -> tuple[Floats, Floats, Floats]:
    """Nodes and weights on (−1, 1), and the matrix from weighted values to integrals up to each node."""
    nodes, weights = legendre.leggauss(_NODES)
    series = legendre.legvander(nodes, _NODES - 1).T * (np.arange(_NODES)[:, None] + 0.5)
    return nodes, weights, np.asarray(legendre.legval(nodes, legendre.legint(series, lbnd=-1)), float)
