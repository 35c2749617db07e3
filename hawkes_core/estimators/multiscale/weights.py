"""The rungs' weights as smooth, log-linear functions of a few coefficients.

Every coefficient has a standard normal prior, and a term's matrices are scaled to say how far it may move a log
weight. So a small catalogue gets nearly one separable shape, and a large one may bend it by type and magnitude.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hawkes_core.arrays import Floats
from hawkes_core.estimators.multiscale.ladders import Ladders
from hawkes_core.estimators.problem import Problem
from hawkes_core.model.time_factor import HOURS_PER_WEEK

Term = tuple[Floats, Floats]


@dataclass(frozen=True)
class Table:
    """Log weights [target type, source, rung]: an offset plus, per term, ``rows @ coefficients @ rungs.T``.

    A term's ``rows`` is [target, source, p] and its ``rungs`` [rung, q]. An offset of -inf fixes a weight at zero.
    """

    offset: Floats
    terms: Sequence[Term]

    def __len__(self) -> int:
        return sum(rows.shape[2] * rungs.shape[1] for rows, rungs in self.terms)

    def weights(self, coefficients: Floats) -> Floats:
        logs, first = np.zeros(self.offset.shape), 0
        for rows, rungs in self.terms:
            stop = first + rows.shape[2] * rungs.shape[1]
            logs += rows @ (coefficients[first:stop].reshape(rows.shape[2], -1) @ rungs.T)
            first = stop
        return np.exp(logs.clip(-60, 25) + self.offset)

    def pull_back(self, by_log: Floats) -> Floats:
        """From derivatives by the log weights to those by the coefficients."""
        flat = by_log.reshape(-1, by_log.shape[2])
        parts = [rows.reshape(len(flat), -1).T @ (flat @ rungs) for rows, rungs in self.terms]
        return np.concatenate([np.empty(0), *parts], axis=None)

    def pull_back_each(self, by_log: Floats, target: int) -> Floats:
        """:meth:`pull_back` for each of some events of one type: [event, source, rung] to [event, coefficient]."""
        flat, count = by_log.reshape(-1, by_log.shape[2]), len(by_log)
        parts = [rows[target].T @ (flat @ rungs).reshape(count, by_log.shape[1], -1) for rows, rungs in self.terms]
        return np.hstack([np.empty((count, 0)), *(part.reshape(count, -1) for part in parts)])


def triggering_table(problem: Problem, ladders: Ladders) -> Table:
    """Rungs run over widths, then delays."""
    classes, (n_widths, n_classes, n_delays), n_types = ladders.classes, ladders.shape, problem.n_types
    log_delay, log_width = np.log(ladders.delays), np.log(np.linalg.det(ladders.covariances)) / 4
    any_width, any_delay, flat = np.ones((n_widths, 1)), np.ones((n_delays, 1)), np.ones((n_widths * n_delays, 1))

    def by_rung(size: float, rough: float) -> Floats:
        widths = _smooth(log_width, size, 1.5, rough)
        delays = _smooth(log_delay, size, 4.0, rough)
        return np.hstack([np.kron(widths, any_delay), np.kron(any_width, delays)])

    def surface(size: float, longer: float) -> Floats:
        both = np.kron(_smooth(log_width, 1, 1.5 * longer), _smooth(log_delay, 1, 4.0 * longer))
        return size * both[:, (both**2).mean(axis=0) > 0.015]

    shared = np.ones((n_types, n_classes, 1))
    terms = [(shared, np.hstack([4 * flat, by_rung(3.0, 1.0), surface(1.0, 1.0)]))]
    n_knots = max(len(classes.knots), 1)
    target = np.eye(n_types)[:, None, :] * shared
    if len(classes.knots):
        position = np.tile(np.arange(n_knots) * min(classes.knots[1] - classes.knots[0], 1.0), classes.n_types)
        slope, bend = shared * (position - 0.5)[:, None], shared * _smooth(position, 1, 1.5)
        terms += [
            (slope, np.hstack([0.7 * flat, by_rung(0.7, 0), surface(0.3, 1.0)])),
            (bend, np.hstack([0.4 * flat, by_rung(0.4, 0)])),
        ]
        if n_types > 1:
            terms.append((target * slope, 0.2 * flat))
    allowed = (problem.counts > 0)[:, None] * np.ones(n_classes)
    if n_types > 1:
        terms.append((target, np.hstack([0.7 * flat, surface(0.3, 2.0)])))
    if classes.n_types > 1:
        source = np.repeat(np.eye(n_types), n_knots, axis=0) * shared
        pair = (target[..., None] * source[:, :, None, :]).reshape(n_types, n_classes, -1)
        tilts = np.stack(
            [np.repeat(_centred(log_width), n_delays) / 1.5, np.tile(_centred(log_delay), n_widths) / 4], 1
        )
        terms += [
            (source, np.hstack([0.7 * flat, surface(0.3, 2.0)])),
            ((target * source).sum(axis=2, keepdims=True), np.hstack([2 * flat, by_rung(1.0, 0)])),
            (pair, np.hstack([flat, tilts])),
        ]
        allowed = np.repeat(problem.allowed.T, n_knots, axis=1)
    expected = 0.3 * allowed * problem.counts[:, None] / len(problem.fit) / len(flat)
    if len(classes.knots):
        expected = expected * np.tile(np.exp(classes.inner_slope * (classes.knots - classes.knots[1])), classes.n_types)
    return Table(_log(expected[..., None] * flat.T), terms)


def background_table(problem: Problem, ladders: Ladders) -> Table:
    """Sources are the anchors' types and rungs their shapes. The last rung is uniform, and only source 0 has it."""
    n_types, n_shapes, shares = problem.n_types, len(ladders.background_covariances), problem.counts / len(problem.fit)
    expected = np.zeros((n_types, n_types, n_shapes + 1))
    expected[..., :-1] = 0.6 * np.outer(shares, shares)[..., None] / max(n_shapes, 1)
    expected[:, 0, -1] = (0.03 if n_shapes else 0.6) * shares
    shared, uniform = np.ones((n_types, n_types, 1)), np.eye(n_shapes + 1)[:, -1:]
    target = np.eye(n_types)[:, None, :] * shared
    terms = [(target, np.hstack([2 * np.ones_like(uniform), 0.5 * uniform]))]
    if n_shapes:
        log_width, kernel = np.log(np.linalg.det(ladders.background_covariances)) / 4, 1 - uniform

        def by_shape(size: float, rough: float) -> Floats:
            return np.pad(_smooth(log_width, size, 1.5, rough), ((0, 1), (0, 0)))

        terms.append((shared, np.hstack([3 * uniform, by_shape(2.0, 1.0)])))
        if n_types > 1:
            pair = np.eye(n_types**2).reshape(n_types, n_types, -1)
            terms += [
                (np.eye(n_types)[..., None], np.hstack([2 * kernel, by_shape(1.0, 0)])),
                (target, by_shape(0.5, 0)),
                (pair, kernel),
            ]
    return Table(_log(expected), terms)


