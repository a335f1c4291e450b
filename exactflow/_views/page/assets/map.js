// The network on a canvas, with its flow at one time.

const pageStyle = getComputedStyle(document.documentElement);
const colour = Object.fromEntries(
  "blue orange vermilion green purple ink grey pale origin destination"
    .split(" ")
    .map((name) => [name, pageStyle.getPropertyValue(`--${name}`)]),
);
const speedColours = pageStyle
  .getPropertyValue("--speeds")
  .split(",")
  .map((code) => code.match(/\w\w/g).map((digits) => parseInt(digits, 16)));
const FONT = "13px system-ui, sans-serif";
const MOST_NAMED_ENDS = 3;
const isEnd = (node) => node.origin !== undefined || node.destination !== undefined;
const shortName = (name) => ([...name].length > 24 ? `${[...name].slice(0, 23).join("")}…` : name);

/** The colour of a share of the free speed, as in the time-space plot. */
function speedColour(speed) {
  const place = speed * (speedColours.length - 1);
  const first = Math.min(Math.floor(place), speedColours.length - 2);
  const [low, high] = speedColours.slice(first);
  return `rgb(${low.map((part, i) => Math.round(part + (place - first) * (high[i] - part)))})`;
}

/** The colour of an arc's queue at a place. A speed starts at the head and travels back. */
function queueColour({ jam: { starts, speeds }, gap }, share, place) {
  if (!speeds) return colour.orange;
  const count = countWhile(starts, (start) => start <= share - (1 - place) * gap);
  return speedColour(speeds[Math.max(count - 1, 0)]);
}

