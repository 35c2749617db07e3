"""What a user can set about a fit. To add a setting, declare it here and use it: the front ends follow."""

from dataclasses import dataclass
from typing import Literal

from hawkes_core.declarations.fields import declarations, declare, documented
from hawkes_core.declarations.values import Choice, Covariates, Moment, Number, Switch, TypePairs, Whole
from hawkes_core.errors import HawkesError
from hawkes_core.events import Catalogue, Split, split_catalogue

# The columns of the form on the Fit page.
SPANS = "Spans"
MODEL = "Model"
TRAINING = "Training"
FEATURES = "Random features (RFF-GD)"


@documented
@dataclass(frozen=True, kw_only=True)
class FitSettings:
    """Settings shared by all methods; each reads those that apply to it. None lets the data or the method decide."""

    fit_start: str | float | None = declare(
        None,
        Moment(),
        label="Fit from",
        help="Events before this time are history: they can trigger later ones, but are not fitted.",
        section=SPANS,
        automatic="the first event",
    )
    test_start: str | float | None = declare(
        None,
        Moment(),
        label="Test from",
        help="Events from this time on are kept for the test score, and the last tenth before it for validation.",
        section=SPANS,
        automatic="the last 20%",
    )
    all_data: bool = declare(
        False,
        Switch(),
        label="All data",
        help="Fit every event, for maps and forecasts. There is then no validation or test score.",
        section=None,  # the page has a button to refit on all data
    )
    zero_excitation: tuple[tuple[str, str], ...] = declare(
        (),
        TypePairs(),
        label="Pairs without triggering",
        help="Fix the excitation from one type to another at zero, where you know that there is none.",
        section=SPANS,
    )

    background: Literal["kernel", "uniform"] = declare(
        "kernel",
        Choice({"kernel": "Hot spots", "uniform": "Uniform"}),
        label="Background",
        help="The background has hot spots learned from the events, or is uniform: the same everywhere, or "
        "with covariates decided by them alone.",
        section=MODEL,
    )
    covariates: tuple[str, ...] = declare(
        (),
        Covariates(),
        label="Covariates",
        help="Columns of numbers in the layer of areas that drive the background rate, log-linearly. "
        "log(NAME) takes the logarithm of a column, which suits densities and incomes.",
        section=MODEL,
        flag="--covariate",
    )
    level: Literal["auto", "steady", "changing"] = declare(
        "auto",
        Choice({"auto": "Where the events show it", "steady": "Steady, as in the paper", "changing": "Always"}),
        label="Changing background",
        help="Let the background's level follow the recent rate of events, with a yearly season and a weekly rhythm "
        "where the events show them. A steady background takes every trend and season for triggering.",
        section=MODEL,
        in_old_projects={1: "steady"},
    )
    rhythm: Literal["auto", "off"] = declare(
        "auto",
        Choice({"auto": "Where it helps", "off": "Off"}),
        label="Weekly rhythm",
        help="Let the background follow the hour and the weekday, where the events show that it does.",
        section=MODEL,
    )
    min_scale: float | None = declare(
        None,
        Number(0.0, 1e12, is_length=True),
        label="Narrowest kernel",
        help="No kernel may be narrower than this, in km or the file's own unit. "
        "It stops repeated places from passing for very tight clusters.",
        section=MODEL,
        automatic="from the data",
    )
    isotropic: bool = declare(
        False,
        Switch(),
        label="Round kernels",
        help="Make triggering reach equally far in all directions.",
        section=MODEL,
    )
    edge_correction: bool = declare(
        True,
        Switch(),
        label="Allow for the edges",
        help="Allow in training for offspring that fall outside the window. Without this, training integrates over "
        "the whole plane as the paper does, and excitation comes out low. Scores are exact either way.",
        section=MODEL,
    )

    seed: int = declare(
        0,
        Whole(0, 2**63 - 1),
        label="Seed",
        help="The seed of every random choice. The same seed gives the same fit; another shows how much is chance.",
        section=TRAINING,
    )
    steps: int | None = declare(
        None,
        Whole(1, 100_000),
        label="Most steps",
        help="The most steps that the optimiser may take. Raise it if a fit warns that it had not settled.",
        section=TRAINING,
        automatic="each method's own",
    )
    patience: int = declare(
        10,
        Whole(1, 100_000),
        label="Patience",
        help="Gradient descent stops after this many checks without a better validation score.",
        section=TRAINING,
    )

    features: int = declare(
        60,
        Whole(2, 5000),
        label="Features (D)",
        help="The number of random features, the paper's D. More follow the kernel more closely, and take longer.",
        section=FEATURES,
    )
    learning_rate: float | None = declare(
        None,
        Number(1e-6, 10.0),
        label="Learning rate",
        help="The size of a step of gradient descent, the paper's eta, in the logarithm of a parameter.",
        section=FEATURES,
        automatic="automatic",
    )
    batch_size: int | None = declare(
        None,
        Whole(8, 1_000_000),
        label="Batch size",
        help="The number of events used for each step of gradient descent.",
        section=FEATURES,
        automatic="automatic",
    )
    softplus_scale: float = declare(
        0.01,
        Number(1e-6, 100.0),
        label="Softplus scale (s)",
        help="The paper's s, in the function that keeps parameters positive.",
        section=FEATURES,
    )

    def __post_init__(self) -> None:
        for name, declaration in declarations(self).items():
            value = getattr(self, name)
            try:
                object.__setattr__(self, name, declaration.convert(value))
            except ValueError:
                wanted = declaration.accepts.wanted
                raise HawkesError(f"The setting {name} is {value!r}, but it must be {wanted}.") from None

    def split(self, catalogue: Catalogue) -> Split:
        """The spans of ``catalogue`` that these settings fit, validate and test on."""
        return split_catalogue(catalogue, fit_start=self.fit_start, test_start=self.test_start, all_data=self.all_data)
