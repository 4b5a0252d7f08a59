"""Textbook formulas, with rates and volatilities as fractions."""

import numpy as np
from scipy import integrate, stats


def black_scholes(spot, strike, years, rate, volatility, dividend=0.0, sign=1):
    """`sign` is -1 for a put."""
    width = volatility * np.sqrt(years)
    d = (np.log(spot / strike) + (rate - dividend) * years) / width + width / 2
    gained, paid = spot * np.exp(-dividend * years), strike * np.exp(-rate * years)
    return sign * (gained * stats.norm.cdf(sign * d) - paid * stats.norm.cdf(sign * (d - width)))


def heston_nandi_call(spot, strike, steps, r, h, omega, alpha, beta, gamma):
    """`r` is the rate for a step, `h` the first variance, and `gamma` the risk-neutral one."""

    def moment(power):
        a = b = 0
        for _ in range(steps):
            a += power * r + b * omega - np.log(1 - 2 * alpha * b) / 2
            b = (
                power * (gamma - 0.5)
                - gamma**2 / 2
                + beta * b
                + (power - gamma) ** 2 / (2 * (1 - 2 * alpha * b))
            )
        return spot**power * np.exp(a + b * h)

    def integrand(u):
        return (strike ** (-1j * u) * (moment(1j * u + 1) - strike * moment(1j * u)) / (1j * u)).real

    discount = np.exp(-r * steps)
    return (spot - strike * discount) / 2 + discount * integrate.quad(integrand, 0, 600, limit=200)[0] / np.pi
