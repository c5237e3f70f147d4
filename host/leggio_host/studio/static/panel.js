// Shows the state in the controls. Whatever comes from a file is set as text, never as markup.

export const byId = (id) => document.getElementById(id);

function make(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text, ...properties });
}

function toggle(text, isPressed, properties) {
  const button = make("button", text, properties);
  button.setAttribute("aria-pressed", isPressed);
  return button;
}

// Keeps the keyboard's focus on the button that takes the place of the one that had it.
function refill(parent, children) {
  const focused = [...parent.children].indexOf(document.activeElement);
  parent.replaceChildren(...children);
  parent.children[focused]?.focus();
}

export function say(text, isError = false) {
  byId("status").textContent = text;
  byId("status").classList.toggle("error", isError);
}

export function showPieces(names, chosen) {
  const options = [make("option", "Choose a score", { value: "", disabled: true })];
  for (const [shelf, label] of [["library/", "Your library"], ["bundled/", "Bundled"]]) {
    const group = make("optgroup", "", { label });
    for (const name of names.filter((each) => each.startsWith(shelf))) {
      group.append(make("option", name.slice(shelf.length), { value: name }));
    }
    if (group.children.length) options.push(group);
  }
  byId("pieces").replaceChildren(...options);
  byId("pieces").value = chosen ?? "";
}

export function showPiece(picture) {
  document.body.classList.add("has-piece");
  document.title = `${picture.title} - Leggio studio`;
  byId("title").textContent = picture.title;
  byId("warnings").replaceChildren(...picture.warnings.map((warning) => make("li", warning)));
  byId("parts").replaceChildren(...picture.parts.map((name, index) => make("option", name, { value: index + 1 })));
  byId("parts").value = picture.part;
  byId("undo").disabled = !picture.can_undo;
  byId("redo").disabled = !picture.can_redo;
  byId("solo").parentNode.hidden = picture.parts.length < 2;
  byId("performance").textContent = picture.has_performance ? "Shape the score, not the performance" : "Shape a MIDI performance…";
  for (const box of byId("choices").querySelectorAll("[name]")) box.checked = picture.choices[box.name];
}

export function showSelection(picture, selection, { candidates, passes }, onApex, onMarking) {
  const isWhole = selection?.last !== undefined;
  const place = (index) => picture.notes[index].place;
  if (isWhole) {
    const apex = selection.apex === undefined ? "" : ` Apex: ${place(selection.apex)}.`;
    byId("selection").textContent = `From ${place(selection.first)} to ${place(selection.last)}.${apex}`;
  } else byId("selection").textContent = selection ? "Now click its last note." : "Click a phrase’s first note.";
  byId("phrase-controls").disabled = !isWhole;
  refill(byId("candidates"), candidates.map(({ note, points, reasons }) => {
    const button = toggle(`${place(note)}: ${points} points`, note === selection.apex, { onclick: () => onApex(note) });
    button.append(make("small", reasons.join("\n")));
    return button;
  }));
  refill(byId("markings"), picture.markings.map(({ name, base, peak, onset_ms }) => {
    const manner = [base && (base < 0 ? "starts softer" : "starts louder"), onset_ms && (onset_ms < 0 ? "presses on" : "takes time")];
    const title = `${manner.filter(Boolean).join(", ") || "as written"} (base ${base}, peak ${peak}, ${onset_ms} ms a quarter)`;
    return toggle(name, name === selection?.marking, { title, onclick: () => onMarking(name) });
  }));
  byId("strength").value = selection?.strength ?? 1;
  showStrength();
  byId("pass-label").hidden = passes.length < 2;
  const numbered = passes.map((_, index) => make("option", `only time ${index + 1}`, { value: index + 1 }));
  byId("pass").replaceChildren(make("option", "every time", { value: "" }), ...numbered);
  byId("pass").value = selection?.pass ?? "";
  byId("remove").disabled = !selection?.isSaved;
}

export function showStrength() {
  byId("percent").value = `${Math.round(100 * byId("strength").value)}%`;
}

export function showListening(version) {
  for (const name of ["before", "after"]) byId(name).setAttribute("aria-pressed", name === version);
}
