"""Asks RDKit and Open Babel whether SMARTS patterns match molecules."""
import subprocess

from rdkit import Chem, RDLogger

RDLogger.DisableLog("rdApp.*")


def missed_by_rdkit(cases):
    """Those of the (SMARTS, SMILES) cases that do not match."""
    return [(smarts, smiles) for smarts, smiles in cases
            if not Chem.MolFromSmiles(smiles).HasSubstructMatch(Chem.MolFromSmarts(smarts))]


def missed_by_open_babel(cases, batch=100):
    """The same. Open Babel's SMARTS has no dot, so it gets the pieces one by one."""
    pieces = [(piece, smiles) for smarts, smiles in cases for piece in smarts.split(".")]
    missed = []
    for start in range(0, len(pieces), batch):
        some = dict(enumerate(pieces[start:start + batch]))
        test = " || ".join(f"(title='n{n}' && s='{smarts}')" for n, (smarts, _) in some.items())
        records = "".join(f"{smiles} n{n}\n" for n, (_, smiles) in some.items())
        found = subprocess.run(["obabel", "-ismi", "-otxt", "--filter", test], input=records,
                               capture_output=True, text=True, check=True).stdout.split()
        missed += [case for n, case in some.items() if f"n{n}" not in found]
    return missed
