"""What a report calls each technology. Result files keep the scenario's names."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from kitevalue.report.wording import capitalised

AIRBORNE_WIND = "airborne wind"
# The names of the bundled cost sets and of PyPSA-Eur's carriers, by the kind that they must have.
_USUAL = {
    "awe": {"kite": AIRBORNE_WIND, "awe": AIRBORNE_WIND},
    "turbine": {
        "turbine": "onshore wind",
        "onwind": "onshore wind",
        "offshore": "offshore wind",
        "offwind": "offshore wind",
        "offwind-ac": "offshore wind (AC)",
        "offwind-dc": "offshore wind (DC)",
        "floating": "floating wind",
        "offwind-float": "floating wind",
    },
    "solar": {"pv": "solar PV", "solar": "solar PV", "solar-hsat": "tracking solar PV"},
    "hydro": {"hydro": "hydropower", "ror": "run-of-river hydropower"},
    "storage": {
        "battery": "battery storage",
        "hydrogen": "hydrogen storage",
        "H2": "hydrogen storage",
        "pumped_hydro": "pumped hydro",
        "PHS": "pumped hydro",
    },
    "thermal": {
        "nuclear": "nuclear power",
        "ccs": "plant with carbon capture",
        "ccgt": "combined-cycle plant",
        "ocgt": "open-cycle plant",
        "ccgt_gas": "combined-cycle gas",
        "CCGT": "combined-cycle gas",
        "ocgt_gas": "open-cycle gas",
        "OCGT": "open-cycle gas",
        **{fuel: fuel for fuel in ("biomass", "coal", "lignite", "oil")},
    },
}

USUAL_PLACEMENTS = {"turbine": "onshore", "offshore": "offshore", "floating": "floating"}


@dataclass(frozen=True)
class Labels:
    """A technology that has no label goes by its name, which a sentence puts in quotes."""

    by_name: Mapping[str, str]

    def in_sentence(self, name: str) -> str:
        return self.by_name.get(name, f"'{name}'")

    def in_text(self, text: str) -> str:
        """Label the technologies that a text of ours names in quotes."""
        labelled = re.sub(r"(?<!\w)'([^']+)'", lambda name: self.in_sentence(name[1]), text)
        return labelled if labelled[:1] == text[:1] else capitalised(labelled)

    def of_machine(self, name: str) -> str:
        """Name a design where a sentence is about one unit of it."""
        return "the kite" if self.by_name.get(name) == AIRBORNE_WIND else self.in_sentence(name)

    def bare(self, name: str) -> str:
        """Name a technology within a legend's entry, where it needs no quotes."""
        return self.by_name.get(name, name)

    def title(self, name: str) -> str:
        """Name a technology in a legend or a table."""
        return (
            capitalised(self.by_name[name].removeprefix("the ")) if name in self.by_name else name
        )


def labels_of(kinds: Mapping[str, str], given: Mapping[str, str]) -> Labels:
    """Take the labels that are given, or else the usual ones, but none that two would share."""
    usual = {name: _USUAL.get(kind, {}).get(name) for name, kind in kinds.items()}
    if list(kinds.values()).count("awe") > 1:  # each of which is airborne wind
        usual = {name: label for name, label in usual.items() if label != AIRBORNE_WIND}
    labels = {name: label for name, label in (usual | dict(given)).items() if label}
    uses = Counter(Labels(labels).title(name) for name in kinds)
    return Labels({name: labels[name] for name in labels if uses[Labels(labels).title(name)] == 1})
