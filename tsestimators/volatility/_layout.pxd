# cython: language_level=3

cdef enum:
    NORMAL, STUDENT, SKEWED, GED

cdef enum:
    NO_PREMIUM, IN_VARIANCE, IN_VOLATILITY


# The sizes of a model, and where each group begins in its vector of parameters.
cdef struct Layout:
    Py_ssize_t n_mean, n_ar, n_ma, n_offsets, p, o, q
    Py_ssize_t ar, ma, premium, offsets, alpha, gamma, beta, shape, size
    Py_ssize_t lead  # the longest lag; every row of a Track has that many entries before step 0
    int in_mean, dist
    bint is_log
    double lowest, highest  # of a level that is a logarithm


# A row per quantity, and an entry per step.
cdef struct Track:
    double* u  # y less its mean and regressors
    double* w  # what drives their ARMA model: the premium plus the shock
    double* sizes  # the news that alpha weighs
    double* signs  # the news that gamma weighs
    double* levels  # the variance, or its logarithm
    double* h  # the variance
    double* e  # the shock
