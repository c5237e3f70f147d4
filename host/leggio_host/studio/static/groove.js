// The groove page: the choice of files, the sliders, and the versions to compare.

import { Player } from "./groove_player.js";
import { Plot } from "./groove_plot.js";

const byId = (id) => document.getElementById(id);
const [files, feel] = [byId("files"), byId("feel")];
const CHOICES = { follows_tempo: "", note_ends: "note ends", instrument: "idiom", key_points: "key points" };
const percent = (weight) => `${Math.round(100 * weight)}%`;

const versions = [0, 0.5, 1].map((weight) => ({ ...settings(), timing: weight, dynamics: weight }));
const plot = new Plot((timeS) => attempt(() => play(timeS)));
const player = new Player((asked) => call("sound.wav", asked), showPlace);
let picture;
let latest = 0; // the request whose picture is wanted

async function call(route, query, options) {
  const response = await fetch(`/groove/${route}?${query}`, options).catch(() => {
    throw new Error("The studio has stopped. Run “leggio studio” again.");
  });
  if (!response.ok) throw new Error((await response.json().catch(() => ({}))).error ?? response.statusText);
  return response;
}

function say(text, isError = false) {
  byId("status").textContent = text;
  byId("status").classList.toggle("error", isError);
}

async function attempt(action) {
  try {
    await action();
  } catch (error) {
    say(error.message, true);
  }
}

function settings() {
  const chosen = Object.keys(CHOICES).map((name) => [name, feel[name].checked]);
  return { timing: feel.timing.valueAsNumber, dynamics: feel.dynamics.valueAsNumber, ...Object.fromEntries(chosen) };
}

function query() {
  const asked = new URLSearchParams([...new FormData(files), ...new FormData(feel)]);
  if (byId("with-take").checked) asked.set("with_take", "on");
  return asked;
}

function describe(version) {
  const choices = Object.entries(CHOICES).filter(([name, words]) => version[name] && words);
  const words = [`timing ${percent(version.timing)}`, `dynamics ${percent(version.dynamics)}`];
  return [...words, ...choices.map(([, each]) => each), ...(version.follows_tempo ? [] : ["one tempo"])].join(", ");
}

function made(tag, text, onClick) {
  return Object.assign(document.createElement(tag), { textContent: text, onclick: onClick });
}

function showVersions() {
  const rows = versions.map((version, index) => {
    const row = document.createElement("li");
    const remove = made("button", "×", () => {
      versions.splice(index, 1);
      showVersions();
    });
    remove.ariaLabel = `Remove version ${index + 1}`;
    row.append(made("button", `▶ ${describe(version)}`, () => attempt(() => hear(version))), remove);
    return row;
  });
  byId("versions").replaceChildren(...rows);
  showSettings();
}

function showSettings() {
  const now = settings();
  const isCurrent = versions.map((version) => describe(version) === describe(now));
  for (const name of ["timing", "dynamics"]) byId(`${name}-percent`).value = percent(now[name]);
  [...byId("versions").children].forEach((row, index) => (row.firstChild.ariaPressed = isCurrent[index]));
  byId("keep").disabled = isCurrent.includes(true);
}

function showPlace(timeS) {
  plot.mark(timeS);
  if (byId("play").ariaPressed === String(player.isPlaying)) return;
  byId("play").ariaPressed = player.isPlaying;
  byId("play").textContent = player.isPlaying ? "■ Stop" : "▶ Play";
}

function showPicture() {
  document.body.classList.toggle("has-piece", Boolean(picture));
  byId("warnings").replaceChildren(...(picture?.warnings ?? []).map((text) => made("li", text)));
  if (!picture) return;
  byId("title").textContent = `${files.part.selectedOptions[0].text}, grooved to ${files.take.selectedOptions[0].text}`;
  byId("remarks").textContent = picture.remarks.join(" ");
  if (!files.only.length && picture.part_names.length > 1) {
    files.only.append(new Option("", ""), ...picture.part_names.map((name, n) => new Option(name, n + 1)));
  }
  if (files.only.length) files.only[0].text = files.score.value === files.part.value ? "The other parts" : "All parts";
  byId("only-choice").hidden = !files.only.length;
  plot.draw(picture);
}

// False if there is no picture, or a later request has overtaken this one.
async function refresh() {
  const turn = ++latest;
  showSettings();
  let found, fault;
  if (files.take.value && files.part.value) {
    found = await call("picture", query()).then((response) => response.json(), (error) => void (fault = error));
  }
  if (turn !== latest) return false;
  picture = found;
  showPicture();
  say(fault?.message ?? "", Boolean(fault));
  return Boolean(picture);
}

async function play(fromS) {
  if (!(await refresh())) return;
  say("Sounding it…");
  await player.play(query(), picture.bar_lines_s, fromS);
  say("");
}

async function hear(version) {
  for (const [name, value] of Object.entries(version)) feel[name][name in CHOICES ? "checked" : "value"] = value;
  await play();
}

async function choose(control) {
  player.forget();
  if (control === files.take) {
    files.bpm.value = files.start.value = "";
    const hasPiece = "hasPiece" in control.selectedOptions[0].dataset;
    if (hasPiece && !files.part.value) files.part.value = files.score.value = "own";
    for (const each of [files.part, files.score]) if (!hasPiece && each.value === "own") each.value = "";
  }
  if (control === files.part || (control === files.take && files.part.value === "own")) files.only.replaceChildren();
  files.bpm.disabled = Boolean(files.score.value);
  say("Listening to the take…");
  await refresh();
}

async function open(select, file) {
  const response = await call("file", new URLSearchParams({ name: file.name }), { method: "POST", body: file });
  const { name } = await response.json();
  if (![...select.options].some((option) => option.value === name)) select.add(new Option(file.name, name), 1);
  select.value = name;
  await choose(select);
}

async function save(kind) {
  say("Writing it…");
  const href = URL.createObjectURL(await (await call(`sound.${kind}`, query())).blob());
  Object.assign(document.createElement("a"), { href, download: `groove, ${describe(settings())}.${kind}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  say("");
}

const toggle = () => (player.isPlaying ? player.stop() : attempt(play));
const replay = () => attempt(player.isPlaying ? play : refresh);

for (const button of document.querySelectorAll("[data-opens]")) {
  const input = byId(`${button.dataset.opens}-file`);
  button.onclick = () => input.click();
  input.onchange = (event) => {
    const [file] = input.files;
    event.stopPropagation();
    if (file) attempt(() => open(files[button.dataset.opens], file)).then(() => (input.value = ""));
  };
}
files.onchange = (event) => attempt(() => choose(event.target));
files.onsubmit = (event) => event.preventDefault();
feel.oninput = () => attempt(refresh);
feel.onchange = byId("with-take").onchange = replay;
byId("play").onclick = toggle;
byId("keep").onclick = () => {
  versions.push(settings());
  showVersions();
};
for (const kind of ["mid", "wav"]) byId(`save-${kind}`).onclick = () => attempt(() => save(kind));
document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("select, input:not([type=range], [type=checkbox])");
  if (!picture || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
  if (versions[event.key - 1]) attempt(() => hear(versions[event.key - 1]));
  if (event.key === " " && !event.target.matches("button, [type=checkbox]")) {
    event.preventDefault();
    toggle();
  }
});
showVersions();
