"""What a chapter imports. It needs the ``book`` extra."""

from healthfolio.publishing.draws_study import DrawsStudy
from healthfolio.publishing.group_study import GroupStudy
from healthfolio.publishing.package_study import PackageStudy
from healthfolio.publishing.screening_study import ScreeningStudy
from healthfolio.publishing.study import Study
from healthfolio.publishing.treatment_study import TreatmentStudy

__all__ = ["DrawsStudy", "GroupStudy", "PackageStudy", "ScreeningStudy", "Study", "TreatmentStudy"]
