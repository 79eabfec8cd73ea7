"""The storage that smooths a designed farm's cycles: cost += sum_i smoothing_i s_i.

The system pays for it even where AWE is free, so AWE's value is net of it. The farm's density and
losses come with the technology and its profiles.
"""

from system_model.ledger import RegionLedger


def add_region(ledger: RegionLedger) -> None:
    for name, eur_per_kw_year in ledger.whole.system.smoothing_eur_per_kw_year.items():
        for size in ledger.whole.sizes_of(name, ledger.name).values():
            size.upkeep_eur["smoothing"] = 1e3 * eur_per_kw_year
