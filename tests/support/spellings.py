"""Cuts queries with wildcards from molecules, and spells each in every way that csia reads."""
import collections
import random
import re

from rdkit import Chem, RDLogger

RDLogger.DisableLog("rdApp.*")

AROMATIC = ("smiles", "labelled", "molfile4", "smarts")
KEKULE = ("kekule", "molfile", "rgroups")
SAME = {"labelled": "smiles", "molfile": "kekule", "rgroups": "kekule"}

Cut = collections.namedtuple("Cut", "source spellings bounds")


def grow(molecule, size, rng):
    """Connected atoms, with the whole ring system of each and its doubly bonded neighbours."""
    atoms, frontier = set(), [rng.randrange(molecule.GetNumAtoms())]
    while frontier and len(atoms) < size:
        stack = [frontier.pop(rng.randrange(len(frontier)))]
        while stack:
            atom = stack.pop()
            if atom in atoms:
                continue
            atoms.add(atom)
            for bond in molecule.GetAtomWithIdx(atom).GetBonds():
                ends = bond.GetBeginAtom(), bond.GetEndAtom()
                whole = (bond.IsInRing() or bond.GetBondType() != Chem.BondType.SINGLE
                         or all(end.GetFormalCharge() for end in ends))
                (stack if whole else frontier).append(bond.GetOtherAtomIdx(atom))
    return atoms, set(frontier) - atoms


def with_wildcards(molecule, kept, wild):
    part = Chem.RWMol(molecule)
    for index in wild:
        dummy = Chem.Atom(0)
        dummy.SetIsAromatic(molecule.GetAtomWithIdx(index).GetIsAromatic() and index in kept)
        part.ReplaceAtom(index, dummy)
    for index in sorted(set(range(part.GetNumAtoms())) - kept - wild, reverse=True):
        part.RemoveAtom(index)
    for atom in part.GetAtoms():
        if not (atom.GetIsAromatic() and atom.GetNumExplicitHs()):
            atom.SetNoImplicit(False)
            atom.SetNumExplicitHs(0)
    part.UpdatePropertyCache(strict=False)
    Chem.FastFindRings(part)
    return part


def as_smarts(part, loose=False):
    """With `loose`, what the rings may become when their wildcards stand for other atoms."""
    atoms = [f"[#{a.GetAtomicNum()}]" if a.GetAtomicNum() else "*" for a in part.GetAtoms()]
    bonds = [{1: "-", 1.5: ":", 2: "=", 3: "#"}[b.GetBondTypeAsDouble()] for b in part.GetBonds()]
    bonds = [("-,:" if symbol == ":" else symbol + ",:") if loose and bond.IsInRing() else symbol
             for symbol, bond in zip(bonds, part.GetBonds())]
    return Chem.MolFragmentToSmiles(part, range(len(atoms)), atomSymbols=atoms, bondSymbols=bonds,
                                    canonical=False)


def as_molfile(part, symbol):
    """Written here, since RDKit would state valences, and kekulize."""
    lines = ["", "", "", f"{part.GetNumAtoms():3}{part.GetNumBonds():3}" + "  0" * 8 + "999 V2000"]
    lines += ["    0.0000" * 3 + f" {a.GetSymbol() if a.GetAtomicNum() else symbol:3} 0  0"
              for a in part.GetAtoms()]
    lines += [f"{b.GetBeginAtomIdx() + 1:3}{b.GetEndAtomIdx() + 1:3}"
              f"{4 if b.GetIsAromatic() else int(b.GetBondTypeAsDouble()):3}  0"
              for b in part.GetBonds()]
    for a in part.GetAtoms():
        if a.GetFormalCharge():
            lines.append(f"M  CHG  1{a.GetIdx() + 1:4}{a.GetFormalCharge():4}")
        if not a.GetAtomicNum() and symbol == "R#":
            lines.append(f"M  RGP  1{a.GetIdx() + 1:4}   1")
    return "\n".join(lines + ["M  END", "$$$$", ""])


