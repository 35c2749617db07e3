"""The priors on the weights of the triggering and of the background.

A log weight is a sum of effects: one that everything shares, and smaller ones for magnitudes and types. Each scale
below is the prior standard deviation of one effect, in natural logarithms: 0.4 is a factor of about 1.5, 0.7 of 2,
1 of 3, 2 of 7 and 4 of 50. Shared effects are loose and particular ones tight. So a small catalogue gets nearly one
kernel for all its events, and a large one may bend it by type and magnitude. The scales are the same for every
catalogue.
"""

from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.multiscale.ladders import Ladders
from hawkes_core.estimators.multiscale.table import Table, Term
from hawkes_core.estimators.problem import Problem
from hawkes_core.model.parents import SourceClasses

_WIDTH_LENGTH = 1.5
"""In log width. A smooth curve takes similar values at widths within a factor of exp(1.5) = 4.5, about two rungs."""
_DELAY_LENGTH = 4.0
"""In log delay: a factor of 55. It is longer, since delays follow power laws over many powers of ten."""
_MAGNITUDE_LENGTH = 1.5
"""In magnitudes. About two knots move together, so the few largest events borrow from their neighbours."""
_LEAST_VARIANCE_SHARE = 0.01
"""A smooth curve drops its components with less than this share of the first one's variance, to save coefficients."""
_LEAST_SURFACE_VARIANCE = 0.015
"""Likewise, a surface of unit scale drops the components that add less than this to an average rung's variance."""


@dataclass(frozen=True)
class TriggeringPrior:
    """How far one effect may move the log weights of the triggering's rungs. A scale of zero leaves that part out."""

    level: float
    """All rungs together, which changes the number of offspring but not the kernel's shape."""
    curves: float = 0.0
    """A smooth curve over the widths and another over the delays. The kernel stays a product of space and time."""
    roughness: float = 0.0
    """Each width and each delay on its own, so that a kernel with one clear scale can single out its rung."""
    surface: float = 0.0
    """A smooth surface over widths and delays together, which lets late offspring lie further away, say."""
    surface_lengths: float = 1.0
    """A factor on the surface's two length scales. A larger one makes it stiffer, with fewer coefficients."""
    tilt: float = 0.0
    """A straight line over log width and another over log delay, measured as the change over one length scale."""


_SHARED = TriggeringPrior(level=4.0, curves=3.0, roughness=1.0, surface=1.0)
"""The kernel that all events share. Every event informs it, so it is nearly free, down to almost no triggering."""
_MAGNITUDE_SLOPE = TriggeringPrior(level=0.7, curves=0.7, surface=0.3)
"""The change per unit of magnitude. Larger events may have more offspring, further away and for longer."""
_MAGNITUDE_BEND = TriggeringPrior(level=0.4, curves=0.4)
"""Smooth departures from that straight line. They are tighter, since the largest magnitudes have few events."""
_MAGNITUDE_SLOPE_BY_TARGET = TriggeringPrior(level=0.2)
"""How the slope differs between types of offspring. It is tight: a parent's size says little about their mix."""
_TARGET_TYPE = TriggeringPrior(level=0.7, surface=0.3, surface_lengths=2.0)
"""A type may be triggered about twice or half as often as its frequency suggests, with nearly the shared shape."""
_SOURCE_TYPE = TriggeringPrior(level=0.7, surface=0.3, surface_lengths=2.0)
"""A type may have about twice or half the usual offspring, with nearly the shared shape."""
_SAME_TYPE = TriggeringPrior(level=2.0, curves=1.0)
"""One effect for all triggering within a type. It is loose, since repeats often far outweigh other triggering."""
_PAIR_OF_TYPES = TriggeringPrior(level=1.0, tilt=1.0)
"""Each pair's own strength, and whether it is faster or nearer. Pairs are many, so each gets three coefficients."""
_LULL_SLOPE = TriggeringPrior(level=0.7, curves=1.0, surface=0.5)
"""The change from a middling lull to a quiet one, and its opposite for a busy one. Nearly every event informs it."""
_LULL_BEND = TriggeringPrior(level=0.4, curves=0.5)
"""How far the lulls in the middle depart from that straight line."""
_LULL_SLOPE_BY_MAGNITUDE = TriggeringPrior(level=0.3, curves=0.3)
"""How that slope changes per unit of magnitude."""

