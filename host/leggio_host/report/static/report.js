// Holds what is chosen (take, attempt, place), and ties the page to it.

const LEAD_IN_S = 0.08;
const hiddenKinds = new Set();
const placeOf = (node) => Number(node.dataset.place);
let take, shown, player = null, chosenPlace = null, currentVisit = null, clickedVisit = null;

function readTake(number) {
  const facts = JSON.parse(byId(`take-${number}`).textContent);
  return {
    ...facts,
    number,
    visits: facts.visits.map(([place, attempt, startS, endS, tempo, loudness]) => ({ place, attempt, startS, endS, tempo, loudness })),
    marks: facts.marks.map(([place, attempt, timeS, kind, spot, text, label]) => ({ place, attempt, timeS, kind, spot, text, label })),
    notes: facts.notes.map(([place, attempt, timeS, spot, pitch, name, cents, curveDb]) =>
      ({ place, attempt, timeS, spot, pitch, name, cents, curveDb })),
  };
}

function chooseTake(number) {
  if (take?.number === number) return;
  player?.close();
  player = currentVisit = clickedVisit = null;
  take = readTake(number);
  if (edition !== common.editions[take.edition]) chosenPlace = null;
  edition = common.editions[take.edition];
  const sheets = document.querySelectorAll("[data-edition]");
  sheet = sheets[take.edition];
  for (const each of sheets) each.hidden = each !== sheet;
  byId("take").selectedIndex = number;
  byId("now").textContent = "";
  for (const row of document.querySelectorAll("#takes [data-take]")) row.ariaCurrent = Number(row.dataset.take) === number;
  const row = document.querySelector(`#takes [data-take="${number}"]`);
  const box = row.closest(".scrolls");
  box.scrollTop = Math.min(Math.max(box.scrollTop, row.offsetTop + row.offsetHeight - box.clientHeight), row.offsetTop - row.offsetHeight);
  byId("remarks").replaceChildren(...take.remarks.map((remark) => html("li", {}, remark)));
  const attempts = [...grouped(take.visits, (visit) => visit.attempt)].map(([attempt, visits]) => {
    const span = `${edition.labels[visits[0].place]}–${edition.labels[visits.at(-1).place]}`;
    return html("option", { value: attempt }, `Attempt ${attempt + 1} at ${clock(visits[0].startS)}, ${edition.noun}s ${span}`);
  });
  byId("attempt").replaceChildren(html("option", { value: "" }, `All ${attempts.length} attempts`), ...attempts);
  byId("attempt").hidden = attempts.length < 2;
  show();
}

function show() {
  const wanted = byId("attempt").value;
  const within = (items) => items.filter((item) => wanted === "" || item.attempt === Number(wanted));
  shown = { visits: within(take.visits), marks: within(take.marks), notes: within(take.notes) };
  const played = new Set(shown.visits.map((visit) => visit.place));
  for (const node of sheet.querySelectorAll(".place")) {
    node.classList.toggle("unplayed", !played.has(placeOf(node)));
    node.setAttribute("tabindex", played.has(placeOf(node)) ? 0 : -1);
  }
  for (const system of sheet.querySelectorAll(".stave")) {
    system.classList.toggle("unplayed", !system.querySelector(".place:not(.unplayed)"));
  }
  for (const part of sheet.querySelectorAll("[data-staves]")) part.hidden = !take.parts.includes(Number(part.dataset.staves));
  const marks = [...shown.marks, ...tuningMarks(shown.notes)];
  const draw = () => drawMarks(marks.filter((mark) => !hiddenKinds.has(mark.kind)));
  drawLegend(marks, hiddenKinds, draw);
  draw();
  plot();
}

// A written note is marked if it is out of tune on the whole, and not for one slip.
function tuningMarks(notes) {
  return [...grouped(notes, (note) => JSON.stringify([note.place, note.spot])).values()].flatMap((here) => {
    const cents = Math.round(quantile(here.map((note) => note.cents), 0.5));
    return Math.abs(cents) < common.outOfTuneCents ? [] : [{ ...here[0], kind: cents > 0 ? "sharp" : "flat", label: String(Math.abs(cents)) }];
  });
}

