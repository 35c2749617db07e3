"""All-pairs versions of the fast sums and of the score, written from the formulas. They share no code with them."""

import numpy as np
from scipy import special, stats

_NODES, _WEIGHTS = special.roots_legendre(400)


def pair_sums(sources, queries, whiten, rates, both_ways=False):
    """[kind, decay, query, (value, lag, pp, pq, qq)]"""
    dt = queries.t[:, None] - sources.t
    p, q = np.moveaxis(np.stack([queries.x[:, None] - sources.x, queries.y[:, None] - sources.y], -1) @ whiten, -1, 0)
    counted = (dt != 0) if both_ways else (dt > 0)
    out = np.zeros((*rates.shape[:2], len(queries.t), 5))
    for kind, decay in np.ndindex(rates.shape[:2]):
        terms = np.exp(-rates[kind, decay][queries.group][:, None] * np.abs(dt) - (p * p + q * q) / 2)
        terms = terms * sources.weight * (sources.kind == kind) * counted
        out[kind, decay] = np.stack([(terms * f).sum(axis=1) for f in (1, dt, p * p, p * q, q * q)], axis=1)
    return out


def rectangle_mass(x, y, bounds, covariance):
    """Gauss-Legendre over x of the exact conditional mass in y."""
    sx, slope = np.sqrt(covariance[0, 0]), covariance[0, 1] / covariance[0, 0]
    rest = np.sqrt(covariance[1, 1] - slope * covariance[0, 1])
    low, high = np.maximum(bounds[0] - x, -9 * sx)[:, None], np.minimum(bounds[2] - x, 9 * sx)[:, None]
    dx = low + (high - low) * (_NODES + 1) / 2
    centre = y[:, None] + slope * dx
    inside = special.ndtr((bounds[3] - centre) / rest) - special.ndtr((bounds[1] - centre) / rest)
    return (stats.norm.pdf(dx, 0, sx) * inside * _WEIGHTS * (high - low) / 2).sum(axis=1)


def _densities(targets, sources, covariance):
    offsets = np.stack([targets.x[:, None] - sources.x, targets.y[:, None] - sources.y], axis=-1)
    return stats.multivariate_normal([0, 0], covariance).pdf(offsets)


def paper_score(events, fit, span, k_mu, eps, sigma_mu, k, w, sigma):
    """The negative log-likelihood per event of a span, with a fitted event's own tenth left out."""
    anchors, scored, area, bounds = (
        events.select(fit.events),
        events.select(span.events),
        events.window.area,
        events.window.bounds,
    )
    tenth = np.minimum((10 * (anchors.t - fit.start) / fit.duration + 1e-7).astype(int), 9)
    weight = np.ones((len(scored), len(anchors)))
    if span == fit:
        weight = 1.0 * (tenth[:, None] != tenth)
        for kind in np.unique(anchors.types):
            mine = anchors.types == kind
            weight[:, mine] *= mine.sum() / weight[:, mine].sum(axis=1, keepdims=True)
    shape = (1 - eps) * weight * _densities(scored, anchors, sigma_mu) + eps / area
    background = (k_mu[anchors.types][:, scored.types].T * shape).sum(axis=1) / fit.duration
    dt = scored.t[:, None] - events.t
    size, rate = k[events.types][:, scored.types].T, w[events.types][:, scored.types].T
    triggered = (size * rate * np.exp(-rate * np.abs(dt)) * _densities(scored, events, sigma) * (dt > 0)).sum(axis=1)

    inside = (1 - eps) * rectangle_mass(anchors.x, anchors.y, bounds, sigma_mu) + eps
    expected = span.duration / fit.duration * inside @ k_mu[anchors.types].sum(axis=1)
    since, until = (np.maximum(edge - events.t, 0)[:, None] for edge in (span.start, span.end))
    released = k[events.types] * (np.exp(-w[events.types] * since) - np.exp(-w[events.types] * until))
    expected += rectangle_mass(events.x, events.y, bounds, sigma) @ released.sum(axis=1)
    return (expected - np.log(background + triggered).sum()) / len(span)


def differences(function, vector, step=1e-5):
    """Central finite differences."""
    return np.array([(function(vector + h) - function(vector - h)) / (2 * step) for h in step * np.eye(len(vector))])


def time_factor(factor, t, types):
    """The rhythm of the hour, times the season of the 73rd of the year, times the level of the bin."""
    values = np.ones(len(t))
    if factor.rhythm is not None:
        values *= factor.rhythm[np.floor(t % 7 * 24).astype(int), types]
    if factor.season is not None:
        values *= factor.season[np.floor(t / 365.2425 % 1 * 73).astype(int), types]
    if factor.level is not None:
        bins = np.floor((t - factor.level.start) / factor.level.bin_width + 1e-8).astype(int)
        values *= factor.level.values[bins.clip(0, len(factor.level.values) - 1), types]
    return values


def changing_score(model, events, fit, span):
    """As :func:`paper_score`, for a background with weighted anchors, several widths and a factor in time."""
    scored = events.select(span.events)
    bounds = events.window.bounds
    background = model.background
    steady = background.uniform[scored.types] / events.window.area
    rates = background.uniform.copy()
    if (anchors := background.anchors) is not None:

        def tenth(t):
            return np.where(t > fit.end, -1, np.minimum((10 * (t - fit.start) / fit.duration + 1e-7).astype(int), 9))

        weight = anchors.weight * (tenth(scored.t)[:, None] != tenth(anchors.t))
        for anchor_type in np.unique(anchors.kind):
            mine = anchors.kind == anchor_type
            weight[:, mine] *= anchors.weight[mine].sum() / weight[:, mine].sum(axis=1, keepdims=True)
        for covariance, amplitude in zip(background.covariances, background.amplitude, strict=True):
            sizes = amplitude[anchors.kind]
            steady += (sizes[:, scored.types].T * weight * _densities(scored, anchors, covariance)).sum(axis=1)
            rates += (anchors.weight * rectangle_mass(anchors.x, anchors.y, bounds, covariance)) @ sizes

    factor = model.time_factor(events)
    nodes = span.start + span.duration * (np.arange(1_000_000) + 0.5) / 1_000_000
    mean_factor = [time_factor(factor, nodes, np.full(len(nodes), index)).mean() for index in range(len(rates))]
    expected = span.duration * rates @ mean_factor

    size = model.excitation[events.types]
    rate = model.decay[events.types]
    covariance = model.triggering.covariances[0]
    delay = scored.t[:, None] - events.t
    in_time = rate[:, scored.types].T * np.exp(-rate[:, scored.types].T * np.abs(delay)) * (delay > 0)
    triggered = (size[:, scored.types].T * in_time * _densities(scored, events, covariance)).sum(axis=1)
    since, until = (np.maximum(edge - events.t, 0)[:, None] for edge in (span.start, span.end))
    released = size * (np.exp(-rate * since) - np.exp(-rate * until))
    expected += rectangle_mass(events.x, events.y, bounds, covariance) @ released.sum(axis=1)
    intensity = steady * time_factor(factor, scored.t, scored.types) + triggered
    return (expected - np.log(intensity).sum()) / len(span)
