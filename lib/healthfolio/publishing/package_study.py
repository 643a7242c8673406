"""A chapter's view of a benefits package."""

from collections.abc import Iterable
from pathlib import Path

from healthfolio import datasets
from healthfolio.benefits.package import Package, read_package
from healthfolio.benefits.plan import Plan, plan_package
from healthfolio.core.rules import Rule
from healthfolio.presentation.benefits import PackageViews
from healthfolio.publishing.study import BaseStudy
from healthfolio.tables.files import FilePath
from healthfolio.units import Units


class PackageStudy(BaseStudy):
    """As ``Study``, for a benefits ``package``. With no ``data`` it is the illustrative one.

    ``view`` makes the tables and figures of interventions and resources.
    """

    def __init__(
        self,
        data: str | None = None,
        name: str = "name",
        cost: str = "cost",
        effect: str = "effect",
        currency: str = "$",
        effect_unit: str = "DALYs averted",
    ) -> None:
        path: FilePath = datasets.PACKAGE if data is None else data
        self.package = read_package(path, name=name, cost=cost, effect=effect)
        given = self.package.interventions.set_index("name")
        folder = Path(path).expanduser()
        files = sorted(folder.glob("*.csv")) if folder.is_dir() else [folder]
        super().__init__(
            files, given[["cost", "effect"]].mul(given.cases, axis=0), Units(currency, effect_unit)
        )
        self.view = PackageViews(self.units, self.show)

    def plan(self, package: Package, budget: float, threshold: float, rules: Iterable[Rule] = ()) -> Plan:
        """``plan_package``, in this study's units."""
        return plan_package(
            package,
            budget,
            threshold,
            rules=rules,
            currency=self.units.currency,
            effect_unit=self.units.effect,
        )