_EXPECTED_OFFSPRING = 0.3
"""Per event, where the prior is centred: moderate triggering, spread evenly over the rungs."""
_PIVOT_MAGNITUDE = 0.5
"""The slope leaves the weights alone this far above the least magnitude, which is about where most events lie."""
_MOST_KNOT_SPACING = 1.0
"""Knots further apart count as this far, so that sizes on another scale (counts, money) get a sensible prior."""

# The background's effects. Its rungs are the Gaussian shapes, and last the uniform part.
_RATE_OF_TYPE = 2.0
"""Each type's whole background. It is loose, since triggering may explain nearly all of a type or none of it."""
_UNIFORM_PART = 3.0
"""The uniform part, for all types. It may be anything from negligible to the whole background."""
_UNIFORM_PART_OF_TYPE = 0.5
"""How a type's uniform part differs from that. Only its few isolated events tell, so it is tight."""
_WIDTH_CURVE = 2.0
"""A smooth curve over the widths, for all types. Every event informs it, so it is loose."""
_WIDTH_ROUGHNESS = 1.0
"""Each shape on its own, so that hot spots of one size can single out their rung."""
_WIDTH_CURVE_OF_TYPE = 0.5
"""How a type's curve differs from the shared one: its hot spots may be somewhat tighter or wider."""
_OWN_ANCHORS = 2.0
"""One effect for anchors of the target's own type, which may say far more about its map than the others do."""
_OWN_ANCHORS_CURVE = 1.0
"""The curve over their widths: a type may repeat its own addresses, and share only districts with other types."""
_PAIR_OF_ANCHORS = 1.0
"""How much each type's anchors say about each other type's map. Pairs are many, so each gets one coefficient."""

_EXPECTED_BACKGROUND_SHARE = 0.6
"""Of a type's events, where the prior is centred: about what the expected offspring leave over."""
_EXPECTED_UNIFORM_SHARE = 0.03
"""Likewise for the uniform part, where it stands beside Gaussians: few events occur far from all others."""


def triggering_table(problem: Problem, ladders: Ladders) -> Table:
    """The weights ``w`` [target type, source class, rung]. Rungs run over the widths, and within each the delays."""
    classes = ladders.classes
    n_types = problem.n_types
    n_knots = max(len(classes.knots), 1)

    def term(groups: Floats, prior: TriggeringPrior) -> Term:
        return Term(groups, _triggering_patterns(ladders, prior))

    # Groups are [target type, source class, group].
    everything = np.ones((n_types, len(classes), 1))
    per_target = np.eye(n_types)[:, None, :] * everything

    terms = [term(everything, _SHARED)]
    if len(classes.knots):
        above_least = _above_least(classes)
        slope = everything * (above_least - _PIVOT_MAGNITUDE)[:, None]
        bends = everything * _smooth_curves(above_least, 1.0, _MAGNITUDE_LENGTH)
        terms.append(term(slope, _MAGNITUDE_SLOPE))
        terms.append(term(bends, _MAGNITUDE_BEND))
        if n_types > 1:
            terms.append(term(per_target * slope, _MAGNITUDE_SLOPE_BY_TARGET))
    if n_types > 1:
        terms.append(term(per_target, _TARGET_TYPE))
    if classes.n_types > 1:
        per_source = np.repeat(np.eye(n_types), n_knots, axis=0) * everything
        same_type = (per_target * per_source).sum(axis=2, keepdims=True)
        per_pair = (per_target[:, :, :, None] * per_source[:, :, None, :]).reshape(n_types, len(classes), -1)
        terms.append(term(per_source, _SOURCE_TYPE))
        terms.append(term(same_type, _SAME_TYPE))
        terms.append(term(per_pair, _PAIR_OF_TYPES))
    return Table.centred_on(_expected_triggering(problem, ladders), terms)


