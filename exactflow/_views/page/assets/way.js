// Lines on the screen, and stretches of them.

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** Cuts the stretch into slices, and gives the runs in which `lookAt` a place stays the same. */
function* runs(first, last, slices, lookAt) {
  const place = (slice) => first + ((last - first) * slice) / slices;
  for (let start = 0, end = 1; start < slices; start = end++) {
    const look = lookAt(place(start + 0.5));
    while (end < slices && lookAt(place(end + 0.5)) === look) end++;
    yield [place(start), place(end), look];
  }
}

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