function plot() {
  byId("tuning").hidden = !shown.notes.length;
  plotByPlace("tempo", edition.tempoUnit, shown.visits);
  plotByPlace("loudness", common.loudnessUnit, shown.visits);
  if (shown.notes.length) plotIntonation(shown.notes);
  choosePlace(chosenPlace, currentVisit);
}

function choosePlace(place, visit = null) {
  [chosenPlace, currentVisit] = [place, visit];
  for (const node of document.querySelectorAll(".chosen")) node.classList.remove("chosen");
  for (const node of document.querySelectorAll(`[data-place="${place}"], [data-column="${place}"]`)) node.classList.add("chosen");
  showDetails(place, shown, visit, play);
}

function playPlace(place) {
  const visits = shown.visits.filter((visit) => visit.place === place);
  if (visits.length) play(visits[(visits.indexOf(clickedVisit) + 1) % visits.length]);
  else choosePlace(place);
}

function play(visit) {
  clickedVisit = visit;
  choosePlace(visit.place, visit);
  playFrom(Math.max(visit.startS - LEAD_IN_S, 0));
}

function playFrom(timeS) {
  if (document.readyState === "loading") return addEventListener("DOMContentLoaded", () => playFrom(timeS));
  const sound = byId(`sound-${take.number}`);
  const Player = { opus: RecordingPlayer, keys: KeysPlayer }[sound?.dataset.kind];
  if (!Player) return byId("now").replaceChildren("This take's sound is not in the page.");
  player ??= new Player(sound.textContent);
  player.play(timeS).catch((error) => {
    if (error.name !== "AbortError") byId("now").textContent = "This browser cannot play Ogg Opus. Try another.";
  });
}

function togglePlaying() {
  if (player?.isPlaying) player.pause();
  else if (player?.timeS > shown.visits[0].startS && player.timeS < shown.visits.at(-1).endS) playFrom(player.timeS);
  else play(shown.visits.find((visit) => !player && visit.place === chosenPlace) ?? shown.visits[0]);
}

function followPlaying() {
  const label = player?.isPlaying ? "❚❚ Pause" : "▶ Play";
  if (byId("play").textContent !== label) byId("play").textContent = label;
  if (!player?.isPlaying) return;
  const timeS = player.timeS + 2 * LEAD_IN_S;
  const visit = shown.visits.findLast((each) => each.startS <= timeS);
  const isInside = visit && timeS < visit.endS + 0.5;
  byId("now").textContent = clock(timeS) + (isInside ? ` · ${edition.names[visit.place]}` : "");
  if (isInside && visit !== currentVisit) {
    const wasInView = isInView(chosenNode());
    choosePlace(visit.place, visit);
    if (wasInView && !isInView(chosenNode())) reveal();
  }
}

const chosenNode = () => sheet.querySelector(".chart .chosen, [data-staves]:not([hidden]) .chosen");
const reveal = () => (chosenNode()?.closest(".stave") ?? chosenNode())?.scrollIntoView({ block: "center" });

function isInView(node) {
  const box = node?.getBoundingClientRect();
  return box?.top > 40 && box.bottom < innerHeight;
}

addEventListener("click", ({ target }) => {
  const facts = target.closest("[data-place], [data-column], [data-take], [data-show]")?.dataset ?? {};
  if (facts.take) chooseTake(Number(facts.take));
  if (facts.place ?? facts.column) playPlace(Number(facts.place ?? facts.column));
  if (facts.show) {
    const placeIn = (each) => common.editions[each.edition].fromLatest[facts.show];
    const cameThere = (number) => {
      const each = readTake(number);
      return each.visits.some((visit) => visit.place === placeIn(each));
    };
    if (!cameThere(take.number)) chooseTake([...Array(common.takeCount).keys()].findLast(cameThere));
    byId("attempt").value = "";
    show();
    choosePlace(placeIn(take));
    reveal();
  }
});
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.dataset?.place) playPlace(placeOf(event.target));
  if (event.key === " " && !event.target.closest("button, select, input")) {
    event.preventDefault();
    togglePlaying();
  }
});
addEventListener("resize", plot);
byId("take").onchange = () => chooseTake(byId("take").selectedIndex);
byId("attempt").onchange = show;
byId("play").onclick = togglePlaying;
setInterval(followPlaying, 80);
chooseTake(byId("take").selectedIndex);
