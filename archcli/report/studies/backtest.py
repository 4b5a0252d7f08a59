"""A backtest: its rows as CSV, and its summary as tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from archcli.cached import attribute
from archcli.report.base import Figure, Report
from archcli.report.blocks import (
    Block,
    Cell,
    Fixed,
    Heading,
    Lines,
    Section,
    Table,
    hypothesis,
    probability,
    table,
)
from archcli.report.multivariate.parts import by_entry, by_series, hedge_blocks
from archcli.report.records import Records, as_objects, distinct, from_columns
from archcli.studies.backtest.evaluation import Evaluation
from archcli.studies.backtest.selection import SIZE, Contest, Selection
from archcli.studies.backtest.track import Design, Track

_CHECKS = {
    "kupiec": "Kupiec (rate)",
    "independence": "Christoffersen (independence)",
    "christoffersen": "Christoffersen (both)",
    "dynamic-quantile": "Dynamic quantile",
    "expected-shortfall": "McNeil-Frey (ES)",
}
_LOSSES = {
    "mse": "MSE",
    "qlike": "QLIKE",
    "mae": "MAE",
    "hmse": "Relative squared (HMSE)",
    "hmae": "Relative absolute (HMAE)",
    "log_squared": "Log squared",
}
_MATRIX_LOSSES = {"matrix_qlike": "Matrix QLIKE", "frobenius": "Frobenius"}
_REGRESSION = {
    "intercept": "Intercept",
    "intercept_std_error": "  Std. Error",
    "slope": "Slope",
    "slope_std_error": "  Std. Error",
    "r_squared": "R-squared",
    "statistic": "Wald test of (0, 1)",
    "p_value": "  Prob.",
}
_EVALUATION = {
    "rmse": "Root Mean Squared Error",
    "mae": "Mean Absolute Error",
    "mape": "Mean Abs. Percent Error",
    "theil": "Theil Inequality Coefficient",
    "bias_proportion": "  Bias Proportion",
    "variance_proportion": "  Variance Proportion",
    "covariance_proportion": "  Covariance Proportion",
}
_ANSWERS = {True: "yes", False: "no", None: None}


def track_records(track: Track, is_named: bool) -> Records:
    """In a backtest of several models, the name fills a first column."""
    columns = [("model", [track.name] * len(track.columns["origin"]))] * is_named + list(
        track.columns.items()
    )
    if track.matrices:
        names, actual, means, covariances = track.matrices
        columns += [*by_series("actual", names, actual), *by_series("mean", names, means)]
        columns += [*by_entry(names, covariances), *track.matrices.losses().items()]
    return from_columns(distinct(columns))


class BacktestReport(Report):
    """`tracks` share their origins. `label` names the series, and `proxy` what stands in for its variance."""

    def __init__(
        self,
        label: str,
        design: Design,
        tracks: Sequence[Track],
        notes: Sequence[str],
        proxy: str,
        contest: Contest,
    ):
        self.label, self.design, self.tracks, self.proxy = label, design, tracks, proxy
        self.evaluation, self._notes = Evaluation(tracks, design, contest), notes
        self.converged = all(track.converged for track in tracks)

    @attribute
    def notes(self) -> Sequence[str]:
        """On demand, since they simulate the p-values of the coverage tests."""
        is_named = len(self.tracks) > 1
        own = [f"{track.name}: " * is_named + note for track in self.tracks for note in track.notes]
        return [*self._notes, *own, *self.evaluation.notes()]

    def records(self) -> Records:
        parts = [track_records(track, len(self.tracks) > 1) for track in self.tracks]
        return parts[0][0], (row for _, rows in parts for row in rows)

    def fields(self) -> dict[str, Any]:
        design = {k: v for k, v in self.design._asdict().items() if k != "var" and v is not None}
        selection = self.evaluation.selection
        return {
            "series": self.label,
            **design,
            "proxy": self.proxy,
            "converged": self.converged,
            "models": self.evaluation.models,
            "diebold_mariano": self.evaluation.comparisons,
            **(_selection_fields(selection) if selection else {}),
            "forecasts": as_objects(self.records()),
        }

    def draw(self, figure: Figure) -> None:
        from archcli.report.plots.backtest import draw_backtest

        draw_backtest(figure, self.label, self.design, self.tracks)

    def _header(self) -> Iterator[str]:
        design, dates = self.design, self.tracks[0].columns["date"]
        steps = f"{design.horizon} step{'s' * (design.horizon > 1)} ahead"
        yield (
            f"Forecasts: {len(dates)}, for {dates[0]} to {dates[-1]}, {steps}{', summed' * design.cumulative}"
        )
        kind = "expanding from" if design.expanding else "moving,"
        every = "at every origin" if design.refit_every == 1 else f"every {design.refit_every} origins"
        is_fitted = any(track.refits for track in self.tracks)
        yield (
            f"Window: {kind} {design.window} observations, "
            f"{f'refitted {every}' if is_fitted else 'never refitted'}"
        )
        tail = f", with {design.tail_percent:g}% of each window in the tail" if design.tail_percent else ""
        yield from [f"Method: {design.method}{tail}"] * (design.method != "auto")
        yield f"Variance proxy: {self.proxy}"
        for number, track in enumerate(self.tracks, 1):
            which = f" ({number})" * (len(self.tracks) > 1)
            unstable = f"; unstable rows: {track.unstable}" * bool(track.unstable)
            yield f"Model{which}: {track.name}; {track.refits} fits, {len(track.failures)} failed{unstable}"

    def blocks(self) -> list[Block]:
        models = self.evaluation.models
        numbers = {model["name"]: f"({i})" for i, model in enumerate(models, 1)}
        blocks: list[Block] = [Heading(f"Backtest of {self.label}"), Lines(list(self._header()))]
        for model in models if self.design.var else ():
            blocks += [
                Heading("VaR and ES" + f": {model['name']}" * (len(models) > 1)),
                *_tails(model["var"]),
            ]

        def section(title: str, labels: Mapping[str, str], values: Sequence[Mapping[str, float]]) -> Section:
            def cell(name: str, value: float) -> Cell:
                return probability(value) if name == "p_value" else value

            return Section([[text, *(cell(k, v[k]) for v in values)] for k, text in labels.items()], title)

        evaluations = [model["forecast_evaluation"] for model in models]
        sections = [
            section("Losses of the Variance", _LOSSES, [model["losses"] for model in models]),
            section("Mincer-Zarnowitz Regression", _REGRESSION, [m["mincer_zarnowitz"] for m in models]),
            section("Forecast Evaluation: Variance", _EVALUATION, [each["variance"] for each in evaluations]),
            section("Forecast Evaluation: Mean", _EVALUATION, [each["mean"] for each in evaluations]),
        ][: None if self.design.var else -1]
        if self.design.matrices:
            sections.insert(
                1, section("Losses of the Covariance Matrix", _MATRIX_LOSSES, [m["losses"] for m in models])
            )
        columns = [f"Model {number}" for number in numbers.values()] if models[1:] else ["Value"]
        blocks += [Heading("Accuracy"), Table(["Statistic", *columns], sections)]
        for track, model in zip(self.tracks, models):
            if track.matrices and model["hedges"]:
                title = "Hedges, out of sample" + f": {track.name}" * (len(models) > 1)
                blocks += hedge_blocks(title, track.matrices.names, model["hedges"])
        rows = [
            [f"{numbers[each['first']]} - {numbers[each['second']]}", _loss_label(each["loss"])]
            + [each["difference"], each["statistic"], probability(each["p_value"])]
            for each in self.evaluation.comparisons
        ]
        if rows:
            shown = table(["Models", "Loss", "Difference", "t-Statistic", "Prob."], rows, 2)
            blocks += [Heading("Diebold-Mariano tests (a negative difference favours the first)"), shown]
        if selection := self.evaluation.selection:
            blocks += _selection_blocks(selection, [model["losses"] for model in models])
        return blocks


def _selection_fields(selection: Selection) -> dict[str, Any]:
    loss, bootstrap = selection.contest
    return {"loss": loss, "bootstrap": bootstrap.resamples, "mcs": selection.mcs, "spa": selection.spa}


def _selection_blocks(selection: Selection, losses: Sequence[Mapping[str, float]]) -> list[Block]:
    loss, (resamples, seed) = selection.contest
    rows = [
        [f"({i})", each["name"], own[loss], probability(each["p_value"]), _ANSWERS[each["included"]]]
        for i, (each, own) in enumerate(zip(selection.mcs, losses), 1)
    ]
    test = [["Hansen's SPA", _loss_label(loss), probability(selection.spa["p_value"])]]
    return [
        Heading(f"Model confidence set ({1 - SIZE:.0%})"),
        Lines([f"Stationary bootstrap: {resamples:,} resamples, mean block {selection.block}, seed {seed}"]),
        table(["", "Model", _loss_label(loss), "Prob.", "In the set"], rows, 2),
        *hypothesis(
            "Superior predictive ability",
            "no model beats model (1)",
            table(["Test", "Loss", "Prob."], test, 2),
        ),
    ]


def _loss_label(name: str) -> str:
    return (_LOSSES | _MATRIX_LOSSES).get(name) or f"VaR {name.removeprefix('var_')}%"


def _tails(tails: Sequence[Mapping[str, Any]]) -> list[Block]:
    counts, sections = [], []
    for tail in tails:
        name, light = f"{tail['percent']:g}%", tail["traffic_light"]
        counts.append(
            [name, tail["breaches"], Fixed(tail["expected"], 1), Fixed(100 * tail["rate"], 2)]
            + [tail["quantile_loss"], f"{light.zone}, {light.breaches} in {light.nobs}"]
        )
        rows = [
            [_CHECKS[name], statistic, df or "", probability(p_value), Fixed(simulated, 3)]
            for name, statistic, df, p_value, simulated in tail["tests"]
        ]
        sections.append(Section(rows, f"VaR {name}"))
    return [
        table(["VaR", "Breaches", "Expected", "Rate %", "Loss", "Basel zone"], counts),
        Table(["Test", "Statistic", "df", "Prob.", "Sim. Prob."], sections),
    ]
