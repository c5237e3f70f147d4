// The panel beside the score: each time through the chosen place, and what happened then.

const CURVE_RANGE_DB = 30;

function showDetails(place, shown, current, play) {
  const panel = byId("details");
  if (place === null) {
    const help = `Click a ${edition.noun} to hear the take from there. Click it again for the next time that it was played.`;
    return panel.replaceChildren(html("p", {}, help));
  }
  const visits = shown.visits.filter((visit) => visit.place === place);
  const loudestDb = shown.notes.reduce((loudest, note) => Math.max(loudest, ...note.curveDb), -Infinity);
  const distanceS = (item, visit) => Math.max(visit.startS - item.timeS, item.timeS - visit.endS + 0.001, 0);
  const during = (visit) => (item) =>
    item.place === place && item.attempt === visit.attempt &&
    visits.every((other) => other.attempt !== visit.attempt || distanceS(item, other) >= distanceS(item, visit));
  const entries = visits.flatMap((visit) => {
    const tempo = visit.tempo === null ? "" : ` · tempo ${Math.round(visit.tempo)}`;
    const button = html("button", { "aria-current": visit === current }, `▶ ${clock(visit.startS)} · attempt ${visit.attempt + 1}${tempo}`);
    button.onclick = () => play(visit);
    const faults = [...grouped(shown.marks.filter(during(visit)), (mark) => mark.text)].map(([text, alike]) =>
      html("li", {}, icon(alike[0].kind), alike.length > 1 ? `${text} ×${alike.length}` : text));
    const notes = shown.notes.filter(during(visit)).map((note) =>
      html("li", {}, `${note.name} ${signed(note.cents)} cent${Math.abs(note.cents) === 1 ? "" : "s"}`, loudnessCurve(note.curveDb, loudestDb)));
    return [button, html("ul", {}, faults, notes)];
  });
  const nothing = html("p", {}, shown.marks.find((mark) => mark.place === place)?.text ?? "It was not played here.");
  panel.replaceChildren(html("h3", {}, edition.names[place]), ...(entries.length ? entries : [nothing]));
}

function loudnessCurve(curveDb, loudestDb) {
  const points = curveDb.map((db, index) => `L${index + 0.5} ${Math.min(loudestDb - db, CURVE_RANGE_DB)}`).join("");
  const frame = { class: "curve", viewBox: `0 0 ${curveDb.length} ${CURVE_RANGE_DB}`, preserveAspectRatio: "none" };
  const outline = `M0 ${CURVE_RANGE_DB}${points}L${curveDb.length} ${CURVE_RANGE_DB}Z`;
  return svg("svg", frame, svg("title", {}, "Its loudness, from start to end"), svg("path", { d: outline }));
}
