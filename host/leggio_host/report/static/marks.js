// The marks on the score. Each kind has a shape of its own, in the engraver's units around a note's head.

const KINDS = {
  wrong: { name: "wrong", d: "M-95-95L95 95M95-95L-95 95M-190 0a190 175 0 1 0 380 0a190 175 0 1 0-380 0" },
  missed: { name: "missed", d: "M-185-155H185V155H-185Z" },
  extra: { name: "extra", d: "M-115 0H115M0-115V115" },
  late: { name: "late", d: "M-160 0a160 160 0 1 0 320 0a160 160 0 1 0-320 0M0-90V0L75 45" },
  sharp: { name: "sharp, in cents", d: "M-85 70L0-85L85 70Z", isSolid: true },
  flat: { name: "flat, in cents", d: "M-85-70L0 85L85-70Z", isSolid: true },
  pause: { name: "paused", d: "M-75-125h30v250h-30ZM45-125h30v250h-30Z", isSolid: true, isAbove: true },
  stop: { name: "stopped", d: "M-100-100H100V100H-100Z", isSolid: true, isAbove: true },
  back: { name: "went back", d: "M30-120H60a90 90 0 0 1 0 180H-140M-60-20L-145 60L-60 140", isAbove: true },
  again: { name: "came back to here", d: "M-80-125L120 0L-80 125Z", isAbove: true },
};
const ABOVE_UNITS = 230;
const TAG_UNITS = 420;

const shape = (kind) => svg("path", { d: KINDS[kind].d, class: KINDS[kind].isSolid ? "solid" : "" });
const icon = (kind) =>
  svg("svg", { class: `icon mark ${kind}`, viewBox: "-220 -220 440 440", role: "img", "aria-label": KINDS[kind].name }, shape(kind));

// Marks that are alike and in one spot are drawn once, with their number.
function drawMarks(marks) {
  for (const drawn of document.querySelectorAll(".stave .mark, .badge")) drawn.remove();
  const groups = grouped(marks.filter((mark) => mark.spot), ({ kind, place, spot }) => {
    const [x, y, playedY] = spot.at ?? [];
    const where = KINDS[kind].isAbove ? [] : kind === "extra" ? [Math.round(x / 250), playedY] : [x, y];
    return [kind, place, spot.part, spot.chord, ...where].join();
  });
  const taken = new Map();
  for (const alike of groups.values()) {
    const labels = grouped(alike, (mark) => mark.label);
    const [label, usual] = [...labels].reduce((best, each) => (each[1].length > best[1].length ? each : best));
    const text = [label, alike.length > 1 ? `×${alike.length}` : ""].join(" ").trim();
    const { kind, spot } = usual[0];
    if (spot.at) drawOnStaff(usual[0], text, taken);
    else sheet.querySelector(`[data-chord="${spot.chord}"]`)?.append(html("span", { class: `badge ${kind}` }, icon(kind), text));
  }
}

function drawOnStaff({ kind, place, spot }, text, taken) {
  const bar = sheet.querySelector(`.place[data-place="${place}"][data-part="${spot.part}"]`);
  if (!bar) return;
  if (!taken.has(bar.parentNode)) taken.set(bar.parentNode, []);
  const others = taken.get(bar.parentNode);
  const [top, height] = [Number(bar.getAttribute("y")), Number(bar.getAttribute("height"))];
  let [x, y, playedY] = spot.at;
  const isTag = KINDS[kind].isAbove || spot.isChord || kind === "sharp" || kind === "flat";
  if (spot.isChord) y -= TAG_UNITS;
  else if (KINDS[kind].isAbove) y = top - ABOVE_UNITS;
  else if (isTag) y = Math.max(top + height + 100, y + TAG_UNITS);
  else if (kind === "extra") y = playedY;
  if (isTag) {
    const width = TAG_UNITS + 150 * text.length;
    const isInTheWay = (other) => Math.abs(other.y - y) < 280 && x < other.x + other.width && other.x < x + width;
    for (let other; (other = others.find(isInTheWay)); ) x = other.x + other.width;
    others.push({ x, y, width });
  }
  const lettering = isTag ? { x: 190, y: 90 } : { x: 150, y: -170 };
  const attributes = { class: `mark ${kind}`, transform: `translate(${x} ${y})`, "data-in": place };
  bar.parentNode.append(svg("g", attributes, shape(kind), text && svg("text", lettering, text)));
}

function drawLegend(marks, hidden, onChange) {
  const counts = grouped(marks, (mark) => mark.kind);
  const entries = Object.keys(KINDS).filter((kind) => counts.has(kind)).map((kind) => {
    const box = html("input", { type: "checkbox" });
    box.checked = !hidden.has(kind);
    box.onchange = () => {
      if (box.checked) hidden.delete(kind);
      else hidden.add(kind);
      onChange();
    };
    return html("label", {}, box, icon(kind), `${KINDS[kind].name} (${counts.get(kind).length})`);
  });
  byId("legend").replaceChildren(...(entries.length ? entries : ["Nothing to mark."]));
}
