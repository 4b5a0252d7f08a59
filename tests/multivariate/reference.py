"""Each family's covariances as a plain loop over days, written from the papers and not from our code."""

import numpy as np
from scipy import special, stats


def matrix(p, stem, rows, columns=None):
    """Entries that are not named come from across the diagonal, or are zero."""
    columns = columns or rows
    return np.array(
        [
            [p.get(f"{stem}_{i}_{j}", p.get(f"{stem}_{j}_{i}", 0.0)) for j in range(1, columns + 1)]
            for i in range(1, rows + 1)
        ]
    )


def vector(p, stem, n):
    return np.array([p[f"{stem}_{i}"] for i in range(1, n + 1)])


def backcast(e):
    recent = sum(0.3 * 0.7**j * np.outer(row, row) for j, row in enumerate(e[:150]))
    return 0.7 ** len(e) * e.T @ e / len(e) + recent


def linear_step(family, p, n):
    """Tomorrow's covariance from today's outer product and today's covariance."""
    m, upper = matrix(p, "m", n), np.triu_indices(n)
    if family == "ewma":
        return lambda ee, h: (1 - p["decay"]) * ee + p["decay"] * h
    if family == "scalar-bekk":
        return lambda ee, h: m + p["alpha1"] * ee + p["beta1"] * h
    if family == "factor":
        k = sum(name.startswith("alpha1_") for name in p)
        parts = list(
            zip(
                matrix(p, "loading", n, k).T,
                matrix(p, "weight", n, k).T,
                vector(p, "alpha1", k),
                vector(p, "beta1", k),
            )
        )
        return lambda ee, h: (
            m + sum(np.outer(b, b) * (alpha * w @ ee @ w + beta * w @ h @ w) for b, w, alpha, beta in parts)
        )
    a, b = (matrix(p, stem, len(upper[0]) if family == "vech" else n) for stem in ("a1", "b1"))
    if family == "diagonal-vech":
        return lambda ee, h: m + a * ee + b * h
    if family != "vech":
        return lambda ee, h: m + a.T @ ee @ a + b.T @ h @ b

    def step(ee, h):
        half = np.zeros((n, n))
        half[upper] = a @ ee[upper] + b @ h[upper]
        return m + half + np.triu(half, 1).T

    return step


def _linear(family, p, e):
    step = linear_step(family, p, e.shape[1])
    h = ee = backcast(e)
    for row in e:
        h, ee = step(ee, h), np.outer(row, row)
        yield h


def t_quantiles(u, nu):
    return stats.t.ppf(u, nu) * np.sqrt((nu - 2) / nu)


def _mixed(family, p, e):
    n = e.shape[1]
    z, alpha, beta = matrix(p, "loading", n), vector(p, "alpha1", n), vector(p, "beta1", n)
    factors = np.linalg.solve(z, e.T).T
    h = squares = backcast(factors).diagonal()
    for f in factors:
        h, squares = 1 - alpha - beta + alpha * squares + beta * h, f * f
        yield z @ np.diag(h) @ z.T


def _correlated(family, p, e):
    n = e.shape[1]
    omega, alpha, beta = (vector(p, stem, n) for stem in ("omega", "alpha1", "beta1"))
    gamma = vector(p, "gamma1", n) if "gamma1_1" in p else 0.0
    r, falls = matrix(p, "r", n) + np.eye(n), matrix(p, "n", n)
    a, b, g = (p.get(name, 0.0) for name in "abg")
    h, q = omega + (alpha + beta) * backcast(e).diagonal(), r
    for row in e:
        scale = np.sqrt(h / q.diagonal())
        yield q * np.outer(scale, scale)
        z = row / np.sqrt(h)
        if family == "copula":
            z = t_quantiles(stats.norm.cdf(z), p["copula_nu"])
        z, down = z * np.sqrt(q.diagonal()) if family == "cdcc" else z, z * (z < 0)
        q = (1 - a - b) * r - g * falls + a * np.outer(z, z) + g * np.outer(down, down) + b * q
        h = omega + (alpha + gamma * (row < 0)) * row**2 + beta * h


def _egarch(family, p, e):
    mean_abs = np.sqrt(2 / np.pi)
    if nu := p.get("nu"):
        mean_abs = np.sqrt((nu - 2) / np.pi) * special.gamma((nu - 1) / 2) / special.gamma(nu / 2)
    beta = p["lambda0"]
    market, own = np.log(backcast(np.column_stack([e[:, 0], e[:, 1] - beta * e[:, 0]])).diagonal())
    z_m = z_p = size_m = size_p = 0.0
    for e_m, e_p in e:
        market = (
            p["alpha_m"] + p["delta_m"] * (market - p["alpha_m"]) + p["theta_m"] * z_m + p["gamma_m"] * size_m
        )
        own = p["alpha_p"] + p["delta_p"] * (own - p["alpha_p"]) + p["theta_p"] * z_p + p["gamma_p"] * size_p
        own += p["theta_pm"] * z_m + p["gamma_pm"] * size_m
        beta = p["lambda0"] + p["lambda4"] * (beta - p["lambda0"]) + p["lambda1"] * z_m * z_p
        beta += p["lambda2"] * z_m + p["lambda3"] * z_p
        yield np.exp(market) * np.outer([1, beta], [1, beta]) + np.diag([0, np.exp(own)])
        z_m, z_p = e_m / np.exp(market / 2), (e_p - beta * e_m) / np.exp(own / 2)
        size_m, size_p = abs(z_m) - mean_abs, abs(z_p) - mean_abs


def kalman(p, e):
    """Each day's covariance, filtered factor and its variance, by the textbook update."""
    loading, noise = (vector(p, stem, e.shape[1]) for stem in ("loading", "noise"))
    alpha, beta, variance = p["alpha1"], p.get("beta1", 0.0), 1.0
    for row in e:
        h = variance * np.outer(loading, loading) + np.diag(noise)
        gain = variance * np.linalg.solve(h, loading)
        factor, left = gain @ row, variance * (1 - gain @ loading)
        yield h, factor, left
        variance = 1 - alpha - beta + alpha * (factor**2 + left) + beta * variance


def covariances(family, p, e):
    if family == "latent-factor":
        return np.array([h for h, _, _ in kalman(p, e)])
    runs = dict.fromkeys(("ccc", "dcc", "adcc", "cdcc", "copula"), _correlated)
    runs |= {"bivariate-egarch": _egarch, "go-garch": _mixed}
    return np.array(list(runs.get(family, _linear)(family, p, e)))


def copula_loglik(e, matrices, nu):
    """Of normal margins under a t copula."""
    sizes = np.sqrt(matrices.diagonal(0, 1, 2))
    x = t_quantiles(stats.norm.cdf(e / sizes), nu)
    alone = stats.t.logpdf(x, nu, scale=np.sqrt((nu - 2) / nu)).sum()
    together = loglik(x, matrices / sizes[:, :, None] / sizes[:, None, :], nu)
    return stats.norm.logpdf(e, scale=sizes).sum() + together - alone


def loglik(e, matrices, nu=None):
    roots = np.linalg.cholesky(matrices)
    white, unit = np.linalg.solve(roots, e[:, :, None])[:, :, 0], np.eye(e.shape[1])
    density = (
        stats.multivariate_t(shape=unit * (nu - 2) / nu, df=nu) if nu else stats.multivariate_normal(cov=unit)
    )
    return density.logpdf(white).sum() - np.log(roots.diagonal(0, 1, 2)).sum()
