"""Three models on the paper's three simulations, and the recovered against the true parameters."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hawkes_core.analysis.comparison.labels import TRUTH
from hawkes_core.analysis.comparison.score_gaps import event_scores
from hawkes_core.analysis.experiments import paper, verdicts
from hawkes_core.analysis.experiments.result import Design, Experiment, Findings
from hawkes_core.analysis.experiments.runs import Failure, Outcome, Run, Trial, fit_and_score, reseeded
from hawkes_core.analysis.experiments.verdicts import Claim, Gap
from hawkes_core.arrays import Floats
from hawkes_core.errors import HawkesError
from hawkes_core.model import HawkesModel
from hawkes_core.simulation import PRESETS, simulate

HAWKES = "rff-gd"
MODELS = {"poisson": "Poisson", "spatial-poisson": "Spatial Poisson", HAWKES: "Hawkes (RFF-GD)", TRUTH: "Truth"}
SIMULATIONS = {"paper-1": "1: no pattern", "paper-2": "2: hot spots", "paper-3": "3: triggering"}
_Groups = dict[tuple[str, str], list[Run]]


def _trials(design: Design) -> list[Trial]:
    return [
        Trial(simulation, HAWKES, reseeded(design.settings, repeat))
        for repeat in range(design.repeats)
        for simulation in SIMULATIONS
    ]


def _perform(trial: Trial) -> Outcome:
    """One job fits all the models to one simulated catalogue, so their scores always come in matching sets."""
    simulation = simulate(str(trial.group), seed=trial.settings.seed)
    runs = []
    try:
        for method in [method for method in MODELS if method != TRUTH]:
            run, result = fit_and_score(simulation.catalogue, trial._replace(method=method))
            runs.append(replace(run, parameters=_parameters(result.model, result.background_rate)))
    except HawkesError as error:
        return Failure(trial, str(error))
    spans = result.split.fit, result.split.validation, result.split.test
    train, validation, test = (event_scores(simulation.model, simulation.catalogue, span) for span in spans if span)
    means = float(train.mean()), float(validation.mean()), float(test.mean())
    return (*runs, Run(trial._replace(method=TRUTH), *means, validation, test))


def _parameters(model: HawkesModel, background_rates: Floats) -> dict[str, float]:
    if model.triggering is None:
        return {}
    names = model.type_names
    found = {}
    for label, matrix in (("Excitation", model.excitation), ("Decay", model.decay)):
        for (source, target), value in np.ndenumerate(np.asarray(matrix)):
            found[f"{label} {names[source]} → {names[target]}"] = float(value)
    for axis, variance in zip("xy", np.diag(model.triggering.covariances[0]), strict=True):
        found[f"Triggering variance {axis}"] = float(variance)
    return found | {f"Background rate {n}": float(rate) for n, rate in zip(names, background_rates, strict=True)}


def _conclude(design: Design, runs: Sequence[Run]) -> Findings:
    groups = verdicts.grouped(runs)
    rows = []
    printed = []
    done = [simulation for simulation in SIMULATIONS if (simulation, HAWKES) in groups]
    for simulation in done:
        for method in MODELS:
            row = {"simulation": simulation, "method": method}
            lead = {} if method == HAWKES else _gap(groups, simulation, method, HAWKES).columns()
            if method != TRUTH:
                printed.append(row | paper.SIMULATIONS[simulation][method]._asdict())
            if method not in (HAWKES, TRUTH):
                lead["paper_gap"] = _paper_gap(simulation, method, HAWKES)
            rows.append(row | verdicts.summary(groups[simulation, method]) | lead)
    tables = {"scores": pd.DataFrame(rows)}
    claims = list(_claims(groups, done))
    finding = "The simulation with triggering has not been run."
    if "paper-3" in done:
        tables["recovery"], recovery = _recovery(groups["paper-3", HAWKES])
        claims.append(recovery)
        gap = _gap(groups, "paper-3", "spatial-poisson", HAWKES)
        errors = tables["recovery"]["error"].abs()
        outcome = "ties with" if gap.tie else "beats" if gap.value > 0 else "loses to"
        finding = (
            f"Where events trigger each other, the Hawkes model {outcome} spatial Poisson (a gap of "
            f"{abs(gap.value):.2f} nats per event). Its mean estimates miss by up to {errors.max():.0%}."
        )
    notes = (
        "Each repeat simulates new events and fits all three models to them. A gap is a model's test NLL minus the "
        "Hawkes model's on the same events, with a 95% interval over the repeats.",
        "A claim that something is small is held to the largest such figure in the paper's own tables, and is "
        "undecided while an interval straddles that.",
        "The paper's third excitation matrix explodes, so it is divided by 4 here, and its background cannot be "
        "simulated, so fixed hot spots stand in. Gaps can match the paper's in sign, but need not in size.",
        paper.SCALING,
    )
    return Findings(finding, tables | {"paper": pd.DataFrame(printed)}, claims, notes)


def _gap(groups: _Groups, simulation: str, method: str, other: str) -> Gap:
    runs = groups[simulation, method]
    others = groups[simulation, other]
    if len(runs) == 1:
        return verdicts.score_gap(runs, others)
    return verdicts.mean_of([run.test_nll - match.test_nll for run, match in zip(runs, others, strict=True)])


def _paper_gap(simulation: str, method: str, other: str) -> float:
    printed = paper.SIMULATIONS[simulation]
    return round(printed[method].test_nll - printed[other].test_nll, 2)


def _claims(groups: _Groups, done: list[str]) -> Iterator[Claim]:
    baselines = [("poisson", HAWKES), ("spatial-poisson", HAWKES)]
    statements = {
        "paper-1": ("With no pattern, the three models score alike", baselines),
        "paper-2": ("With hot spots, Poisson falls behind", [("poisson", "spatial-poisson"), ("poisson", HAWKES)]),
        "paper-3": ("With triggering, Hawkes beats both others", baselines),
    }
    for simulation in done:
        statement, pairs = statements[simulation]
        found = [_gap(groups, simulation, *pair) for pair in pairs]
        printed = [_paper_gap(simulation, *pair) for pair in pairs]
        verdict = verdicts.is_within(found, max(printed)) if simulation == "paper-1" else verdicts.is_positive(*found)
        here = [f"{MODELS[a]} minus {MODELS[b]}: {gap.text()}" for (a, b), gap in zip(pairs, found, strict=True)]
        yield Claim(statement, verdict, "; ".join(here), "; ".join(f"{gap:+.2f}" for gap in printed))
    found = [_overfit(groups[name, HAWKES], groups[name, TRUTH]) for name in done]
    margin = max(abs(row[HAWKES].test_nll - row[HAWKES].train_nll) for row in paper.SIMULATIONS.values())
    largest = max(found, key=lambda gap: abs(gap.value))
    yield Claim(
        "Hawkes scores about as well on test as on training events",
        verdicts.is_within(found, margin),
        f"Test minus training, beyond the truth's own, at most: {largest.text()}",
        f"At most {margin:.2f}",
    )


def _overfit(runs: list[Run], truths: list[Run]) -> Gap:
    """Test minus training score. The true model's own difference is pure chance, so taking it off removes noise."""
    pairs = zip(runs, truths, strict=True)
    return verdicts.mean_of([(run.test_nll - run.train_nll) - (true.test_nll - true.train_nll) for run, true in pairs])


