import numpy as np

from archcli.studies.backtest.coverage import var_checks


def simulated_p_value(days):
    hits = np.isin(np.arange(240), days)
    return {check.name: check for check in var_checks(hits, 0.01, np.ones(240))}[
        "independence"
    ].simulated_p_value


def test_too_many_breaches_are_not_taken_for_clustering():
    # Six breaches in 240 days have a neighbouring pair 12% of the time, and these have none.
    assert simulated_p_value([80, 100, 107, 114, 145, 219]) > 0.1
    assert simulated_p_value([80, 81, 82, 83, 145, 146]) < 0.01
