"""The ETAS model of seismology (epidemic-type aftershock sequence), fitted by stochastic declustering.

    lambda(t, s) = nu u(s) + sum over t_j < t of kappa(m_j) g(t - t_j) f(s - s_j; m_j)

    kappa(m) = A exp(alpha (m - m_0))                               the offspring of an event of magnitude m
    g(t)     = (p - 1) / c (1 + t / c)^-p                           Omori's law for their delays
    f(s; m)  = a round Gaussian of variance d exp(alpha (m - m_0))  their offsets

``m_0`` is the least fitted magnitude, and ``u`` is the shape of the background. Read :mod:`.parameters` for the six
numbers, :mod:`.likelihood` for their likelihood given ``u``, and :mod:`.stochastic_declustering` for the rounds that
estimate ``u``. :mod:`.omori_law` has the integrals of ``g``.
"""
