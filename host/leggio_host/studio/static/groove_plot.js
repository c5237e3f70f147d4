// Draws the take, and the part before and after, on one time axis. A stem's height is its velocity.

const SECOND_PX = 110;
const MARGIN_PX = 16;
const LANE_PX = 84;
const TOP_PX = 22;
const CURVE_PX = 75; // to either side of the even grid
const LANES = { take: "Take", before: "Before", after: "After" };
const CURVE_MIDDLE_PX = TOP_PX + 3 * LANE_PX + 28 + CURVE_PX;
const HEIGHT_PX = CURVE_MIDDLE_PX + CURVE_PX + 14;

function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

export class Plot {
  #legend = document.getElementById("legend");
  #lanes = document.getElementById("lanes");
  #scroller = document.getElementById("scroller");
  #cursor = document.getElementById("cursor");
  #leftS = 0;

  constructor(onPoint) {
    this.#lanes.addEventListener("click", (event) => {
      onPoint(this.#leftS + (event.clientX - this.#lanes.getBoundingClientRect().left - MARGIN_PX) / SECOND_PX);
    });
  }

  draw(picture) {
    const ends = Object.keys(LANES).flatMap((lane) => [picture[lane][0][0], picture[lane].at(-1)[0]]);
    this.#leftS = Math.min(...ends, picture.bar_lines_s[0]);
    const width = this.#x(Math.max(...ends)) + 2 * MARGIN_PX;
    // The scale is the take's alone, so that it holds still while a slider moves.
    const reachMs = 10 * Math.ceil(100 * picture.take.reduce((most, [, , late]) => Math.max(most, Math.abs(late)), 0.01));
    const curveY = (lateS) => CURVE_MIDDLE_PX - Math.max(-1.1, Math.min(1.1, (1000 * lateS) / reachMs)) * CURVE_PX;
    const path = (kind, steps) => shape("path", { class: kind, d: steps.join("") });
    const drawn = [
      path("rule", picture.bar_lines_s.map((at) => `M${this.#x(at)} 4V${HEIGHT_PX}`)),
      ...picture.bar_lines_s.slice(0, -1).map((at, bar) => shape("text", { x: this.#x(at) + 4, y: 15 }, bar + picture.first_bar)),
      path("guide", picture.take.map(([at]) => `M${this.#x(at)} ${TOP_PX + LANE_PX}v${2 * LANE_PX}`)),
    ];
    const labels = [
      shape("text", { x: 10, y: 15 }, "bar"),
      shape("text", { x: 10, y: CURVE_MIDDLE_PX - CURVE_PX + 4 }, `${reachMs} ms late`),
      shape("text", { x: 10, y: CURVE_MIDDLE_PX + 4 }, "even"),
      shape("text", { x: 10, y: CURVE_MIDDLE_PX + CURVE_PX + 4 }, `${reachMs} ms early`),
    ];
    Object.entries(LANES).forEach(([lane, name], row) => {
      const floor = TOP_PX + (row + 1) * LANE_PX;
      const stem = ([at, velocity]) => `M${this.#x(at)} ${floor}v${(-(LANE_PX - 8) * velocity) / 127}m-3 0h6`;
      const curve = picture[lane].map(([at, , late], index) => `${index ? "L" : "M"}${this.#x(at)} ${curveY(late)}`);
      drawn.push(path("rule", [`M0 ${floor}H${width}`]), path(`${lane} stems`, picture[lane].map(stem)), path(`${lane} curve`, curve));
      labels.push(shape("text", { class: `name ${lane}`, x: 10, y: floor - 8 }, name));
    });
    this.#lanes.replaceChildren(...drawn);
    this.#legend.replaceChildren(...labels);
    this.#lanes.setAttribute("width", width);
    for (const svg of [this.#lanes, this.#legend]) svg.setAttribute("height", HEIGHT_PX);
  }

  mark(timeS) {
    this.#cursor.hidden = timeS === undefined;
    if (timeS === undefined) return;
    const x = Math.min(this.#x(timeS), this.#lanes.getAttribute("width") - 2);
    this.#cursor.style.left = `${x}px`;
    const { scrollLeft, clientWidth } = this.#scroller;
    if (x < scrollLeft || x > scrollLeft + 0.9 * clientWidth) this.#scroller.scrollLeft = x - 0.1 * clientWidth;
  }

  #x(timeS) {
    return Math.round(10 * (MARGIN_PX + (timeS - this.#leftS) * SECOND_PX)) / 10;
  }
}
