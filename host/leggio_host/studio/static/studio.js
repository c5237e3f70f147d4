// The studio's state, and what each click and key does to it. Every choice is saved as it is made.

import { ask, fetchFrom } from "./api.js";
import { Listening } from "./listening.js";
import { byId, say, showListening, showPiece, showPieces, showSelection, showStrength } from "./panel.js";
import { Staves } from "./staves.js";

const NOTHING_FOUND = { candidates: [], passes: [] };
const FIRST_STEP = "Click the first note of a phrase, and then its last.";
let picture; // the server's account of the open piece
let selection; // first, last, apex, marking, strength, pass, isSaved
let found = NOTHING_FOUND;
let focus = 0;
let queue = Promise.resolve();

// Actions run one at a time and in order, however quickly they are asked for.
const action = (act) => (...given) => {
  queue = queue.then(() => act(...given)).catch((error) => say(error.message, true));
};
const where = () => ({ piece: picture.piece, part: picture.part });
const staves = new Staves(byId("staves"), action(chooseNote), action((number) => select(picture.passages[number])));
const listening = new Listening((note, share) => {
  staves.showCursor(note, share);
  showListening(listening.version);
});

function draw() {
  const pass = selection?.pass ?? 1;
  staves.draw({ ...picture, pass, selection, candidates: found.candidates, focus });
  showPiece(picture);
  showSelection(picture, selection, found, action((apex) => amend({ apex })), action((marking) => amend({ marking })));
}

async function open(piece, part) {
  listening.stop();
  say("Engraving…");
  const [opened, { systems }] = await Promise.all(["piece", "staves"].map((route) => ask("GET", route, { piece, part })));
  [picture, selection, found, focus] = [opened, undefined, NOTHING_FOUND, 0];
  history.replaceState(null, "", `?${new URLSearchParams(where())}`);
  showPieces((await ask("GET", "pieces", {})).pieces, piece);
  showPiece(picture);
  staves.load(systems, picture.notes);
  draw();
  byId("staves").focus({ preventScroll: true });
  say(picture.notes.length ? FIRST_STEP : "This part has no melody. Choose another.");
}

// A MIDI file that comes with a score, or is dropped on an open one, is a performance of it.
async function receive(files, isDropped) {
  const isMidi = (file) => /\.midi?$/i.test(file.name);
  const score = files.find((file) => !isMidi(file)) ?? (picture && isDropped ? undefined : files[0]);
  const performance = files.find((file) => isMidi(file) && file !== score);
  if (score) await open((await ask("POST", "pieces", { name: score.name }, score)).piece);
  if (performance) await perform(performance);
}

async function perform(file) {
  say("Matching the performance to the score…");
  await edit("PUT", "performance", file, { name: file.name });
}

async function edit(method, route, content, query = {}) {
  try {
    picture = await ask(method, route, { ...where(), ...query }, content);
  } finally {
    await select(selection);
  }
  say("Saved. Compare ▶ Before with ▶ After.");
  if (listening.version) await listen(listening.version);
}

// Takes a span of notes, and shows it as it is saved.
async function select(wanted) {
  [selection, found] = [wanted && { first: wanted.first }, NOTHING_FOUND];
  if (wanted?.last !== undefined) {
    const { first, last } = wanted;
    const pass = wanted.is_for_one_pass === false ? undefined : wanted.pass;
    found = await ask("GET", "candidates", { ...where(), first, last });
    const same = picture.passages.filter((each) => each.first === first && each.last === last);
    const shown = same.find((each) => (pass ? each.pass === pass : !each.is_for_one_pass));
    const isSaved = shown?.is_proposed === false && shown.is_for_one_pass === Boolean(pass);
    const apex = shown?.apex ?? wanted.apex ?? found.candidates[0]?.note;
    selection = { first, last, pass, apex, isSaved, marking: shown?.marking, strength: shown?.strength ?? wanted.strength ?? 1 };
  }
  draw();
}

async function chooseNote(index) {
  focus = index;
  const covers = (span) => span.first <= index && index <= span.last;
  if (selection && selection.last === undefined) {
    const [first, last] = [selection.first, index].sort((a, b) => a - b);
    await select(first === last ? undefined : { first, last });
    say(selection ? "Now pick a marking. The rings are the likeliest apexes; click any note in the phrase to make it the apex." : FIRST_STEP);
  } else if (selection && covers(selection)) await amend({ apex: index });
  else {
    await select(picture.passages.find((each) => !each.is_proposed && covers(each)) ?? { first: index });
    say(selection.last === undefined ? "Now click the phrase’s last note, or play from here." : "Change this phrase, or play it.");
  }
}

async function deselect() {
  await select();
  say(FIRST_STEP);
}

async function amend(changes) {
  if (selection?.last === undefined) return say("Choose a phrase’s first and last note first.");
  selection = { ...selection, ...changes };
  if (!selection.marking) return draw();
  await edit("PUT", "phrase", { ...selection, apex: selection.apex ?? null, pass: selection.pass ?? null });
}

