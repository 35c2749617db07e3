"""Runs inside another package's environment: events as JSON in, its estimate and its time as JSON out."""

import json
import sys
import time
from typing import Any

import numpy as np


def with_bstpp(events: dict[str, Any]) -> dict[str, float]:
    """300 steps of variational inference. It rescales time to run from 0 to 50."""
    import pandas as pd
    from bstpp.main import Hawkes_Model
    from numpyro import distributions

    priors = {
        "a_0": distributions.Normal(3, 1),
        "alpha": distributions.Beta(2, 2),
        "beta": distributions.HalfNormal(0.1),
        "sigmax_2": distributions.HalfNormal(0.005),
    }
    began = time.perf_counter()
    unit = events["end"] / 50
    table = pd.DataFrame({"T": events["t"], "X": events["x"], "Y": events["y"]})
    model = Hawkes_Model(table, np.array([[0.0, 1.0], [0.0, 1.0]]), events["end"], cox_background=False, **priors)
    model.run_svi(num_steps=300, lr=0.1, plot_loss=False)
    found = {name: float(np.median(model.samples[name])) for name in priors}
    return {
        "seconds": time.perf_counter() - began,
        "rate": float(np.exp(found["a_0"])) / unit,
        "excitation": found["alpha"],
        "decay": 1 / (found["beta"] * unit),
        "variance": found["sigmax_2"],
    }


def with_the_hawkes_package(events: dict[str, Any]) -> dict[str, float]:
    """Maximum likelihood, with the fewest quadrature nodes that let its width go below the truth."""
    from hawkes_package import Rectangle, inference

    began = time.perf_counter()
    model = inference.spatio_temporal_model(Rectangle(1.0, 1.0, origin=[0, 0]), n_quad=80, edge_correction="none")
    history = inference.History(np.array(events["t"]), np.array([events["x"], events["y"]]), 0.0, end=events["end"])
    likelihood = inference.SpatioTemporalLogLikelihood(model, homogeneous=False)
    rate, jump, decay, width = inference.fit_mle(likelihood, history, [1.2, 0.4, 1.0, 0.04]).theta.tolist()
    seconds = time.perf_counter() - began
    return {"seconds": seconds, "rate": rate, "excitation": jump / decay, "decay": decay, "variance": width**2}


if __name__ == "__main__":
    print(json.dumps((with_bstpp if sys.argv[1] == "bstpp" else with_the_hawkes_package)(json.load(sys.stdin))))