def with_context_terms(plain: Table, ladders: Ladders) -> Table:
    """The table for classes with a context. The ``plain`` terms come first, and treat all lulls alike."""
    divisions = ladders.classes.divisions
    plain_class = np.repeat(np.arange(len(divisions)), divisions)
    terms = [Term(term.groups[:, plain_class], term.patterns) for term in plain.terms]

    # Each class's lull, from -1 (busy) to 1 (quiet). A class that is not divided has none of these effects.
    is_divided = divisions[plain_class] > 1
    lull = np.concatenate([np.linspace(-1, 1, n_knots) for n_knots in divisions]) * is_divided
    bend = (lull**2 - np.mean(lull[is_divided] ** 2)) * is_divided
    magnitude = _above_least(ladders.classes)[plain_class] - _PIVOT_MAGNITUDE
    every_target = np.ones((len(plain.offset), 1, 1))
    for by_class, prior in ((lull, _LULL_SLOPE), (bend, _LULL_BEND), (lull * magnitude, _LULL_SLOPE_BY_MAGNITUDE)):
        terms.append(Term(every_target * by_class[:, None], _triggering_patterns(ladders, prior)))
    return Table(plain.offset[:, plain_class], terms)


def _above_least(classes: SourceClasses) -> Floats:
    """[plain class]: its magnitude above the first knot's."""
    spacing = min(classes.knots[1] - classes.knots[0], _MOST_KNOT_SPACING)
    return np.tile(np.arange(len(classes.knots)) * spacing, classes.n_types)


def _expected_triggering(problem: Problem, ladders: Ladders) -> Floats:
    """Offspring are shared among the types by frequency and evenly among the rungs, and grow with magnitude."""
    classes = ladders.classes
    if classes.n_types > 1:
        allowed = np.repeat(problem.allowed.T, max(len(classes.knots), 1), axis=1)
    else:
        allowed = np.repeat((problem.counts > 0)[:, None], len(classes), axis=1)
    per_rung = _EXPECTED_OFFSPRING * allowed * problem.counts[:, None] / len(problem.fit) / ladders.n_rungs
    if len(classes.knots):
        growth = np.exp(classes.inner_slope * (classes.knots - classes.knots[1]))  # 1 at the second knot
        per_rung = per_rung * np.tile(growth, classes.n_types)
    return per_rung[:, :, None] * np.ones(ladders.n_rungs)


def _triggering_patterns(ladders: Ladders, prior: TriggeringPrior) -> Floats:
    """[rung, pattern]. ``np.kron(a, b)`` multiplies every pattern over the widths by every one over the delays."""
    log_widths = _log_widths(ladders.covariances)
    log_delays = np.log(ladders.delays)
    every_width = np.ones((len(log_widths), 1))
    every_delay = np.ones((len(log_delays), 1))

    patterns = [np.full((ladders.n_rungs, 1), prior.level)]
    if prior.curves:
        over_widths = _smooth_curves(log_widths, prior.curves, _WIDTH_LENGTH, prior.roughness)
        over_delays = _smooth_curves(log_delays, prior.curves, _DELAY_LENGTH, prior.roughness)
        patterns.append(np.kron(over_widths, every_delay))
        patterns.append(np.kron(every_width, over_delays))
    if prior.surface:
        over_widths = _smooth_curves(log_widths, 1.0, _WIDTH_LENGTH * prior.surface_lengths)
        over_delays = _smooth_curves(log_delays, 1.0, _DELAY_LENGTH * prior.surface_lengths)
        surfaces = np.kron(over_widths, over_delays)
        matters = (surfaces**2).mean(axis=0) > _LEAST_SURFACE_VARIANCE
        patterns.append(prior.surface * surfaces[:, matters])
    if prior.tilt:
        width_line = (log_widths - log_widths.mean()) / _WIDTH_LENGTH
        delay_line = (log_delays - log_delays.mean()) / _DELAY_LENGTH
        patterns.append(prior.tilt * np.kron(width_line[:, None], every_delay))
        patterns.append(prior.tilt * np.kron(every_width, delay_line[:, None]))
    return np.hstack(patterns)


