// The chosen arc or node: its exact values at the present time, and its curves.

const CHART = { width: 320, height: 118, left: 46, right: 304, top: 8, bottom: 88 };
const DIGITS = 7;
const UNITS = data.timeUnit
  ? { amount: "vehicles", rate: `vehicles per ${data.timeUnit}`, time: `${data.timeUnit}s` }
  : { amount: "units of flow", rate: "flow per unit of time", time: "units of time" };
const FACTS = ["transit time", "outflow capacity", "inflow capacity", "storage", "gap time"];
const ALL_LEFT = "all have set out";
const byId = (id) => document.getElementById(id);

/** Children that are strings become text, so that no name is ever read as markup. */
function element(tag, attributes = {}, ...children) {
  const isSvg = ["svg", "path", "text", "rect"].includes(tag);
  const made = isSvg
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const tableRow = (name, cell) => element("tr", {}, element("th", { scope: "row" }, name), cell);

/** While the time runs, a value keeps to one line, so that the charts below stand still. */
function showValue(cell, value, isPlaying) {
  if (value === null) return cell.replaceChildren("not known");
  if (value.isSampled) {
    const title = "Breakpoints are left out here. A page of a shorter stretch of time has them.";
    return cell.replaceChildren(element("span", { title }, `about ${value.decimal(3)} (sampled)`));
  }
  const decimal = value.plain(DIGITS);
  if (isPlaying) return cell.replaceChildren(decimal);
  const text = value.toString();
  if (value.isRounded || text === decimal)
    return cell.replaceChildren(element("span", { class: "exact" }, text));
  const [top, bottom] = text.split("/");
  const parts = bottom ? [`${top}/`, element("wbr"), bottom] : [top];
  const summary = element("summary", { title: "Show the exact value" }, decimal);
  const details = element("details", {}, summary, element("div", { class: "exact" }, ...parts));
  details.open = cell.firstChild?.open;
  return cell.replaceChildren(details);
}

/** A fact is a number, or any text. */
function factCell(fact) {
  const cell = element("td");
  if (fact instanceof Fraction) showValue(cell, fact, false);
  else cell.append(fact);
  return cell;
}

const asNumber = (text) => Fraction.parse(text) ?? text;

/** Far from time 0, the ticks count from the window's start, since they would be too long. */
function timeAxis() {
  const isFar = LENGTH.times(new Fraction(1000n)).isBelow(START);
  const first = isFar ? ZERO : START;
  const ticks = multiplesBetween(first, first.plus(LENGTH), roundStep(LENGTH, 6));
  const unit = data.timeUnit ? `, in ${data.timeUnit}s` : "";
  return {
    ticks: ticks.map((time) => [shareOf(time.minus(first)), tickText(time)]),
    title: `time${isFar ? ` after ${START.brief()}` : ""}${unit}`,
  };
}

const tickText = (number) => number.decimal(6).replace(/0{6,}$/, (zeros) => `e${zeros.length}`);

class Panel {
  /** `seek` is called with a share of the window when a chart is clicked. */
  constructor(seek) {
    this.seek = seek;
  }

  choose(thing) {
    const { groups, facts, zeno = [] } = "id" in thing ? this.ofArc(thing) : this.ofNode(thing);
    this.series = groups.flatMap((group) => group.series);
    this.cursors = [];
    this.lastDeparture = thing.lastDeparture;
    this.cells = this.series.map(([name]) => element("td", { "data-quantity": name }));
    byId("values").replaceChildren(
      ...this.series.map(([name], i) => tableRow(name, this.cells[i])),
    );
    const changing = groups.filter(({ series }) => series.some(([, curve]) => !curve.isConstant));
    byId("charts").replaceChildren(...changing.map((group) => this.chart(group, zeno)));
    byId("facts").replaceChildren(
      ...facts.map(([name, fact]) => tableRow(name, factCell(fact))),
    );
  }

  ofArc(arc) {
    const facts = [
      ["from", data.nodes[arc.tail].name],
      ["to", data.nodes[arc.head].name],
    ];
    facts.push(...FACTS.map((name, i) => [name, asNumber(arc.facts[i])]));
    if (!arc.jam) {
      const until =
        arc.known === undefined ? "" : ` before time ${START.plus(numberAt(arc.known)).brief()}`;
      return { groups: [], facts: [["flow", `none${until}`], ...facts] };
    }
    const pair = (unit, ...names) => ({
      series: names.map((name) => [name, new Curve(arc[name])]),
      unit,
    });
    const storage = arc.storage === undefined ? null : numberAt(arc.storage);
    const groups = [
      { ...pair(UNITS.amount, "load", "queue"), storage },
      pair(UNITS.rate, "inflow", "outflow"),
      pair(UNITS.amount, "entered", "left"),
    ];
    return { groups, facts, zeno: arc.zeno };
  }

  ofNode(node) {
    const [groups, facts] = [[], []];
    if (node.origin !== undefined)
      facts.push(["inflow that sets out here", asNumber(node.origin)]);
    if (node.destination !== undefined)
      facts.push(["inflow that heads here", asNumber(node.destination)]);
    if (node.label !== undefined) {
      for (const [name, curve] of [
        ["arrival time", node.label],
        ["travel time", node.travel],
      ]) {
        const series = [[name, new Curve(curve, numberAt(node.base))]];
        groups.push({ series, unit: UNITS.time, lastDeparture: node.lastDeparture });
      }
      const whose = data.isByArrival
        ? "whoever sets out here now, to the destination"
        : "the particle that enters now";
      facts.push(["note", `The two times are those of ${whose}.`]);
    } else if (node.arrived !== undefined) {
      const amounts = [
        ["set out", new Curve(node.setOut)],
        ["arrived", new Curve(node.arrived)],
      ];
      groups.push({ series: amounts, unit: UNITS.amount });
    } else if (data.endings && !data.isByArrival) {
      facts.push(["note", "The source does not reach this node."]);
    }
    if (node.waiting !== undefined)
      groups.push({ series: [["waiting to get in", new Curve(node.waiting)]], unit: UNITS.amount });
    if (node.factor !== undefined)
      groups.push({ series: [["spillback factor", new Curve(node.factor)]] });
    else facts.push(["flow", "none arrives on an arc"]);
    return { groups, facts };
  }

  /** The times of all breakpoints of the chosen curves, as places of numbers. */
  breakpoints() {
    return this.series.flatMap(([, curve]) => curve.times);
  }

  update(time, isPlaying) {
    const isOver = this.lastDeparture !== undefined && numberAt(this.lastDeparture).isBelow(time);
    this.series.forEach(([name, curve], i) => {
      if (isOver && name.endsWith(" time")) this.cells[i].replaceChildren(ALL_LEFT);
      else showValue(this.cells[i], curve.at(time), isPlaying);
    });
    const x = chartX(shareOf(time));
    for (const cursor of this.cursors)
      cursor.setAttribute("d", `M${x},${CHART.top}V${CHART.bottom}`);
  }

  chart({ series, unit = "", storage, lastDeparture }, zeno) {
    const values = series.flatMap(([, curve]) => curve.values.map((_, i) => curve.value(i)));
    const greatest = values.reduce((a, b) => (a.isBelow(b) ? b : a), storage ?? ZERO);
    const highest = greatest.top ? greatest : new Fraction(1n);
    const step = roundStep(highest, 4);
    const top = roundedUp(highest, step);
    const y = (part) =>
      (CHART.bottom - clamp(part, -0.1, 1) * (CHART.bottom - CHART.top)).toFixed(1);
    const text = (x, at, anchor, words) =>
      element("text", { x, y: at, "text-anchor": anchor }, words);
    const upright = (share) => `M${chartX(share)},${CHART.top}V${CHART.bottom}`;
    const svg = element("svg", { viewBox: `0 0 ${CHART.width} ${CHART.height}`, role: "img" });
    svg.setAttribute("aria-label", `${series.map(([name]) => name).join(" and ")} over time`);

    const known = Math.min(
      ...series.map(([, curve]) => (curve.times.length ? shareAt(curve.times.at(-1)) : 0)),
    );
    if (known < 1) {
      const [x, height] = [chartX(known), CHART.bottom - CHART.top];
      svg.append(
        element("rect", { class: "beyond", x, y: CHART.top, width: CHART.right - x, height }),
      );
      const isOver = lastDeparture !== undefined && shareAt(lastDeparture) <= known;
      const words = isOver ? ALL_LEFT : "not known";
      if (known < 0.7) svg.append(text(CHART.right - 3, CHART.bottom - 4, "end", words));
    }
    for (const level of multiplesBetween(ZERO, top, step)) {
      const height = Number(y(level.over(top).toFloat()));
      svg.append(
        element("path", { class: "grid", d: `M${CHART.left},${height}H${CHART.right}` }),
        text(CHART.left - 4, height + 3, "end", tickText(level)),
      );
    }
    const { ticks, title } = timeAxis();
    for (const [share, words] of ticks) {
      svg.append(
        element("path", { class: "axis", d: `M${chartX(share)},${CHART.bottom}v3` }),
        text(chartX(share), CHART.bottom + 13, "middle", words),
      );
    }
    svg.append(
      element("path", { class: "axis", d: `${upright(0)}H${CHART.right}` }),
      text(chartX(0.5), CHART.height - 4, "middle", title),
    );
    const keys = series.map(([name], i) => [i ? "second" : "first", name]);
    series.forEach(([, curve], index) => {
      const steps = curve.floats(top).map((part, i) => {
        const x = chartX(shareAt(curve.times[i]));
        return !i ? `M${x},${y(part)}` : curve.isSteps ? `H${x}V${y(part)}` : `L${x},${y(part)}`;
      });
      svg.append(element("path", { class: keys[index][0], d: steps.join("") }));
    });
    if (storage) {
      const d = `M${CHART.left},${y(storage.over(top).toFloat())}H${CHART.right}`;
      svg.append(element("path", { class: "level", d }));
      keys.push(["level", "storage"]);
    }
    for (const share of zeno.map(shareAt).filter((share) => share >= 0 && share <= 1)) {
      svg.append(element("path", { class: "zeno", d: upright(share) }));
    }
    this.cursors.push(svg.appendChild(element("path", { class: "cursor" })));
    svg.addEventListener("click", (event) => {
      const box = svg.getBoundingClientRect();
      const x = ((event.clientX - box.left) / box.width) * CHART.width;
      this.seek((x - CHART.left) / (CHART.right - CHART.left));
    });
    const legend = keys.map(([kind, name]) =>
      element("span", {}, element("i", { class: kind }), name),
    );
    const caption = element("figcaption", {}, ...legend, element("small", {}, unit));
    return element("figure", {}, caption, svg);
  }
}

const chartX = (share) =>
  Number((CHART.left + clamp(share, 0, 1) * (CHART.right - CHART.left)).toFixed(1));
