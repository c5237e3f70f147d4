// The engraved part, and what is drawn over it: phrases, apexes, the loudness curve and the cursor.

const SVG = "http://www.w3.org/2000/svg";
const LANE_PX = 68;
const USUAL_LEVEL = 64;
const REACH_PX = 11;

function add(parent, tag, attributes) {
  const element = parent.appendChild(document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export class Staves {
  #root;
  #systems = [];
  #notes = [];
  #places = []; // for each melody note: its system, and its x, y and right end in there
  #cursor = Object.assign(document.createElement("div"), { id: "cursor" });

  constructor(root, onNote, onLabel) {
    this.#root = root;
    root.addEventListener("click", (event) => {
      const label = event.target.closest(".overlay .label");
      const index = label ? undefined : this.#noteAt(event);
      if (label) onLabel(Number(label.dataset.passage));
      else if (index !== undefined) onNote(index);
    });
  }

  load(svgs, notes) {
    this.#systems = svgs.map((text) => {
      const element = Object.assign(document.createElement("div"), { className: "stave" });
      element.append(document.importNode(new DOMParser().parseFromString(text, "image/svg+xml").documentElement, true));
      return { element, overlay: add(element, "svg", { class: "overlay" }) };
    });
    this.#root.replaceChildren(...this.#systems.map((system) => system.element));
    this.#notes = notes;
    this.measure();
  }

  measure() {
    const systemOf = new Map(this.#systems.map((system) => [system.element, system]));
    for (const system of this.#systems) system.box = system.element.getBoundingClientRect();
    const find = (id) => {
      const note = document.getElementById(id);
      const system = systemOf.get(note?.closest(".stave"));
      if (!system) return undefined;
      const head = (note.querySelector(".notehead") ?? note).getBoundingClientRect();
      const barEnd = note.closest(".staff").querySelector("path").getBoundingClientRect().right;
      const [x, y] = [head.left + head.width / 2 - system.box.left, head.top + head.height / 2 - system.box.top];
      return head.width ? { system, x, y, end: barEnd - system.box.left } : undefined;
    };
    this.#places = this.#notes.map((note) => find(note.id));
    this.#places.forEach((place, index) => {
      if (!place) return;
      const [tied, next] = [find(this.#notes[index].last_id), this.#places[index + 1]];
      place.end = tied?.system === place.system ? tied.end : place.end;
      if (next?.system === place.system && next.x < place.end + 4 * REACH_PX) place.end = next.x;
    });
  }

  draw({ passages, played, pass, selection, candidates, focus }) {
    for (const system of this.#systems) system.overlay.replaceChildren();
    this.#drawCurve(played, pass);
    passages.forEach((passage, number) => {
      if (passage.pass === Math.min(pass, passage.pass_count)) this.#drawPassage(passage, number, selection);
    });
    if (selection) {
      this.#shade(selection.first, selection.last ?? selection.first, "selection");
      for (const candidate of candidates) this.#ring(candidate.note, "candidate");
      this.#markApex(selection.apex);
    }
    this.#ring(focus, "focus");
  }

  // The note on the line above (-1) or below (1) that is nearest to this one.
  across(index, direction) {
    const from = this.#places[index];
    const lines = this.#systems.filter((system) => this.#places.some((place) => place?.system === system));
    return (from && this.#nearest(lines[lines.indexOf(from.system) + direction], from.x)) ?? index;
  }

  reveal(index) {
    this.#places[index]?.system.element.scrollIntoView({ block: "nearest" });
  }

  showCursor(index, share) {
    const place = this.#places[index];
    if (!place) return this.#cursor.remove();
    if (this.#cursor.parentNode !== place.system.element) {
      place.system.element.append(this.#cursor);
      this.reveal(index);
    }
    this.#cursor.style.left = `${place.x + (place.end - place.x) * share}px`;
  }

  #noteAt(event) {
    const id = event.target.closest("g.note")?.id;
    const index = this.#notes.findIndex((note) => note.over.includes(id));
    const system = this.#systems.find((each) => each.element.contains(event.target));
    return index >= 0 ? index : this.#nearest(system, event.clientX - system?.element.getBoundingClientRect().left);
  }

  #nearest(system, x) {
    const here = [...this.#places.keys()].filter((index) => system && this.#places[index]?.system === system);
    return here.sort((a, b) => Math.abs(this.#places[a].x - x) - Math.abs(this.#places[b].x - x))[0];
  }

  #drawCurve(played, pass) {
    const levels = new Map(played.filter((each) => each.pass <= pass).map((each) => [each.note, each.levels]));
    const runs = [];
    this.#places.forEach((place, index) => {
      if (!place || !levels.get(index)?.length) return;
      const run = runs.at(-1);
      if (run?.system !== place.system || run.points.at(-1)[0] !== place.x) runs.push({ system: place.system, points: [] });
      runs.at(-1).points.push([place.x, levels.get(index)[0]], [place.end, levels.get(index)[1]]);
    });
    for (const { system, points } of runs) {
      const y = (level) => system.box.height - 4 - (LANE_PX * level) / 127;
      const [x1, x2] = [points[0][0], points.at(-1)[0]];
      const line = points.map(([x, level]) => `${x},${y(level)}`).join(" ");
      add(system.overlay, "polygon", { class: "level", points: `${x1},${y(0)} ${line} ${x2},${y(0)}` });
      add(system.overlay, "line", { class: "usual", x1, x2, y1: y(USUAL_LEVEL), y2: y(USUAL_LEVEL) });
      add(system.overlay, "polyline", { class: "curve", points: line });
    }
  }

  #drawPassage(passage, number, selection) {
    const kind = passage.is_proposed ? "proposed" : "phrase";
    const start = this.#shade(passage.first, passage.last, kind);
    if (selection?.first !== passage.first) this.#markApex(passage.apex);
    if (!start) return;
    const facts = [passage.marking];
    if (passage.strength !== 1) facts.push(`${Math.round(100 * passage.strength)}%`);
    if (passage.is_for_one_pass) facts.push(`(pass ${passage.pass})`);
    const label = { class: `label ${kind}`, x: start.x - REACH_PX + 3, y: 18, "data-passage": number };
    add(start.system.overlay, "text", label).textContent = facts.join(" ");
  }

  #shade(first, last, kind) {
    const places = this.#places.slice(first, last + 1).filter(Boolean);
    for (const system of new Set(places.map((place) => place.system))) {
      const here = places.filter((place) => place.system === system);
      const [x, end] = [here[0].x - REACH_PX, Math.max(here.at(-1).end - REACH_PX - 3, here.at(-1).x + REACH_PX)];
      add(system.overlay, "rect", { class: kind, x, y: 3, width: end - x, height: system.box.height - 5, rx: 6 });
    }
    return places[0];
  }

  #ring(index, kind) {
    const place = this.#places[index];
    if (place) add(place.system.overlay, "circle", { class: kind, cx: place.x, cy: place.y, r: kind === "focus" ? 15 : 11 });
  }

  #markApex(index) {
    const place = this.#places[index];
    if (place) add(place.system.overlay, "path", { class: "apex", d: `M${place.x - 7},22h14l-7,11z` });
  }
}
