#!/usr/bin/python3
"""Writes the SD files of this folder from ligands.tsv. Needs RDKit (python3-rdkit)."""
import csv
from pathlib import Path

from rdkit import Chem
from rdkit.Chem import rdDepictor

FOLDER = Path(__file__).resolve().parent
SINGLE_FILES = {"ATP": "atp", "ADP": "adp", "NAD": "nad", "FAD": "fad", "STI": "imatinib",
                "NIL": "nilotinib", "EST": "estradiol", "TES": "testosterone"}


def sd_record(row: dict[str, str]) -> str:
    molecule = Chem.MolFromSmiles(row["smiles"])
    molecule.SetProp("_Name", row["code"])
    molecule.SetIntProp("_MolFileChiralFlag", int("@" in row["smiles"]))
    rdDepictor.Compute2DCoords(molecule)
    fields = "".join(f"> <{key.upper()}>\n{row[key]}\n\n" for key in ("name", "family", "formula"))
    return f"{Chem.MolToMolBlock(molecule)}{fields}$$$$\n"


def main() -> None:
    rdDepictor.SetPreferCoordGen(True)
    with open(FOLDER / "ligands.tsv", newline="", encoding="utf-8") as table:
        records = {row["code"]: sd_record(row) for row in csv.DictReader(table, delimiter="\t")}
    (FOLDER / "ligands.sdf").write_text("".join(records.values()), encoding="utf-8")
    for code, name in SINGLE_FILES.items():
        (FOLDER / f"{name}.sdf").write_text(records[code], encoding="utf-8")


if __name__ == "__main__":
    main()
