"""What a chapter imports. It needs the ``book`` extra."""

from healthfolio.publishing.study import Study

__all__ = ["Study"]
