from venue.fix.dialects.base import Feature

FEATURE = Feature()
