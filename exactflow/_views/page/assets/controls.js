// The time, the choice, and all that changes them.

const SECONDS_TO_PLAY = 30;
const STEP = Fraction.parse(data.step);
const STEPS = LENGTH.over(STEP).toFloat();
const things = [...data.arcs, ...data.nodes];
const phases = data.endings ? new Curve(data.phaseCurve) : null;

const state = { time: ZERO, chosen: null, isPlaying: false, frame: 0, leap: 0 };
const map = new NetworkMap(byId("map"));
const panel = new Panel((share) => pauseAt(atSteps(Math.round(share * STEPS))));

const atSteps = (steps) => STEP.times(new Fraction(BigInt(Math.round(steps * 100)), 100n));

function drawMap() {
  map.draw(shareOf(state.time), state.chosen, state.isPlaying ? state.leap : 0);
  // It stays, since a legend that changed its height back and forth would resize the map.
  if (!map.isSparse) byId("legend-pile").hidden = false;
}

function goTo(time) {
  state.time = time.isBelow(ZERO) ? ZERO : LENGTH.isBelow(time) ? LENGTH : time;
  const clock = START.plus(state.time);
  const decimal = clock.plain(12);
  byId("time").value = decimal.startsWith("≈") ? clock.brief(20) : decimal;
  byId("time").removeAttribute("aria-invalid");
  byId("slider").value = Math.round(state.time.over(STEP).toFloat());
  byId("slider").setAttribute("aria-valuetext", byId("time").value);
  byId("phase").textContent = byId("phase").title = phaseText();
  panel.update(state.time, state.isPlaying);
  drawMap();
}

function pauseAt(time) {
  cancelAnimationFrame(state.frame);
  state.isPlaying = false;
  byId("play").textContent = "Play";
  goTo(time);
}

function phaseText() {
  if (!phases) return "";
  const index = phases.indexAt(state.time);
  if (index < 0) return `What ${data.isByArrival ? "arrives" : "enters"} now is past the horizon.`;
  if (phases.skips.includes(index)) return "The phases here are too short to be listed.";
  const number = Number(phases.value(index).top);
  const first = index && phases.values[index - 1] === phases.values[index] ? index - 1 : index;
  const since =
    first || !START.top ? ` from ${START.plus(numberAt(phases.times[first])).brief()}` : "";
  const ending = data.endings[number] && `, ended by: ${data.endings[number]}`;
  return `${data.isByArrival ? "Arriving" : "Entering"} now: phase ${number + 1}${since}${ending}`;
}

/** Goes to the nearest of the times after the present, or with direction -1 before it. */
function stepAmong(places, direction) {
  const isAhead = (a, b) => (direction > 0 ? b.isBelow(a) : a.isBelow(b));
  const ahead = places.map(numberAt).filter((time) => isAhead(time, state.time));
  pauseAt(
    ahead.reduce(
      (best, time) => (isAhead(best, time) ? time : best),
      direction > 0 ? LENGTH : ZERO,
    ),
  );
}

function stepPhase(direction) {
  const changes = phases
    ? phases.times.filter((_, i) => !phases.skips.includes(i))
    : map.used.flatMap((arc) => [
        ...data.curves[arc.inflow].times,
        ...data.curves[arc.outflow].times,
      ]);
  stepAmong(changes, direction);
}

function play() {
  state.isPlaying = true;
  byId("play").textContent = "Pause";
  let share = state.time.isBelow(LENGTH) ? shareOf(state.time) : 0;
  let before = performance.now();
  const advance = (now) => {
    state.leap = (clamp(now - before, 0, 200) / 1000 / SECONDS_TO_PLAY) * byId("speed").value;
    [share, before] = [share + state.leap, now];
    if (share >= 1) return pauseAt(LENGTH);
    goTo(atSteps(share * STEPS));
    state.frame = requestAnimationFrame(advance);
  };
  state.frame = requestAnimationFrame(advance);
}

function choose(thing) {
  state.chosen = thing;
  byId("choice").value = things.indexOf(thing);
  panel.choose(thing);
  goTo(state.time);
}

function readTypedTime() {
  const clock = Fraction.parse(byId("time").value.replaceAll(" ", ""));
  if (clock) pauseAt(clock.minus(START));
  else byId("time").setAttribute("aria-invalid", "true");
}

function changeView(change) {
  change();
  drawMap();
}

function fit() {
  if (map.zoom === 1 && data.arcs.length > 150) map.showsAll = !map.showsAll;
  changeView(() => map.fit());
}

