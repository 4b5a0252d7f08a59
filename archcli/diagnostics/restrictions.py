"""Wald and likelihood ratio tests of restrictions that the user types."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from archcli.diagnostics.delta import delta_covariance
from archcli.diagnostics.nesting import Filter, LikelihoodRatio, estimate_of, likelihood_ratio
from archcli.diagnostics.outcome import Outcome, chi_square, fisher
from archcli.errors import InputError, listed, suggest
from archcli.estimation.estimate import estimate
from archcli.estimation.result import Result
from archcli.models.given import named_values
from archcli.models.parameters import limits
from archcli.spec.evaluation import OPERATIONS, evaluate
from archcli.spec.expression import Node, RestrictionParser, parse_equation
from archcli.spec.load import load_spec


class Wald(NamedTuple):
    null: str
    restrictions: list[str]  # each as an expression that is zero under the null
    values: np.ndarray
    std_errors: np.ndarray
    outcomes: list[Outcome]  # t for a single restriction, then F and chi-square
    warnings: list[str]


def _split(text: str, separators: str) -> list[str]:
    """At the separators that stand outside brackets and backticks, and are not part of <= or >=."""
    parts, depth = [""], 0
    for character in re.findall(r"`[^`]*`|.", text, re.S):
        depth += (character in "([") - (character in ")]")
        if character in separators and not depth and not parts[-1].endswith(("<", ">")):
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts]


def _equations(fit: Result, text: str) -> list[str]:
    """`a = b = 0` is two. C(3) is the third coefficient of the table, as in EViews."""
    numbered = [x.name for block in fit.model.blocks.values() for x in block if not x.derive]

    def named(match: re.Match) -> str:
        if not 1 <= int(match[1]) <= len(numbered):
            raise InputError(
                f"--wald: there is no {match[0]}. The table runs from C(1) to C({len(numbered)})."
            )
        return quoted(numbered[int(match[1]) - 1])

    def quoted(name: str) -> str:
        return name if name.isidentifier() else f"`{name}`"

    def settled(match: re.Match) -> str:
        return named(match) if match[1] else match[0] if match[2] else quoted(match[0])

    # The coefficient of an expression, as mean_vix^2, is one name and no arithmetic.
    odd = sorted((name for name in fit.parameters if not name.isidentifier()), key=len, reverse=True)
    names = "".join(rf"|\b{re.escape(name)}(?![\w.])" for name in odd)
    for slip in re.finditer(r"(?<![@\w`])gamma\s*\(\s*([0-9]+)\s*\)", text, re.I):
        if f"gamma{slip[1]}" in fit.parameters:
            raise InputError(
                f"--wald: {slip[0]} is the gamma function. Write gamma{slip[1]} for the parameter, or "
                f"@gamma({slip[1]}) for the function."
            )
    found = []
    for part in _split(
        re.sub(r"""\bc\(([0-9]{1,9})\)|(`[^`]*`|"[^"]*")""" + names, settled, text, flags=re.I), ",;"
    ):
        *sides, last = _split(part, "=")
        if not sides or "" in (*sides, last) or re.search("[<>]", re.sub("`[^`]*`", "", part)):
            raise InputError(f"--wald: '{part}' is not an equation. Write it as 'alpha1 + beta1 = 1'.")
        found += [f"{side} = {last}" for side in sides]
    return found


def _parameter(fit: Result, leaf: Node) -> str:
    by_lower = {name.lower(): name for name in fit.parameters}
    name = leaf.name if leaf.name in fit.parameters else by_lower.get(leaf.name.lower())
    if name is None or leaf.lag:
        shown = f"{leaf.name}(-{leaf.lag})" if leaf.lag else leaf.name
        raise InputError(
            f"--wald: this model has no parameter '{shown}'. {suggest(leaf.name, fit.parameters)}"
        )
    return name


def _normalised(equation: str) -> str:
    left, right = _split(equation, "=")
    return left if right == "0" else f"{left} - {right if re.fullmatch(r'[^-+]+', right) else f'({right})'}"


def _news_tested(fit: Result, used: list[str]) -> dict[str, list[str]]:
    """The weights on news of each equation in which the test uses one."""
    equations = fit.model.variance_equations.items()
    news = {left: [x.name for x in own if x.carries_news] for left, own in equations}
    return {left: names for left, names in news.items() if set(names) & set(used)}


def _warnings(fit: Result, used: list[str], nearest: Mapping[str, float]) -> list[str]:
    """`nearest` is the point of the null that lies closest to the estimates."""
    errors, model = fit.std_errors(), fit.model
    pinned = [name for name in used if name in (*fit.free, *fit.measured) and not errors[name] > 0]
    found = (
        [f"The Wald test takes {listed(pinned)} as known, for lack of a standard error."] if pinned else []
    )
    moved = [name for name in used if name in fit.free and errors[name] > 0]
    edges = [
        n
        for n in moved
        if min(abs(nearest[n] - round(edge, 9)) for edge in limits(model.parameters[n], model.constraints))
        < 1e-6 * errors[n]
    ]
    if edges:
        found.append(
            f"The null puts {listed(edges)} on a bound, where the Wald test's p-value is too large "
            "(twice the right one, for one bound). --lr allows for that."
        )
    for left, news in _news_tested(fit, used).items():
        if all(abs(nearest[name]) <= 1e-6 * np.nan_to_num(errors[name]) for name in news):
            found.append(f"The null leaves {left}, and the Wald test is then not valid. Use test-arch.")
    return found


def wald(fit: Result, text: str) -> Wald:
    from scipy.special import beta, gamma, loggamma, stdtr

    equations = _equations(fit, text)
    trees = [parse_equation(equation, "--wald: ", RestrictionParser) for equation in equations]
    used = list(
        dict.fromkeys(_parameter(fit, leaf) for tree in trees for side in tree for leaf in side.leaves())
    )
    count, operations = len(trees), {**OPERATIONS, "gamma": gamma, "lgamma": loggamma, "beta": beta}

    def gaps_and_parameters(p: dict[str, float]) -> np.ndarray:
        def value(side: Node) -> float:
            return float(evaluate(side, lambda leaf: p[_parameter(fit, leaf)], operations))

        return np.array([*(value(left) - value(right) for left, right in trees), *p.values()])

    needed = {*used, *chain(*_news_tested(fit, used).values())}
    point = {name: value for name, value in fit.parameters.items() if name in needed or not used}
    values, estimates = np.split(gaps_and_parameters(point), [count])
    if (known := fit.covariance(list(point))) is None:
        raise InputError(
            "--wald: in two steps, the covariance of the correlations is kept for at most 10 series, "
            "and that of a factor model's M is not known. Test other parameters."
        )
    joint = delta_covariance(gaps_and_parameters, point, known)
    covariance, errors = joint[:count, :count], np.sqrt(joint.diagonal()[:count])
    spread = max(
        (error for name, error in fit.std_errors().items() if name in used and error > 0), default=0.0
    )
    for equation, value, error in zip(equations, values, errors):
        if not math.isfinite(value + error):
            raise InputError(f"--wald: '{equation}' has no finite value at the estimates. Rewrite it.")
        if not spread or error <= 1e-9 * abs(value) or (error < 1e-6 * spread and abs(value) < 1e-9 * spread):
            raise InputError(
                f"--wald: '{equation}' does not vary with the estimates: its parameters are held, "
                "tied or on a "
                "bound. Free them with --refit or --constraints none, or use --lr."
            )
    correlation = covariance / np.outer(errors, errors)
    if np.linalg.eigvalsh(correlation)[0] < 1e-10:
        raise InputError(f"--wald: the restrictions in '{text}' are not independent. Remove one.")
    weights = np.linalg.solve(correlation, values / errors) / errors
    statistic, spare = float(values @ weights), fit.nobs - len(fit.free)
    outcomes = [
        fisher("wald-f", None, statistic / count, (count, spare)),
        chi_square("wald", None, statistic, count),
    ]
    if count == 1:
        t = float(values[0] / errors[0])
        outcomes.insert(0, Outcome("wald-t", None, t, spare, float(2 * stdtr(spare, -abs(t)))))
    nearest = dict(zip(point, estimates - joint[count:, :count] @ weights))
    labels = [_normalised(equation) for equation in equations]
    return Wald(", ".join(equations), labels, values, errors, outcomes, _warnings(fit, used, nearest))


def held_against_free(fit: Result, text: str) -> LikelihoodRatio:
    """Fit again with the named parameters held."""
    try:
        asked = load_spec(None, set=_split(text, ",;"))
        values = named_values(asked, fit.model, "parameters")
    except InputError as error:
        raise InputError(f"--lr: {str(error).removeprefix('--set: ')}") from None
    if fixed := [name for name in values if name not in fit.free]:
        raise InputError(f"--lr: this fit does not estimate {listed(fixed)}. Test an estimated parameter.")
    if fit.convergence.kept_definite and not values.keys().isdisjoint(
        x.name for x in fit.model.blocks["variance"]
    ):
        raise InputError(
            "--lr: this fit keeps to sums of BEKK terms, which a held entry would undo. Use --wald."
        )
    measured = () if fit.model.estimator == "portfolios first" else fit.measured  # the spec gives its weights
    held = {name: fit.parameters[name] for name in (*fit.held, *measured)} | values
    start = {name: value for name, value in fit.spec.start.items() if name not in values}
    restricted = estimate(replace(fit.spec, parameters=held, start=start), fit.sample, std_errors=False)
    small, large = (Filter(estimate_of(each), fit.sample) for each in (restricted, fit))
    if (found := likelihood_ratio(small, large)) is None:
        raise InputError(
            f"--lr: '{text}' lies outside the range that the estimator searches. Move it inside."
        )
    if restricted.filtered.renumbered != fit.filtered.renumbered:
        warning = "the restricted fit meets it by swapping the regimes, so there is no p-value. Use --wald."
        return found._replace(outcome=found.outcome._replace(p_value=math.nan), warning=warning)
    return found
