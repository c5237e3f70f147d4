// Plays one version after another from the same place in the music. Times are on the take's clock.

const KEPT_SOUNDS = 4;

export class Player {
  isPlaying = false;
  #audio = new Audio();
  #sounds = new Map(); // by query
  #zeroS = 0;
  #barLinesS = [];
  #turn = 0; // counts requests, so that a slow one cannot overtake a later one
  #fetchSound;
  #onPlace;

  constructor(fetchSound, onPlace) {
    this.#fetchSound = fetchSound;
    this.#onPlace = onPlace;
  }

  async play(query, barLinesS, fromS) {
    const turn = ++this.#turn;
    const sound = await this.#sound(query);
    if (turn !== this.#turn) return;
    const startS = fromS ?? (this.isPlaying ? this.#samePlaceS(barLinesS) : sound.zeroS);
    [this.isPlaying, this.#zeroS, this.#barLinesS] = [true, sound.zeroS, barLinesS];
    URL.revokeObjectURL(this.#audio.src);
    this.#audio.src = URL.createObjectURL(sound.blob);
    this.#audio.currentTime = Math.max(startS - sound.zeroS, 0);
    this.#follow(this.#audio.src);
    await this.#audio.play().catch((error) => {
      if (error.name !== "AbortError") throw error;
    });
  }

  stop() {
    this.#turn += 1;
    this.#audio.pause();
    this.isPlaying = false;
    this.#onPlace();
  }

  forget() {
    this.stop();
    this.#sounds.clear();
  }

  async #sound(query) {
    const key = query.toString();
    if (!this.#sounds.has(key)) {
      const response = await this.#fetchSound(query);
      this.#sounds.set(key, { zeroS: Number(response.headers.get("Leggio-Zero-S")), blob: await response.blob() });
      if (this.#sounds.size > KEPT_SOUNDS) this.#sounds.delete(this.#sounds.keys().next().value);
    }
    return this.#sounds.get(key);
  }

  #samePlaceS(barLinesS) {
    const [nowS, old] = [this.#zeroS + this.#audio.currentTime, this.#barLinesS];
    const bar = Math.min(Math.max(old.findLastIndex((at) => at <= nowS), 0), old.length - 2);
    return barLinesS[bar] + ((nowS - old[bar]) * (barLinesS[bar + 1] - barLinesS[bar])) / (old[bar + 1] - old[bar]);
  }

  #follow(source) {
    if (!this.isPlaying || source !== this.#audio.src) return;
    if (this.#audio.ended) return this.stop();
    this.#onPlace(this.#zeroS + this.#audio.currentTime);
    requestAnimationFrame(() => this.#follow(source));
  }
}