/** Ticks for the phases above the slider, and the named marks with their texts where they fit. */
function drawMarks() {
  const strip = byId("marks");
  const left = (share) => `left:${(100 * share).toFixed(2)}%`;
  const ticks = new Set((phases?.times.slice(0, -1) ?? []).map((time) => left(shareAt(time))));
  strip.replaceChildren();
  for (const style of ticks) strip.append(element("i", { style }));
  const boxes = [];
  for (const { time, kind, text } of data.marks) {
    const share = shareAt(time);
    strip.append(element("i", { class: kind, style: left(share), title: text }));
    if (!text) continue;
    const style = `${left(share)};transform:translateX(${share > 0.85 ? -100 : 0}%)`;
    const label = strip.appendChild(element("span", { class: kind, style }, text));
    const box = label.getBoundingClientRect();
    if (boxes.some((other) => box.left < other.right + 6 && other.left < box.right + 6))
      label.remove();
    else boxes.push(box);
  }
}

function listenToTheMap() {
  const pixelOf = (event) => [event.offsetX, event.offsetY];
  let drag = null;
  map.canvas.addEventListener("pointerdown", (event) => {
    drag = { last: pixelOf(event), way: 0 };
    map.canvas.setPointerCapture(event.pointerId);
  });
  map.canvas.addEventListener("pointermove", (event) => {
    if (!drag) return;
    const [last, pixel] = [drag.last, pixelOf(event)];
    drag = { last: pixel, way: drag.way + distance(last, pixel) };
    changeView(() => map.moveBy(pixel[0] - last[0], pixel[1] - last[1]));
  });
  map.canvas.addEventListener("pointerup", (event) => {
    const found = drag?.way < 5 && map.find(pixelOf(event));
    if (found) choose(found);
    drag = null;
  });
  map.canvas.addEventListener("pointercancel", () => (drag = null));
  const zoomByWheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    changeView(() => map.zoomBy(Math.exp(-clamp(pixels, -300, 300) / 400), pixelOf(event)));
  };
  map.canvas.addEventListener("wheel", zoomByWheel, { passive: false });
  new ResizeObserver(() => {
    changeView(() => map.arrange());
    drawMarks();
  }).observe(map.canvas);
}

function listenToTheControls() {
  const actions = [
    ["play", [" "], () => (state.isPlaying ? pauseAt(state.time) : play())],
    ["earlier", ["ArrowLeft"], () => stepPhase(-1)],
    ["later", ["ArrowRight"], () => stepPhase(1)],
    ["zoom-in", ["+", "="], () => changeView(() => map.zoomBy(1.5))],
    ["zoom-out", ["-"], () => changeView(() => map.zoomBy(1 / 1.5))],
    ["zoom-fit", ["0"], fit],
    [null, [","], () => stepAmong(panel.breakpoints(), -1)],
    [null, ["."], () => stepAmong(panel.breakpoints(), 1)],
    [null, ["Home"], () => pauseAt(ZERO)],
    [null, ["End"], () => pauseAt(LENGTH)],
  ];
  for (const [id, , action] of actions) if (id) byId(id).addEventListener("click", action);
  document.addEventListener("keydown", (event) => {
    const action = actions.find(([, keys]) => keys.includes(event.key))?.[2];
    const isTheControls = event.target.matches(
      event.key === " " ? "#time, select, button, summary" : "#time",
    );
    if (!action || isTheControls || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
  byId("slider").addEventListener("input", (event) => pauseAt(atSteps(event.target.valueAsNumber)));
  byId("time").addEventListener("focus", () => state.isPlaying && pauseAt(state.time));
  byId("time").addEventListener("change", readTypedTime);
  byId("choice").addEventListener("change", (event) => choose(things[event.target.value]));
}

function fillThePage() {
  byId("summary").textContent = data.summary.join(" ");
  byId("slider").max = Math.ceil(STEPS);
  byId("first-time").textContent = START.brief();
  byId("last-time").textContent = START.plus(LENGTH).brief();
  const queued = map.used.filter(({ jam }) => jam.depths.some(Boolean));
  byId("legend-queue").hidden = queued.every(({ jam }) => jam.speeds);
  byId("legend-speed").hidden = !queued.some(({ jam }) => jam.speeds);
  byId("legend-full").hidden = !map.used.some((arc) => arc.full?.length);
  byId("legend-gap").hidden = !map.used.some((arc) => arc.gap);
  byId("legend-unknown").hidden = data.arcs.every((arc) => arc.known === undefined);
  const groupOf = (thing) => {
    if ("id" in thing) return thing.jam ? "arcs with flow" : "other arcs";
    if (thing.origin !== undefined) return "origins";
    return thing.destination === undefined ? "other nodes" : "destinations";
  };
  const labels = ["origins", "destinations", "arcs with flow", "other nodes", "other arcs"];
  const groups = new Map(labels.map((label) => [label, element("optgroup", { label })]));
  things.forEach((thing, value) => {
    const name = "id" in thing ? `arc ${thing.id}` : `node ${thing.name}`;
    groups.get(groupOf(thing)).append(element("option", { value }, name));
  });
  byId("choice").append(...[...groups.values()].filter((group) => group.firstChild));
}

fillThePage();
choose(phases || !map.used.length ? data.nodes[data.firstChoice] : map.used[0]);
listenToTheMap();
listenToTheControls();
