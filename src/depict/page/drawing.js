// Highlights a row in copies of the drawings, and links the atoms that correspond.

function addShape(parent, tag, attributes) {
  const shape = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
}

// `bonds` lists the two atoms of each in turn; null stands for all bonds between the atoms.
function draw(drawing, atoms, bonds, group, scale) {
  const holder = document.createElement("template");
  holder.innerHTML = data.drawings[drawing]; // made by csia, with no text of the user's in it
  const svg = holder.content.firstElementChild;
  for (const size of ["width", "height"]) svg.setAttribute(size, svg.getAttribute(size) * scale);
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", data.names[drawing]);
  svg.dataset.group = group;
  const layer = svg.querySelector(".match");
  if (!layer) return svg;

  const handles = new Map();
  for (const handle of svg.querySelectorAll("[data-atom]")) handles.set(+handle.dataset.atom, handle);
  const places = new Map();
  atoms.forEach((atom, key) => {
    const handle = handles.get(atom);
    if (!handle || places.has(atom)) return;
    handle.dataset.key = key;
    places.set(atom, [handle.getAttribute("cx"), handle.getAttribute("cy")]);
    addShape(layer, "circle", { cx: places.get(atom)[0], cy: places.get(atom)[1], r: 9 });
  });
  const ends = bonds ?? svg.querySelector("[data-bonds]").dataset.bonds.split(" ").map(Number);
  for (let i = 0; i < ends.length; i += 2) {
    const [from, to] = [places.get(ends[i]), places.get(ends[i + 1])];
    if (from && to) addShape(layer, "line", { x1: from[0], y1: from[1], x2: to[0], y2: to[1] });
  }
  return svg;
}

let pairsDrawn = 0;

// One drawing, or two for a pair.
function drawRow(row, scale) {
  const atoms = unpack(row[ATOMS]);
  const bonds = row[BONDS] === 0 ? null : unpack(row[BONDS]);
  if (!paired) return [draw(row[FIRST], atoms, bonds, row[SECOND], scale)];
  const partners = unpack(row[PARTNERS]);
  const theirs = bonds && bonds.map((atom) => partners[atoms.indexOf(atom)]);
  pairsDrawn++;
  return [
    draw(row[FIRST], atoms, bonds, pairsDrawn, scale),
    draw(row[SECOND], partners, theirs, pairsDrawn, scale),
  ];
}

function lightPartners(event) {
  for (const atom of document.querySelectorAll(".lit")) atom.classList.remove("lit");
  const { atom, key } = event.target.dataset;
  const detail = event.target.closest("#detail");
  byId("partner").textContent = detail && atom ? `atom ${atom}, not matched` : "";
  if (key === undefined) return;
  const group = event.target.closest("svg").dataset.group;
  const lit = [...document.querySelectorAll(`svg[data-group="${group}"] [data-key="${key}"]`)];
  for (const partner of lit) partner.classList.add("lit");
  const numbers = paired ? lit.map((partner) => partner.dataset.atom) : [atom];
  if (detail) byId("partner").textContent = `atom ${numbers.join(" matches atom ")}`;
}

function showDetail(row) {
  byId("detail").hidden = false;
  byId("figures").replaceChildren();
  drawRow(row, 1.2).forEach((svg, side) => {
    const figure = addElement(byId("figures"), "figure");
    figure.append(svg);
    addElement(figure, "figcaption", data.names[row[side]]);
  });
  byId("facts").textContent = columns
    .filter((column) => !["a", "b", "target", "molecule"].includes(column.name))
    .filter((column) => column.value(row) !== null)
    .map((column) => `${column.name} ${cellText(column, row)}`)
    .join(", ");
}

document.addEventListener("mouseover", lightPartners);
