"""z less a constant, for moments about that point: the quadrature then cuts the line there."""

from archcli.compiler import Value
from archcli.models.distributions.base import Distribution


class Shifted(Distribution):
    def __init__(self, errors: Distribution, by: Value):
        super().__init__(errors.p)
        self.errors, self.by = errors, by

    def log_density(self, z: Value) -> Value:
        return self.errors.log_density(z + self.by)

    @property
    def kink(self) -> Value:
        return self.errors.kink - self.by

    @property
    def tail_index(self) -> Value:
        return self.errors.tail_index
