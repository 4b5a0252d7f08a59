from archcli.models.distributions.fs_skew_t import STRETCH, FernandezSteel
from archcli.models.distributions.ged import GED_SHAPE, Ged


class SkewGed(FernandezSteel):
    name = "skew-ged"
    title = "Skewed generalized error distribution (Fernandez-Steel)"
    summary = "Fernandez and Steel's skewed GED, rugarch's sged; skew = 1 is symmetric"
    base_type = Ged
    parameters = (GED_SHAPE, STRETCH)
    start = {"nu": 1.5, "skew": 1.0}
