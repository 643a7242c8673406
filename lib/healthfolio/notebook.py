"""What a chapter imports. It needs the ``book`` extra, and is not part of the public API."""

from healthfolio.publishing.draws_study import DrawsStudy as DrawsStudy
from healthfolio.publishing.group_study import GroupStudy as GroupStudy
from healthfolio.publishing.package_study import PackageStudy as PackageStudy
from healthfolio.publishing.portfolio_study import PortfolioStudy as PortfolioStudy
from healthfolio.publishing.screening_study import ScreeningStudy as ScreeningStudy
from healthfolio.publishing.study import BaseStudy as BaseStudy
from healthfolio.publishing.study import Study as Study
from healthfolio.publishing.treatment_study import TreatmentStudy as TreatmentStudy
