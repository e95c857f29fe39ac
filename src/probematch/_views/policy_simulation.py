"""The base of the views that compare simulated policies with the optimum in hindsight."""

from abc import abstractmethod
from typing import Any, ClassVar, TypeVar

from probematch._api.simulate_online import OnlineSimulation
from probematch._api.simulate_probing import ProbingSimulation
from probematch._stochastic.estimate import Estimate
from probematch._views.blocks import Columns, TableBlock, Text, attribute_columns, estimate_columns
from probematch._views.view import View

_Result = TypeVar("_Result", bound=OnlineSimulation | ProbingSimulation)


class PolicySimulationView(View[_Result]):
    """The view of a result that has an optimum, and a row for each policy."""

    columns: ClassVar[tuple[str, ...]]  # the attributes of a row that its table has

    def fields(self) -> dict[str, Any]:
        return {"rows": self.result.rows, "optimum": self.result.optimum}

    def table(self, rows: slice) -> Columns:
        table: Columns = {}
        for name in self.columns:
            is_estimate = isinstance(getattr(self.result.rows[0], name), Estimate)
            columns_of = estimate_columns if is_estimate else attribute_columns
            table |= columns_of(self.result.rows[rows], name)
        return table

    def summary(self) -> list[Text]:
        return [self.page().answer, self.policies(), self.legend()]

    @abstractmethod
    def policies(self) -> TableBlock:
        """The figures of each policy."""

    @abstractmethod
    def legend(self) -> str:
        """What the columns of `policies` mean."""