def background_table(problem: Problem, ladders: Ladders) -> Table:
    """The weights ``b`` [target type, anchor type, rung]. Rungs are the Gaussian shapes, and last the uniform part."""
    n_types = problem.n_types
    n_shapes = len(ladders.background_covariances)

    # Groups are [target type, anchor type, group].
    everything = np.ones((n_types, n_types, 1))
    per_target = np.eye(n_types)[:, None, :] * everything
    same_type = np.eye(n_types)[:, :, None]
    per_pair = np.eye(n_types**2).reshape(n_types, n_types, -1)

    # Patterns are [rung, pattern].
    every_rung = np.ones((n_shapes + 1, 1))
    uniform = np.zeros((n_shapes + 1, 1))
    uniform[-1] = 1.0
    gaussians = every_rung - uniform

    def curves(scale: float, roughness: float = 0.0) -> Floats:
        over_shapes = _smooth_curves(_log_widths(ladders.background_covariances), scale, _WIDTH_LENGTH, roughness)
        return np.pad(over_shapes, ((0, 1), (0, 0)))  # a row of zeros leaves the uniform part alone

    terms = [Term(per_target, np.hstack([_RATE_OF_TYPE * every_rung, _UNIFORM_PART_OF_TYPE * uniform]))]
    if n_shapes > 0:
        terms.append(Term(everything, np.hstack([_UNIFORM_PART * uniform, curves(_WIDTH_CURVE, _WIDTH_ROUGHNESS)])))
    if n_shapes > 0 and n_types > 1:
        terms.append(Term(same_type, np.hstack([_OWN_ANCHORS * gaussians, curves(_OWN_ANCHORS_CURVE)])))
        terms.append(Term(per_target, curves(_WIDTH_CURVE_OF_TYPE)))
        terms.append(Term(per_pair, _PAIR_OF_ANCHORS * gaussians))
    return Table.centred_on(_expected_background(problem, n_shapes), terms)


def _expected_background(problem: Problem, n_shapes: int) -> Floats:
    """The uniform part has no anchors. It is stored under anchor type 0, and is zero under the others."""
    shares = problem.counts / len(problem.fit)
    expected = np.zeros((problem.n_types, problem.n_types, n_shapes + 1))
    if n_shapes == 0:
        expected[:, 0, -1] = _EXPECTED_BACKGROUND_SHARE * shares
    else:
        expected[:, :, :-1] = _EXPECTED_BACKGROUND_SHARE * np.outer(shares, shares)[:, :, None] / n_shapes
        expected[:, 0, -1] = _EXPECTED_UNIFORM_SHARE * shares
    return expected


def _smooth_curves(positions: Floats, scale: float, length: float, roughness: float = 0.0) -> Floats:
    """[position, pattern]: patterns whose sum, with standard normal coefficients, is a Gaussian process.

        covariance(a, b) = scale^2 exp(-(a - b)^2 / (2 length^2)), plus roughness^2 on the diagonal

    The patterns are that matrix's eigenvectors, each times the square root of its eigenvalue.
    """
    correlation = np.exp(-0.5 * (np.subtract.outer(positions, positions) / length) ** 2)
    covariance = scale**2 * correlation + roughness**2 * np.eye(len(positions))
    variances, components = np.linalg.eigh(covariance)
    least_variance = 0.0 if roughness else _LEAST_VARIANCE_SHARE * variances.max()
    kept = variances > least_variance
    return components[:, kept] * np.sqrt(variances[kept])


def _log_widths(covariances: Floats) -> Floats:
    """The log of each Gaussian's geometric mean width. A determinant is the product of the two squared widths."""
    return np.log(np.linalg.det(covariances)) / 4
