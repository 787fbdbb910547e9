"""Ways to draw independent standard normals, one chunk at a time."""

import warnings

import numpy as np

from shockbook.extension.component import NoParams
from shockbook.extension.simulation import Sampler
from shockbook.market import Floats

_SOBOL_BITS = 30


def pseudo_random(_: NoParams, draws: int, dimension: int, random: np.random.Generator) -> Floats:
    """Independent pseudo-random draws."""
    return random.standard_normal((draws, dimension))


def antithetic(_: NoParams, draws: int, dimension: int, random: np.random.Generator) -> Floats:
    """Pseudo-random draws, each followed by its mirror image."""
    normals = np.repeat(random.standard_normal(((draws + 1) // 2, dimension)), 2, axis=0)
    normals[1::2] *= -1
    return normals[:draws]


def stratified(_: NoParams, draws: int, dimension: int, random: np.random.Generator) -> Floats:
    """A Latin hypercube: in each dimension, a chunk of n draws has one in each of n equally likely strata."""
    strata = random.permuted(np.tile(np.arange(draws), (dimension, 1)), axis=1).T
    return _normals((strata + random.random((draws, dimension))) / draws)


def sobol(_: NoParams, draws: int, dimension: int, random: np.random.Generator) -> Floats:
    """Quasi-random draws: Sobol's sequence, scrambled afresh for each chunk."""
    from scipy.stats import qmc

    with warnings.catch_warnings():
        # Only a set's last chunk can be other than a power of two. It is less even, and still unbiased.
        warnings.filterwarnings("ignore", "The balance properties")
        points = qmc.Sobol(dimension, bits=_SOBOL_BITS, rng=random).random(draws)
    # The middle of each cell, since a point may be exactly zero.
    return _normals(points + 2.0 ** -(_SOBOL_BITS + 1))


def _normals(uniforms: Floats) -> Floats:
    from scipy.special import ndtri

    normals: Floats = ndtri(np.clip(uniforms, 2.0**-53, 1 - 2.0**-53))
    return normals


PSEUDO_RANDOM = Sampler(name="pseudo_random", version="1", run=pseudo_random, group=1)
ANTITHETIC = Sampler(name="antithetic", version="1", run=antithetic, group=2)
STRATIFIED = Sampler(name="stratified", version="1", run=stratified)
SOBOL = Sampler(name="sobol", version="1", run=sobol, max_dimension=21_201)
