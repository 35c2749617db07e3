"""Whether a model describes the events."""

from hawkes_core.analysis.residuals.diagnosis import Diagnosis, diagnose, diagnose_model, residual_ks_p

__all__ = ["Diagnosis", "diagnose", "diagnose_model", "residual_ks_p"]