class NetworkMap {
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d");
    this.used = data.arcs.filter((arc) => arc.jam);
    this.usedNodes = new Set(this.used.flatMap((arc) => [arc.tail, arc.head]));
    const peak = numberAt(data.peak);
    for (const arc of data.arcs) arc.course ??= [data.nodes[arc.tail].at, data.nodes[arc.head].at];
    for (const arc of this.used) {
      arc.drawn = {
        inflow: new Curve(arc.inflow).sketch(peak),
        outflow: new Curve(arc.outflow).sketch(peak),
        left: new Curve(arc.left).sketch(numberAt(arc.scale)),
        queue: new Curve(arc.queue).sketch(numberAt(data.longestQueue)),
        depth: sketch(arc.jam.times, arc.jam.depths, false),
      };
    }
    for (const node of data.nodes.filter(({ waiting }) => waiting !== undefined)) {
      node.drawnWaiting = new Curve(node.waiting).sketch(numberAt(data.mostWaiting));
    }
    for (const [role, alone] of [
      ["origin", "source"],
      ["destination", "sink"],
    ]) {
      const ends = data.nodes.filter((node) => node[role] !== undefined);
      if (ends.length > MOST_NAMED_ENDS) continue;
      for (const node of ends) node.role = ends.length > 1 ? role : alone;
    }
    this.showsAll = data.arcs.length <= 150;
    this.fit();
  }

  fit() {
    const arcs = this.showsAll || !this.used.length ? data.arcs : this.used;
    const points = arcs.flatMap((arc) => arc.course);
    const [low, high] = [Math.min, Math.max].map((pick) =>
      [0, 1].map((axis) =>
        points.reduce((most, point) => pick(most, point[axis]), points[0][axis]),
      ),
    );
    this.centre = [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2];
    this.extent = [high[0] - low[0], high[1] - low[1]];
    this.zoom = 1;
    this.arrange();
  }

  zoomBy(factor, [x, y] = [this.width / 2, this.height / 2]) {
    this.moveBy(this.width / 2 - x, this.height / 2 - y);
    this.zoom = clamp(this.zoom * factor, 0.05, 2000);
    this.arrange();
    this.moveBy(x - this.width / 2, y - this.height / 2);
  }

  moveBy(dx, dy) {
    this.centre = [this.centre[0] - dx / this.scale, this.centre[1] - dy / this.scale];
    this.arrange();
  }

  /** Puts everything at its place on the screen. `scale` is the usual arc's length in pixels. */
  arrange() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const room = [this.width - 90, this.height - 70].map((pixels) => Math.max(pixels, 20));
    this.scale = this.zoom * Math.min(380, room[0] / this.extent[0], room[1] / this.extent[1]);
    this.isSparse = this.scale >= 45;
    this.radius = clamp(this.scale / (this.isSparse ? 5.5 : 11), 1.5, 17);
    this.thickest = clamp(this.scale / Math.max(7, 3.5 * data.mostParallel), 5, 18);
    const onScreen = ([x, y]) => [
      this.width / 2 + (x - this.centre[0]) * this.scale,
      this.height / 2 + (y - this.centre[1]) * this.scale,
    ];
    for (const node of data.nodes) node.pixel = onScreen(node.at);
    for (const arc of data.arcs) {
      const aside = !arc.lane ? 0 : arc.jam ? this.thickest * 0.6 : clamp(this.scale / 20, 0.7, 5);
      arc.way = new Way(arc.course.map(onScreen), this.radius, aside);
    }
    this.visible = data.arcs.filter(({ way }) =>
      [this.width, this.height].every((size, axis) => {
        const places = way.points.map((point) => point[axis]);
        return Math.max(...places) > -30 && Math.min(...places) < size + 30;
      }),
    );
    this.labels = null;
  }

  /** The node or the arc under a pixel, if there is one. Arcs with flow are easier to hit. */
  find(pixel) {
    const nearest = (things, gap, most) =>
      things
        .map((thing) => [gap(thing), thing])
        .filter(([g]) => g <= most)
        .sort((a, b) => a[0] - b[0])[0]?.[1];
    return (
      nearest(data.nodes, (node) => distance(node.pixel, pixel) - this.radiusOf(node), 1) ??
      nearest(
        this.visible,
        (arc) => arc.way.distanceTo(pixel) - (arc.jam ? this.thickest / 3 : 0),
        8,
      )
    );
  }

  /** `leap` is the share of the window that has passed since the last frame, while playing. */
  draw(share, chosen, leap) {
    const ratio = window.devicePixelRatio || 1;
    [this.canvas.width, this.canvas.height] = [this.width * ratio, this.height * ratio];
    this.pen.scale(ratio, ratio);
    if (chosen.way) this.stroke([chosen.way.whole], "#cfe6f7", this.thickest + 14);
    const isKnown = (arc) => arc.known === undefined || share < shareAt(arc.known);
    const lines = (test) => this.visible.filter(test).map((arc) => arc.way.whole);
    const { isSparse } = this;
    this.stroke(
      lines((arc) => !arc.jam && isKnown(arc)),
      isSparse ? "#bbb" : colour.pale,
      isSparse ? 1.2 : 0.8,
    );
    this.stroke(
      lines((arc) => arc.jam && isKnown(arc)),
      colour.grey,
      1.2,
    );
    this.stroke(
      lines((arc) => !arc.jam && !isKnown(arc)),
      colour.purple,
      0.8,
      [1, 3],
    );
    this.stroke(
      lines((arc) => arc.jam && !isKnown(arc)),
      colour.purple,
      3.5,
      [3.5, 4],
    );
    const drawNodes = (test) =>
      data.nodes.forEach(
        (node, place) => test(node) && this.drawNode(node, place, node === chosen, share),
      );
    // Where arcs are short, nodes would hide their queues.
    const isOnTop = (node) => isSparse || node.role;
    drawNodes((node) => !isOnTop(node));
    const flowing = this.visible.filter((arc) => arc.jam && isKnown(arc));
    if (isSparse) for (const arc of this.visible) this.drawTip(arc.way);
    for (const arc of flowing) this.drawFlow(arc, share, leap);
    if (!isSparse) this.drawPiles(flowing, share);
    drawNodes(isOnTop);
    Object.assign(this.pen, { font: FONT, textAlign: "center", textBaseline: "middle" });
    for (const { text, at, isArc, isBold } of (this.labels ??= this.placeLabels())) {
      Object.assign(this.pen, { strokeStyle: "white", lineWidth: 4, lineJoin: "round" });
      this.pen.setLineDash([]);
      this.pen.font = `${isBold ? "bold " : ""}${FONT}`;
      if (!isSparse) this.pen.strokeText(text, ...at);
      this.pen.fillStyle = isArc ? "#555" : colour.ink;
      this.pen.fillText(text, ...at);
    }
  }

  /** Where arcs are too short to show their queues, each is a disc near its head. */
  drawPiles(arcs, share) {
    const piles = arcs.map((arc) => [arc.drawn.queue(share), arc]).filter(([size]) => size > 1e-9);
    for (const [size, arc] of piles.sort((a, b) => b[0] - a[0])) {
      const radius = 4 + 12 * Math.sqrt(size);
      this.dot(arc.way.at(0.65), radius, queueColour(arc, share, 1), colour.vermilion, 1);
    }
  }

  drawFlow(arc, share, leap) {
    const { way, drawn, transit, gap, full = [] } = arc;
    const widthOf = (rate) => (rate > 0 ? 2 + (this.thickest - 2) * Math.min(rate, 1) : 0);
    const depth = drawn.depth(share);
    const free = 1 - (depth > 0 ? clamp(depth, Math.min(0.6, 4 / way.length), 1) : 0);
    const slices = Math.ceil(clamp(way.length / 2, 4, 200));
    const widthAt = (place) => widthOf(drawn.inflow(share - place * transit));
    for (const [first, last, width] of runs(0, free, Math.ceil(slices * free), widthAt)) {
      if (width) this.stroke([way.between(first, last)], colour.blue, width);
    }
    const isFull = full.some(([first, last]) => shareAt(first) <= share && share <= shareAt(last));
    const back = isFull ? 0 : free;
    if (isFull) this.stroke([way.whole], colour.ink, this.thickest + 4.5);
    else if (back < 1) this.stroke([way.between(back, 1)], colour.orange, this.thickest + 2);
    const shadeAt = (place) => queueColour(arc, share, place);
    for (const [first, last, shade] of runs(back, 1, Math.ceil(slices * (1 - back)), shadeAt)) {
      this.stroke([way.between(first, last)], shade, this.thickest);
    }
    if (way.length < 18) return;

    // Dots that would jump half their spacing in a frame would seem to run the wrong way.
    const beads = (spacing, travelled, speed) => {
      const count = Math.ceil(Math.min(way.length / spacing, 200));
      if (!(speed * leap * count < 0.45)) return [];
      return Array.from({ length: count }, (_, i) => (i + ((travelled * count) % 1)) / count);
    };
    for (const place of transit ? beads(26, share / transit, 1 / transit) : []) {
      if (place < free && !isFull) this.dot(way.at(place), widthAt(place) / 4.5, "white");
    }
    const speed = leap && Math.abs(drawn.left(share) - drawn.left(share - leap)) / leap;
    for (const place of beads(13, drawn.left(share), speed)) {
      if (place >= back) this.dot(way.at(place), this.thickest / 7, "#7a4a1e");
    }
    // In a crowded picture, gaps are shown only where there is a queue for them to run through.
    const showsGaps = gap && (this.scale >= 110 || free < 1);
    for (const depth of showsGaps ? beads(26, share / gap, 1 / gap) : []) {
      const width = widthOf(drawn.outflow(share - depth * gap));
      const point = way.at(1 - depth, this.thickest * 0.8 + 3.5);
      if (width) this.dot(point, 1 + width / 4.5, "white", colour.green, 1.6);
    }
  }

  drawTip(way) {
    const size = clamp(this.scale / 12, 5, 11);
    this.pen.beginPath();
    for (const point of [way.at(1), way.at(1, size * 0.4, -size), way.at(1, -size * 0.4, -size)]) {
      this.pen.lineTo(...point);
    }
    this.pen.fillStyle = colour.grey;
    this.pen.fill();
  }

  radiusOf(node) {
    return Math.max(this.radius, node.role ? 9 : isEnd(node) ? 5 : 0);
  }

  drawNode(node, place, isChosen, share) {
    if (!isEnd(node) && !isChosen && !this.isSparse && !this.usedNodes.has(place)) return;
    const radius = Math.max(this.radiusOf(node), isChosen ? 5 : 0);
    const waiting = node.drawnWaiting?.(share) ?? 0;
    const ring = waiting > 1e-9 ? 2 + 0.5 * radius * Math.sqrt(waiting) : 0;
    if (isChosen) this.dot(node.pixel, radius + Math.max(7, ring + 4), "#cfe6f7");
    if (ring) this.dot(node.pixel, radius + ring + 1, colour.orange);
    // The two roles differ in shape too, and a node may have both.
    if (node.destination !== undefined) this.dot(node.pixel, radius + 3.5, "white", colour.ink, 2);
    const fill = node.origin === undefined ? colour.destination : colour.origin;
    this.dot(node.pixel, radius, isEnd(node) ? fill : "white", colour.ink, isEnd(node) ? 1.8 : 1);
  }

  /** Names of nodes, and in a small network of arcs, wherever they cover no other name or node. */
  placeLabels() {
    const labels = [];
    const isShown = ([x, y]) => x > 0 && x < this.width && y > 0 && y < this.height;
    const nodes = data.nodes.filter((node) => isShown(node.pixel));
    const taken = this.isSparse
      ? nodes.map((node) => [...node.pixel, 2 * this.radius, 2 * this.radius])
      : [];
    const add = (text, spots, style) => {
      const width = this.pen.measureText(text).width + 4;
      const isFree = ([x, y]) =>
        taken.every(
          (box) =>
            2 * Math.abs(x - box[0]) > width + box[2] || 2 * Math.abs(y - box[1]) > 15 + box[3],
        );
      const at = spots(width).find(isFree);
      if (at) taken.push([...at, width, 15]);
      if (at) labels.push({ text, at, ...style });
    };
    for (const node of nodes.sort((a, b) => Boolean(b.role) - Boolean(a.role))) {
      const [text, [x, y]] = [shortName(node.name), node.pixel];
      const gap = Math.max(this.radiusOf(node), 5) + 12;
      if (node.role && !this.isSparse) {
        const across = (width) => clamp(x, 0.6 * width, this.width - 0.6 * width);
        const spots = (width) => [-1, 1].map((side) => [across(width), y + side * (gap + 4)]);
        add(`${node.role} ${text}`, spots, { isBold: true });
      } else if (this.radius > 8 && this.pen.measureText(text).width < 1.85 * this.radius) {
        labels.push({ text, at: [x, y + 1] });
      } else if (isEnd(node) || this.isSparse) {
        add(text, () => [-1, 1].map((side) => [x, y + side * gap]));
      }
    }
    for (const { id, tail, head, way, gap, keepsRight } of this.scale >= 110 &&
    this.visible.length <= 150
      ? this.visible
      : []) {
      if (id === `${data.nodes[tail].name}->${data.nodes[head].name}`) continue;
      const [middle, right] = [way.at(0.5), way.at(0.5, 1)];
      const reach = (width) =>
        this.thickest / 2 + 12 + (Math.abs(right[0] - middle[0]) * width) / 2;
      const sides = (width) =>
        [-reach(width), reach(width) + (gap ? 12 : 0)].slice(keepsRight ? 1 : 0);
      const isClear = (point) =>
        this.visible.every(
          (arc) => arc.way === way || arc.way.distanceTo(point) > this.thickest / 2 + 10,
        );
      add(
        shortName(id),
        (width) =>
          sides(width)
            .map((side) => way.at(0.5, side))
            .filter(isClear),
        { isArc: true },
      );
    }
    return labels;
  }

  stroke(lines, strokeStyle, lineWidth, dashes = []) {
    this.pen.beginPath();
    for (const [first, ...rest] of lines) {
      this.pen.moveTo(...first);
      for (const point of rest) this.pen.lineTo(...point);
    }
    Object.assign(this.pen, { strokeStyle, lineWidth }).setLineDash(dashes);
    this.pen.stroke();
  }

  dot(point, radius, fillStyle, strokeStyle, lineWidth) {
    this.pen.beginPath();
    this.pen.arc(...point, radius, 0, 2 * Math.PI);
    Object.assign(this.pen, { fillStyle }).fill();
    if (!strokeStyle) return;
    Object.assign(this.pen, { strokeStyle, lineWidth }).setLineDash([]);
    this.pen.stroke();
  }
}
