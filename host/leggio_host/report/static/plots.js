// Tempo and loudness by place, and intonation by note.

const PLOT = { height: 190, left: 38, right: 12, top: 8, bottom: 22 };
const UNIT_MEANINGS = {
  dB: "In dB above the take's usual level.",
  velocity: "In MIDI velocity.",
  "chords a minute": "In chords a minute. The chart has no bars, so this means little unless its chords are of one length, or half or twice it.",
};

// Axes for some columns, each with a name, and a range of values.
class Frame {
  constructor(box, labels, low, high, labelPx) {
    const rough = (high - low) / 4;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((times) => times * power >= rough);
    const width = box.clientWidth || 600;
    [this.low, this.high] = [Math.floor(low / step) * step, Math.ceil(high / step) * step];
    this.columnPx = (width - PLOT.left - PLOT.right) / labels.length;
    this.root = svg("svg", { viewBox: `0 0 ${width} ${PLOT.height}`, role: "img" });
    for (let value = this.low; value <= this.high + step / 2; value += step) {
      const y = this.y(value);
      this.add("path", { class: "grid", d: `M${PLOT.left} ${y}H${width - PLOT.right}` });
      this.add("text", { x: PLOT.left - 6, y: y + 4, "text-anchor": "end" }, String(+value.toFixed(1)).replace("-", "−"));
    }
    const every = Math.ceil(labelPx / this.columnPx);
    labels.forEach((label, column) => {
      if (column % every === 0) this.add("text", { x: this.x(column), y: PLOT.height - 6, "text-anchor": "middle" }, label);
    });
  }

  x(column) { return PLOT.left + (column + 0.5) * this.columnPx; }

  y(value) {
    const share = Math.min(Math.max((this.high - value) / (this.high - this.low), 0), 1);
    return PLOT.top + share * (PLOT.height - PLOT.top - PLOT.bottom);
  }

  add(tag, attributes, ...children) { return this.root.appendChild(svg(tag, attributes, ...children)); }

  dot(column, value) { this.add("circle", { class: "dot", cx: this.x(column), cy: this.y(value), r: 2.5 }); }

  column(column, title, attributes = {}) {
    const sizes = { x: this.x(column - 0.5), y: 0, width: this.columnPx, height: PLOT.height - PLOT.bottom };
    this.add("rect", { class: "column", ...sizes, ...attributes }, svg("title", {}, title));
  }
}

// `figure` is "tempo" or "loudness". Stretches that the take did not play are closed up.
function plotByPlace(figure, unit, visits) {
  const box = byId(figure);
  const known = visits.filter((visit) => visit[figure] !== null);
  if (!known.length) return box.replaceChildren(html("p", { class: "notes" }, "Too little was played to measure it."));
  const groups = grouped(known, (visit) => visit.place);
  const own = new Map([...groups].map(([place, here]) => [place, quantile(here.map((visit) => visit[figure]), 0.5)]));
  const places = [...new Set(visits.map((visit) => visit.place))].sort((a, b) => a - b);
  const columns = places.flatMap((place, index) => (index && place > places[index - 1] + 1 ? [null, place] : [place]));
  const reference = new Map(edition.reference[figure].filter(([place]) => places.includes(place)));
  const [low, high] = plotRange(figure, [...own.values()], [...reference.values()]);
  const frame = new Frame(box, columns.map((place) => edition.labels[place] ?? "…"), low, high, 30);
  const line = (values) => columns.map((place, column) => {
    const point = `${frame.x(column).toFixed(1)} ${frame.y(values.get(place)).toFixed(1)}`;
    return !values.has(place) ? "" : values.has(columns[column - 1]) ? `L${point}` : `M${point}h0.1`;
  }).join("");
  frame.root.setAttribute("aria-label", `${figure} by ${edition.noun}, in ${unit}`);
  frame.add("path", { class: "reference", d: line(reference) });
  frame.add("path", { class: "own", d: line(own) });
  columns.forEach((place, column) => {
    if (place === null) return;
    if (groups.get(place)?.length > 1) for (const visit of groups.get(place)) frame.dot(column, visit[figure]);
    const beside = reference.has(place) ? `; ${edition.reference.name}: ${reference.get(place)}` : "";
    const title = `${edition.names[place]}: ${own.get(place)?.toFixed(1) ?? "not measured"}${beside}`;
    frame.column(column, title, { "data-column": place });
  });
  const meaning = UNIT_MEANINGS[unit] ?? `In ${unit}.`;
  const dots = known.length > own.size ? " Dots: each time through." : "";
  const dashes = reference.size ? ` Dashed: ${edition.reference.name}.` : "";
  box.replaceChildren(frame.root, html("p", { class: "notes" }, `${meaning} Solid: this take.${dashes}${dots}`));
}

// Wide enough that steady playing looks steady, and not stretched by one wild bar.
function plotRange(figure, own, reference) {
  const middle = quantile(own, 0.5);
  const least = figure === "tempo" ? 0.12 * middle : common.loudnessUnit === "dB" ? 4 : 10;
  const values = [...own, ...reference];
  const high = Math.min(Math.max(...values), figure === "tempo" ? 1.5 * quantile(values, 0.9) : Infinity);
  return [Math.min(...values, middle - least), Math.max(high, middle + least)];
}

function plotIntonation(notes) {
  const box = byId("intonation");
  const groups = [...grouped(notes, (note) => note.pitch)].sort((a, b) => a[0] - b[0]).map(([, here]) => here);
  const reach = Math.max(30, ...groups.map((here) => Math.abs(quantile(here.map((note) => note.cents), 0.5)) + 10));
  const frame = new Frame(box, groups.map((here) => here[0].name), -reach, reach, 24);
  const [top, bottom] = [frame.y(common.outOfTuneCents), frame.y(-common.outOfTuneCents)];
  frame.root.setAttribute("aria-label", "cents by written note");
  frame.add("rect", { class: "band", x: PLOT.left, y: top, width: groups.length * frame.columnPx, height: bottom - top });
  groups.forEach((here, column) => {
    const cents = Math.round(quantile(here.map((note) => note.cents), 0.5));
    const [x, y, half] = [frame.x(column), frame.y(cents), Math.min(frame.columnPx * 0.35, 12)];
    for (const note of here) frame.dot(column, note.cents);
    frame.add("path", { class: "own", d: `M${x - half} ${y}H${x + half}` });
    if (Math.abs(cents) >= common.outOfTuneCents) {
      frame.add("text", { class: "figure", x, y: y + (cents > 0 ? -7 : 15), "text-anchor": "middle" }, signed(cents));
    }
    frame.column(column, `${here[0].name}: ${signed(cents)} cents, of ${here.length} played`);
  });
  const meaning = `In cents; above 0 is sharp. Dots: each note. Bars: their median. Shaded: within ${common.outOfTuneCents}.`;
  box.replaceChildren(frame.root, html("p", { class: "notes" }, meaning));
}