def _recovery(runs: list[Run]) -> tuple[pd.DataFrame, Claim]:
    rows = []
    errors = {}
    truth = PRESETS["paper-3"].specification.model()
    for name, true in _parameters(truth, truth.background.rates).items():
        found = [run.parameters.get(name, 0.0) for run in runs]
        error = np.mean(found) / true - 1
        paper_true, paper_estimate = paper.RECOVERY.get(name, (np.nan, np.nan))
        rows.append(
            {"parameter": name, "true": true, "estimate": np.mean(found), "estimate_sd": verdicts.spread(found)}
            | {"error": error, "paper_true": paper_true, "paper_estimate": paper_estimate}
            | {"paper_error": paper_estimate / paper_true - 1}
        )
        if name in paper.RECOVERY:
            errors[name] = verdicts.mean_of([value / true - 1 for value in found])
    table = pd.DataFrame(rows)
    worst = max(errors, key=lambda name: abs(errors[name].value))
    margin = float(table["paper_error"].abs().max())
    return table, Claim(
        "The triggering parameters are recovered",
        verdicts.is_within(list(errors.values()), margin),
        f"Largest error, in percent: {Gap(*(100 * end for end in errors[worst])).text(0)} for {worst}",
        f"At most {margin:.0%}",
    )


SYNTHETIC = Experiment(
    "synthetic",
    "Simulations",
    "Fits Poisson, spatial Poisson and Hawkes models to the paper's three simulations, where the truth is known.",
    10,
    _trials,
    lambda design: _perform,
    _conclude,
    needs_events=False,
    unit="simulations",
)