def rhythm_table(problem: Problem, detail: int) -> Table:
    """Rungs are the hours of the week. ``detail`` is 0 for no rhythm, 1 for smooth days, and 2 for everything.

    Every detail has the same coefficients, some unused. There are none where the times are too coarse or too short.
    """
    step, duration = problem.limits.min_delay, problem.fit.duration
    possible = problem.settings.rhythm == "auto" and 3 <= duration < 1e6
    by_hour, by_day = possible and step <= 1 / 12, possible and step <= 1.01 and duration >= 14
    angle = np.outer((np.arange(24) + 0.5) * np.pi / 12, np.arange(1, 5))
    waves = np.hstack([np.cos(angle), np.sin(angle)]) * np.tile(0.6 / np.arange(1, 5) ** 2, 2)
    hours, days, every_day = np.eye(24) - 1 / 24, np.eye(7) - 1 / 7, np.ones((7, 1))
    parts = [
        np.kron(every_day, waves) * (by_hour and detail > 0),
        np.kron(every_day, 0.2 * hours) * (by_hour and detail > 1),
        np.kron(0.2 * days, np.ones((24, 1))) * (by_day and detail > by_hour),
        np.kron(days, 0.25 * waves[:, [0, 4]]) * (by_hour and by_day and detail > 1),  # weekends move the hours
    ]
    terms = []
    if by_hour or by_day:
        terms.append((np.ones((problem.n_types, 1, 1)), np.hstack(parts)))
        if problem.n_types > 1:
            terms.append((np.eye(problem.n_types)[:, None, :], 0.5 * np.hstack(parts)))
    return Table(np.zeros((problem.n_types, 1, HOURS_PER_WEEK)), terms)


def _smooth(position: Floats, size: float, length: float, rough: float = 0.0) -> Floats:
    """Columns whose standard normal sum is a curve of this size and length scale, plus independent noise."""
    bell = np.exp(-0.5 * (np.subtract.outer(position, position) / length) ** 2)
    values, vectors = np.linalg.eigh(size**2 * bell + rough**2 * np.eye(len(position)))
    keep = values > (0.0 if rough else 0.01 * values[-1])
    return vectors[:, keep] * np.sqrt(values[keep])


def _centred(values: Floats) -> Floats:
    return values - values.mean()


def _log(values: Floats) -> Floats:
    return np.log(values, out=np.full(values.shape, -np.inf), where=values > 0)
