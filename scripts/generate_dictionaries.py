"""Write the QuickFIX dictionaries in fix_specs/ from the tables in venue/fix/tables. Run it with .venv's Python."""

from pathlib import Path

from venue.fix.tables import ALL_TABLES
from venue.fix.tables.dictionary import dictionary_xml


def main() -> None:
    folder = Path(__file__).resolve().parent.parent / "fix_specs"
    for tables in ALL_TABLES:
        path = folder / f"{tables.name}.xml"
        path.write_text(dictionary_xml(tables), encoding="ascii", newline="\n")
        print(f"wrote {path}")


if __name__ == "__main__":
    main()
