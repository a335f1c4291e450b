// The network on a canvas, with its flow at one time.

const pageStyle = getComputedStyle(document.documentElement);
const colour = Object.fromEntries(
  "blue orange vermilion green purple ink grey pale origin destination"
    .split(" ")
    .map((name) => [name, pageStyle.getPropertyValue(`--${name}`)]),
);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const isEnd = (node) => node.origin !== undefined || node.destination !== undefined;
const shortName = (name) => ([...name].length > 24 ? `${[...name].slice(0, 23).join("")}…` : name);

/** An arc's line on the screen. A place on it is a share of the way from tail to head. */
class Way {
  constructor(points, margin, aside) {
    this.points = points;
    this.ends = [0];
    points
      .slice(1)
      .forEach((point, i) => this.ends.push(this.ends[i] + distance(point, points[i])));
    this.margin = Math.min(margin, this.ends.at(-1) / 3);
    this.length = this.ends.at(-1) - 2 * this.margin;
    this.aside = aside;
    this.whole = this.between(0, 1);
  }

  /** The point at that place, `right` pixels to the right of the line and `ahead` along it. */
  at(place, right = 0, ahead = 0) {
    const run = this.margin + place * this.length;
    const next = clamp(
      countWhile(this.ends, (end) => end <= run),
      1,
      this.ends.length - 1,
    );
    const [a, b] = [this.points[next - 1], this.points[next]];
    const step = distance(a, b) || 1;
    const [dx, dy] = [(b[0] - a[0]) / step, (b[1] - a[1]) / step];
    const [along, across] = [run - this.ends[next - 1] + ahead, this.aside + right];
    return [a[0] + dx * along - dy * across, a[1] + dy * along + dx * across];
  }

  between(first, last) {
    const steps = Math.ceil((last - first) * (this.points.length - 1) * 2 - 1) || 1;
    return Array.from({ length: steps + 1 }, (_, i) =>
      this.at(first + ((last - first) * i) / steps),
    );
  }

  distanceTo([x, y]) {
    const points = this.whole;
    const gaps = points.slice(1).map((b, i) => {
      const a = points[i];
      const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
      const part = clamp(((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy || 1), 0, 1);
      return distance([x, y], [a[0] + part * dx, a[1] + part * dy]);
    });
    return Math.min(...gaps);
  }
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
        depth: sketch(arc.jam.times, arc.jam.depths, false),
      };
    }
    for (const node of data.nodes.filter(({ waiting }) => waiting !== undefined)) {
      node.drawnWaiting = new Curve(node.waiting).sketch(numberAt(data.mostWaiting));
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
    this.radius = clamp(this.scale / (this.scale < 45 ? 11 : 5.5), 1.5, 17);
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
      nearest(data.nodes, (node) => distance(node.pixel, pixel), this.radius + 1) ??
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
    const isSparse = this.scale >= 45;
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
    const drawNodes = () =>
      data.nodes.forEach((node, place) => this.drawNode(node, place, node === chosen, share));
    // Where arcs are short, nodes would hide their queues.
    if (!isSparse) drawNodes();
    for (const arc of this.visible) {
      if (isSparse) this.drawTip(arc.way);
      if (arc.jam && isKnown(arc)) this.drawFlow(arc, share, leap);
    }
    if (isSparse) drawNodes();
    Object.assign(this.pen, {
      font: "13px system-ui, sans-serif",
      textAlign: "center",
      textBaseline: "middle",
    });
    for (const { text, at, isArc } of (this.labels ??= this.placeLabels())) {
      Object.assign(this.pen, { strokeStyle: "white", lineWidth: 3, lineJoin: "round" });
      if (!isSparse) this.pen.strokeText(text, ...at);
      this.pen.fillStyle = isArc ? "#555" : colour.ink;
      this.pen.fillText(text, ...at);
    }
  }

  drawFlow({ way, drawn, transit, gap, full = [] }, share, leap) {
    const widthOf = (rate) => (rate > 0 ? 2 + (this.thickest - 2) * Math.min(rate, 1) : 0);
    const depth = drawn.depth(share);
    const free = 1 - (depth > 0 ? clamp(depth, Math.min(0.6, 4 / way.length), 1) : 0);
    const slices = Math.ceil(clamp(way.length / 2, 4, 200));
    const widthAt = (place) => widthOf(drawn.inflow(share - place * transit));
    for (let first = 0, last = 1; first < slices * free; first = last++) {
      const width = widthAt((first + 0.5) / slices);
      while (last < slices && widthAt((last + 0.5) / slices) === width) last++;
      if (width)
        this.stroke(
          [way.between(first / slices, Math.min(last / slices, free))],
          colour.blue,
          width,
        );
    }
    const isFull = full.some(([first, last]) => shareAt(first) <= share && share <= shareAt(last));
    if (isFull) this.stroke([way.whole], colour.ink, this.thickest + 4.5);
    if (isFull) this.stroke([way.whole], colour.vermilion, this.thickest + 1);
    else if (free < 1) this.stroke([way.between(free, 1)], colour.orange, this.thickest + 1);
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
      if (place >= free) this.dot(way.at(place), this.thickest / 5.5, "white");
    }
    // In a crowded picture, gaps are shown only where there is a queue for them to run through.
    const showsGaps = gap && (this.scale >= 110 || free < 1);
    for (const back of showsGaps ? beads(26, share / gap, 1 / gap) : []) {
      const width = widthOf(drawn.outflow(share - back * gap));
      const point = way.at(1 - back, this.thickest * 0.8 + 3.5);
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

  drawNode(node, place, isChosen, share) {
    if (!isEnd(node) && !isChosen && this.scale < 45 && !this.usedNodes.has(place)) return;
    const radius = isEnd(node) || isChosen ? Math.max(this.radius, 5) : this.radius;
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
    const taken =
      this.scale < 45
        ? []
        : nodes.map((node) => [...node.pixel, 2 * this.radius, 2 * this.radius]);
    const add = (text, spots, isArc) => {
      const width = this.pen.measureText(text).width + 4;
      const isFree = ([x, y]) =>
        taken.every(
          (box) =>
            2 * Math.abs(x - box[0]) > width + box[2] || 2 * Math.abs(y - box[1]) > 15 + box[3],
        );
      const at = spots(width).find(isFree);
      if (at) taken.push([...at, width, 15]);
      if (at) labels.push({ text, at, isArc });
    };
    for (const node of nodes) {
      const [text, [x, y]] = [shortName(node.name), node.pixel];
      const gap = Math.max(this.radius, 5) + 12;
      if (this.radius > 8 && this.pen.measureText(text).width < 1.85 * this.radius) {
        labels.push({ text, at: [x, y + 1] });
      } else if (isEnd(node) || this.scale >= 45) {
        add(
          text,
          () => [
            [x, y - gap],
            [x, y + gap],
          ],
          false,
        );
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
        true,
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
