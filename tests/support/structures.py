"""RDKit's view of what the command writes."""
import io

import numpy
from rdkit import Chem, RDLogger
from rdkit.Geometry import Point3D

RDLogger.DisableLog("rdApp.*")


def read_sdf(text, hydrogens=False):
    """The molecules of SD text, with None for a record that RDKit refuses."""
    return list(Chem.ForwardSDMolSupplier(io.BytesIO(text.encode()), removeHs=not hydrogens))


def as_sdf(molecules):
    text = io.StringIO()
    with Chem.SDWriter(text) as writer:
        for molecule in molecules:
            writer.write(molecule)
    return text.getvalue()


def canonical(molecule):
    """The canonical SMILES of a molecule or a SMILES."""
    return Chem.CanonSmiles(molecule if isinstance(molecule, str) else Chem.MolToSmiles(molecule))


def index_pairs(mapping):
    return [tuple(int(number) - 1 for number in pair.split(":")) for pair in mapping.split(",")]


def positions(molecule):
    return molecule.GetConformer().GetPositions()


def distance_in_place(a, b, mapping):
    """The RMSD over a mapping, with nothing moved."""
    ours, theirs = map(list, zip(*index_pairs(mapping)))
    return numpy.sqrt(((positions(a)[ours] - positions(b)[theirs]) ** 2).sum(axis=1).mean())


def scrambled(molecule, seed, mirror=False):
    """A renumbered, turned and shifted copy."""
    random = numpy.random.default_rng(seed)
    copy = Chem.RenumberAtoms(molecule, random.permutation(molecule.GetNumAtoms()).tolist())
    rotation = numpy.linalg.qr(random.normal(size=(3, 3)))[0]
    rotation *= numpy.linalg.det(rotation) * (-1 if mirror else 1)
    for i, place in enumerate(positions(copy) @ rotation + random.normal(size=3) * 20):
        copy.GetConformer().SetAtomPosition(i, Point3D(*place))
    copy.SetProp("_Name", molecule.GetProp("_Name"))
    return copy