def cut(molecules, rng):
    source = rng.randrange(len(molecules))
    molecule = molecules[source]
    kept, wild = grow(molecule, rng.randint(1, 12), rng)
    inner = set()
    in_rings = [i for i in sorted(kept) if molecule.GetAtomWithIdx(i).IsInRing()]
    if in_rings and rng.random() < 0.5:
        first = molecule.GetAtomWithIdx(rng.choice(in_rings))
        second = rng.choice([a.GetIdx() for a in first.GetNeighbors()] + [rng.choice(in_rings)])
        inner = {first.GetIdx(), second} & kept if rng.random() < 0.6 else {first.GetIdx()}
    kekule = Chem.Mol(molecule)
    Chem.Kekulize(kekule, clearAromaticFlags=True)
    part, kekule = (with_wildcards(m, kept, wild | inner) for m in (molecule, kekule))
    smiles = Chem.MolToSmiles(part, rootedAtAtom=rng.randrange(part.GetNumAtoms()))
    bounds = [as_smarts(m, loose=True) for m in (part, kekule)] if inner else None
    return Cut(source, {
        "smiles": smiles, "labelled": re.sub(r"\[\*\]|\*", "[*:1]", smiles),
        "smarts": as_smarts(part), "kekule": Chem.MolToSmiles(kekule),
        "molfile4": as_molfile(part, "*"),
        "molfile": as_molfile(kekule, "R"), "rgroups": as_molfile(kekule, "R#")}, bounds)


def hits_of(test, cuts, spelling, database):
    texts = [c.spellings[spelling] for c in cuts]
    if "M  END" in texts[0]:
        queries = test.write("q.sdf", "".join(f"{n}{text}" for n, text in enumerate(texts)))
    else:
        queries = test.write("q.smarts" if spelling == "smarts" else "q.smi",
                             "".join(f"{text} {n}\n" for n, text in enumerate(texts)))
    hits = [set() for _ in cuts]
    for row in test.rows("search", queries, database, "--fields", "query,target"):
        hits[int(row["query"])].add(int(row["target"]))
    return hits


def agreed(test, molecules):
    """Those in which csia and RDKit see the same aromatic, double and triple bonds."""
    kinds = ["*:*", "*=*", "*#*"]
    database = test.write("all.smi", "".join(f"{Chem.MolToSmiles(m)} {n}\n"
                                             for n, m in enumerate(molecules)))
    rows = test.rows("search", test.write("kinds.smarts", "\n".join(kinds)), database,
                     "--matches", "unique", "--fields", "query,target,matches", status=None)
    counts = {(row["query"], int(row["target"])): int(row["matches"]) for row in rows}
    return [m for n, m in enumerate(molecules)
            if all(counts.get((k, n), 0) == len(m.GetSubstructMatches(Chem.MolFromSmarts(k)))
                   for k in kinds)]


def differences(test, molecules, count, seed):
    """Where a spelling finds other molecules than RDKit does, and how many hits were compared."""
    rng = random.Random(seed)
    plain = (Chem.MolToSmiles(Chem.RemoveAllHs(m), isomericSmiles=False) for m in molecules)
    molecules = agreed(test, [Chem.MolFromSmiles(smiles) for smiles in plain])
    cuts = [cut(molecules, rng) for _ in range(count)]
    database = test.write("db.smi", "".join(f"{Chem.MolToSmiles(m)} {n}\n"
                                            for n, m in enumerate(molecules)))
    hits = {name: hits_of(test, cuts, name, database) for name in AROMATIC + KEKULE}
    faults, compared = [], 0
    for n, c in enumerate(cuts):
        query = Chem.MolFromSmarts(c.spellings["smarts"])
        expected = {i for i, m in enumerate(molecules) if m.HasSubstructMatch(query)}
        test.assertIn(c.source, expected)
        compared += len(expected)
        for name, found in hits.items():
            extra = found[n] - expected
            if extra and c.bounds and name != "smarts":
                bound = Chem.MolFromSmarts(c.bounds[name in KEKULE])
                extra = [i for i in extra if not molecules[i].HasSubstructMatch(bound)]
            if expected - found[n] or extra or found[n] != hits[SAME.get(name, name)][n]:
                faults.append((name, c.spellings["smiles"], c.spellings["kekule"],
                               len(expected), len(found[n])))
    return faults, compared
