"""The ETAS model of seismology, fitted by stochastic declustering."""
