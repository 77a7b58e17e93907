// The similarities of csia all as a heat map, in the order of an average-linkage clustering.

const similarityOf = columns.find((column) => column.name === "similarity")?.value;

// The leaves of the tree, by the nearest-neighbour chain. `similarity` is overwritten.
function clusterOrder(similarity, count) {
  const members = Array.from({ length: count }, (_, i) => [i]);
  const original = similarity.slice();
  const chain = [];
  for (let left = count; left > 1; ) {
    if (!chain.length) chain.push(members.findIndex((cluster) => cluster));
    const [last, before] = [chain[chain.length - 1], chain[chain.length - 2]];
    let nearest = before;
    members.forEach((cluster, i) => {
      if (!cluster || i === last) return;
      if (nearest === undefined || similarity[last * count + i] > similarity[last * count + nearest])
        nearest = i;
    });
    if (nearest !== before) {
      chain.push(nearest);
      continue;
    }
    const share = members[before].length / (members[before].length + members[last].length);
    for (let i = 0; i < count; i++) {
      const mean = share * similarity[before * count + i] + (1 - share) * similarity[last * count + i];
      similarity[before * count + i] = similarity[i * count + before] = mean;
    }
    members[before] = joinAtNearestEnds(members[before], members[last], original, count);
    members[last] = null;
    chain.length -= 2;
    left--;
  }
  return members.find((cluster) => cluster);
}

function joinAtNearestEnds(first, second, similarity, count) {
  const ways = [first, [...first].reverse()].flatMap((a) =>
    [second, [...second].reverse()].map((b) => [a, b]));
  const seam = ([a, b]) => similarity[a[a.length - 1] * count + b[0]];
  return ways.reduce((best, way) => (seam(way) > seam(best) ? way : best)).flat();
}

// From pale yellow through green to dark blue; lightness falls all the way.
function colourOf(value) {
  const stops = [[255, 255, 229], [183, 225, 176], [70, 176, 190], [36, 96, 166], [12, 30, 88]];
  const place = Math.min(value, 0.9999) * (stops.length - 1);
  const low = Math.floor(place);
  return stops[low].map((part, i) => part + (stops[low + 1][i] - part) * (place - low));
}

function paint(canvas, colourAt) {
  const image = new ImageData(canvas.width, canvas.height);
  for (let y = 0; y < canvas.height; y++)
    for (let x = 0; x < canvas.width; x++)
      image.data.set([...colourAt(x, y), 255], 4 * (y * canvas.width + x));
  canvas.getContext("2d").putImageData(image, 0, 0);
}

class HeatMap {
  constructor(choose) {
    const count = (this.count = data.names.length);
    const similarity = new Float32Array(count * count);
    this.choose = choose;
    this.rowAt = new Int32Array(count * count).fill(-1);
    data.rows.forEach((row, i) => {
      for (const cell of [row[FIRST] * count + row[SECOND], row[SECOND] * count + row[FIRST]]) {
        if (this.rowAt[cell] >= 0) continue; // the best row of a pair comes first
        this.rowAt[cell] = i;
        similarity[cell] = similarityOf(row);
      }
    });
    this.order = clusterOrder(similarity, count);
    this.chosen = [0, 0];
    this.show();
  }

  show() {
    const canvas = byId("cells");
    canvas.width = canvas.height = this.count;
    paint(canvas, (x, y) => {
      const row = this.rowOf([x, y]);
      return row ? colourOf(similarityOf(row)) : x === y ? colourOf(1) : [217, 217, 217];
    });
    paint(byId("scale"), (x) => colourOf(x / byId("scale").width));
    canvas.addEventListener("mousemove", (event) => this.describe(this.cellUnder(event)));
    canvas.addEventListener("click", (event) => this.open(this.cellUnder(event)));
    canvas.addEventListener("keydown", (event) => this.step(event));
    byId("heat").hidden = false;
    if (this.count <= 50) this.nameRows();
  }

  nameRows() {
    byId("heat").classList.add("named");
    for (const drawing of this.order)
      addElement(byId("names"), "div", data.names[drawing]).style.height = `${100 / this.count}%`;
  }

  rowOf([x, y]) {
    return data.rows[this.rowAt[this.order[y] * this.count + this.order[x]]];
  }

  within(place) {
    return Math.max(0, Math.min(this.count - 1, Math.floor(place)));
  }

  cellUnder(event) {
    const box = byId("cells").getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top].map((offset) =>
      this.within((offset / box.width) * this.count));
  }

  describe([x, y]) {
    const row = this.rowOf([x, y]);
    const [a, b] = [y, x].map((place) => data.names[this.order[place]]);
    const value = row ? similarityOf(row).toFixed(2) : "no row";
    byId("readout").textContent = x === y ? a : `${a} and ${b}: ${value}`;
  }

  open(cell) {
    this.describe(cell);
    if (this.rowOf(cell)) this.choose(this.rowOf(cell));
    this.mark(cell);
  }

  step(event) {
    const moves = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
    if (!moves[event.key]) return;
    event.preventDefault();
    this.open(this.chosen.map((place, i) => this.within(place + moves[event.key][i])));
  }

  markRow(row) {
    this.mark([row[SECOND], row[FIRST]].map((drawing) => this.order.indexOf(drawing)));
  }

  mark([x, y]) {
    const percent = (cells) => `${(100 * cells) / this.count}%`;
    this.chosen = [x, y];
    byId("cursor").hidden = false;
    Object.assign(byId("cursor").style, {
      left: percent(x), top: percent(y), width: percent(1), height: percent(1),
    });
  }
}
