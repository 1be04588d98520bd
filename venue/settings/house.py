"""The `[house]` table, and a product's `house`."""

from pydantic import Field, StrictBool, StrictInt

from venue.reference.house import HouseTerms
from venue.settings.table import Table
from venue.settings.values import MillisecondsOrZero

_DEFAULT = HouseTerms()


class HouseTermsSettings(Table):
    levels: StrictInt = Field(default=_DEFAULT.levels, ge=1, le=50)
    size: StrictInt = Field(default=_DEFAULT.size, ge=1, le=1_000_000)
    spread_ticks: StrictInt = Field(default=_DEFAULT.spread_ticks, ge=2, le=1000)
    drift_ns: MillisecondsOrZero = Field(default=_DEFAULT.drift_ns, alias="drift_ms")
    improve: StrictBool = _DEFAULT.improve


class HouseSettings(HouseTermsSettings):
    seed: StrictInt

    def terms_for(self, product: HouseTermsSettings) -> HouseTerms:
        """What the product does not set comes from this table."""
        own = {name: getattr(product, name) for name in product.model_fields_set}
        return HouseTerms(**{name: getattr(self, name) for name in HouseTermsSettings.model_fields} | own)
