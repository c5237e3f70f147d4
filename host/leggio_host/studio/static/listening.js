// Plays the plain version or the shaped one, and says which note is sounding.

import { fetchFrom } from "./api.js";

const PAUSE_S = 0.8; // before a loop comes round

export class Listening {
  version; // "before" or "after" while it plays
  repeats = false;
  #audio = new Audio();
  #notes = [];
  #turn = 0; // counts requests, so that a slow one cannot overtake a later one
  #onPlace;

  constructor(onPlace) {
    this.#onPlace = onPlace;
  }

  // If the same notes are playing already, the new version takes over at the same place in them.
  async play(version, notes, query) {
    const turn = ++this.#turn;
    const sound = await (await fetchFrom("sound.wav", { ...query, version, from_s: notes[0].before_s[0] })).blob();
    if (turn !== this.#turn) return;
    const isSame = this.version && notes.length === this.#notes.length && notes[0].note === this.#notes[0].note;
    const place = isSame ? this.#place() : undefined;
    URL.revokeObjectURL(this.#audio.src);
    this.#audio.src = URL.createObjectURL(sound);
    [this.version, this.#notes] = [version, notes];
    if (place) {
      const [start, end] = this.#span(place.index);
      this.#audio.currentTime = start + (end - start) * place.share;
    }
    this.#follow(turn);
    await this.#audio.play().catch((error) => {
      if (error.name !== "AbortError") throw error;
    });
  }

  stop() {
    this.#turn += 1;
    this.#audio.pause();
    this.version = undefined;
    this.#onPlace();
  }

  #span(index) {
    const key = `${this.version}_s`;
    return this.#notes[index][key].map((time) => time - this.#notes[0][key][0]);
  }

  #place() {
    const now = this.#audio.currentTime;
    const index = Math.max(this.#notes.findLastIndex((_, each) => this.#span(each)[0] <= now), 0);
    const [start, end] = this.#span(index);
    return { index, share: Math.min((now - start) / (end - start), 1) };
  }

  #follow(turn) {
    if (turn !== this.#turn) return;
    if (this.repeats && this.#audio.currentTime > this.#span(this.#notes.length - 1)[1] + PAUSE_S) {
      this.#audio.currentTime = 0;
      this.#audio.play();
    } else if (this.#audio.ended) return this.stop();
    const { index, share } = this.#place();
    this.#onPlace(this.#notes[index].note, share);
    requestAnimationFrame(() => this.#follow(turn));
  }
}
