"""Write the manual's generated tables, and the JSON Schemas in `data/schemas`.

python -m scripts.write_reference
"""

import json
from pathlib import Path

from scripts.editor_schemas import farm_schema, scenario_schema, unit_schema
from scripts.reference_tables import with_tables

ROOT = Path(__file__).resolve().parents[1]


def texts() -> dict[Path, str]:
    pages = {path: path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("docs/*.md"))}
    schemas = {"scenario": scenario_schema(), "farm": farm_schema(), "unit": unit_schema()}
    return {path: with_tables(text) for path, text in pages.items()} | {
        ROOT / f"data/schemas/{name}.schema.json": json.dumps(schema, indent=1) + "\n"
        for name, schema in schemas.items()
    }


if __name__ == "__main__":
    for path, text in texts().items():
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.write_text(text, encoding="utf-8", newline="\n")
            print(f"Wrote {path.relative_to(ROOT)}")
