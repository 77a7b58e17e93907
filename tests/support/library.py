"""A seeded library of made-up molecules that have much in common, as SMILES text."""
import random

HEADS = ["C", "O", "F", "NC(=O)", "OC(=O)", "CN1CCN(CC1)", "OP(=O)(O)O", "C[C@H](N)", "C[C@@H](N)"]
LINKS = ["c1ccc(cc1)", "c1cncc(c1)", "C(=O)N", "CC", "CO", "C1CCC(CC1)", "S(=O)(=O)", "c1csc(n1)"]
TAILS = ["C", "O", "Cl", "c1ccccc1", "n1cnc2c(N)ncnc12", "C1OC(CO)C(O)C1O", "C(F)(F)F", "[NH3+]"]


def library(count, seed=1, links=3):
    """One molecule in ten repeats an earlier one. They are named m1, m2 and so on."""
    chance = random.Random(seed)
    made = []
    for _ in range(count):
        if made and chance.random() < 0.1:
            made.append(chance.choice(made))
        else:
            middle = chance.choices(LINKS, k=chance.randint(1, links))
            made.append(chance.choice(HEADS) + "".join(middle) + chance.choice(TAILS))
    return "".join(f"{smiles}\tm{i}\n" for i, smiles in enumerate(made, 1))