async function remove() {
  if (selection?.isSaved) await edit("DELETE", "phrase", { ...selection, pass: selection.pass ?? null });
}

// The chosen phrase, or the rest of the piece from a chosen note, or all of it.
async function listen(version) {
  const run = found.passes[(selection?.pass ?? 1) - 1];
  const start = run?.[0] ?? Math.max(picture.played.findIndex((each) => each.note === selection?.first), 0);
  const notes = picture.played.slice(start, run && run[1] + 1);
  if (!notes.length) return say("There is no melody to play.");
  say("Sounding…");
  await listening.play(version, notes, { ...where(), ...parts(), to_s: run && notes.at(-1).before_s[1] });
  say(version === "before" ? "As written." : "With expression.");
}

const parts = () => ({ solo: byId("solo").checked ? 1 : undefined });

async function download(kind) {
  say("Exporting…");
  const response = await fetchFrom(`sound.${kind}`, { ...where(), ...parts(), loudness: byId("loudness").value });
  const name = `${picture.piece.split("/").at(-1).replace(/\.\w+$/, "")}, with expression.${kind}`;
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(await response.blob()), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  say(`Exported ${name}.`);
}

function moveFocus(index) {
  focus = Math.min(Math.max(index, 0), picture.notes.length - 1);
  byId("staves").classList.add("keyed");
  draw();
  staves.reveal(focus);
  if (picture.notes.length) say(`${picture.notes[focus].pitch}, ${picture.notes[focus].place}`);
}

const undo = () => edit("POST", "undo");
const redo = () => edit("POST", "redo");
const ANYWHERE = { b: () => listen("before"), a: () => listen("after"), escape: deselect, delete: remove };
const ON_THE_STAFF = {
  arrowleft: () => moveFocus(focus - 1),
  arrowright: () => moveFocus(focus + 1),
  arrowup: () => moveFocus(staves.across(focus, -1)),
  arrowdown: () => moveFocus(staves.across(focus, 1)),
  home: () => moveFocus(0),
  end: () => moveFocus(Infinity),
  enter: () => picture.notes.length && chooseNote(focus),
  " ": () => (listening.version ? listening.stop() : listen("after")),
};

function commandFor(event) {
  const key = event.key.toLowerCase();
  if (event.ctrlKey || event.metaKey) return { z: event.shiftKey ? redo : undo, y: redo }[key];
  if (event.altKey || event.target.matches("select")) return undefined;
  if (/^\d$/.test(key)) return () => amend({ marking: picture.markings[(Number(key) + 9) % 10].name });
  return ANYWHERE[key] ?? (event.target.matches("#staves, body") ? ON_THE_STAFF[key] : undefined);
}

addEventListener("keydown", (event) => {
  const command = picture && commandFor(event);
  if (!command) return;
  event.preventDefault();
  action(command)();
});

for (const [id, act] of Object.entries({ undo, redo, remove, deselect })) byId(id).onclick = action(act);
for (const version of ["before", "after"]) byId(version).onclick = action(() => listen(version));
for (const kind of ["mid", "wav"]) byId(`export-${kind}`).onclick = action(() => download(kind));
byId("stop").onclick = () => listening.stop();
byId("repeat").onchange = (event) => (listening.repeats = event.target.checked);
byId("open").onclick = () => byId("score-file").click();
byId("performance").onclick = () => (picture.has_performance ? action(edit)("DELETE", "performance") : byId("performance-file").click());
byId("pieces").onchange = (event) => action(open)(event.target.value);
byId("parts").onchange = (event) => action(open)(picture.piece, event.target.value);
byId("pass").onchange = (event) => action((pass) => select({ ...selection, pass }))(Number(event.target.value) || undefined);
byId("strength").oninput = showStrength;
byId("strength").onchange = (event) => action(amend)({ strength: Number(event.target.value) });
for (const box of byId("choices").querySelectorAll("[name]")) {
  box.onchange = () => action((isOn) => edit("PUT", "choices", { ...picture.choices, [box.name]: isOn }))(box.checked);
}
for (const [id, act] of [["score-file", receive], ["performance-file", ([file]) => perform(file)]]) {
  byId(id).onchange = (event) => {
    if (event.target.files.length) action(act)([...event.target.files]);
    event.target.value = "";
  };
}
for (const kind of ["dragover", "dragleave", "drop"]) {
  addEventListener(kind, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", kind === "dragover");
    if (kind === "drop") action(receive)([...event.dataTransfer.files], true);
  });
}
new ResizeObserver(() => {
  staves.measure();
  if (picture) draw();
}).observe(byId("staves"));

action(async () => {
  const query = new URLSearchParams(location.search);
  showPieces((await ask("GET", "pieces", {})).pieces);
  if (query.has("piece")) await open(query.get("piece"), query.get("part") ?? undefined);
})();
