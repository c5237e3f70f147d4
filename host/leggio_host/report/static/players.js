// Two players with one interface: play(fromS), pause(), close(), timeS and isPlaying.

class RecordingPlayer {
  constructor(base64) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
    this.audio = html("audio", { src: URL.createObjectURL(new Blob([bytes], { type: "audio/ogg" })) });
    document.body.append(this.audio);
  }

  get timeS() { return this.audio.currentTime; }
  get isPlaying() { return !this.audio.paused && !this.audio.error; }

  play(fromS) {
    this.audio.currentTime = fromS;
    return this.audio.play();
  }

  pause() { this.audio.pause(); }

  close() {
    this.audio.remove();
    URL.revokeObjectURL(this.audio.src);
  }
}

const SCHEDULED_AHEAD_S = 1.5; // a hidden tab's timers run only once a second
const PARTIALS = [0, 1, 0.6, 0.3, 0.22, 0.12, 0.09, 0.04, 0.04, 0.02, 0.01];

// A plain struck string, so that keys can be heard without a SoundFont in the page.
class KeysPlayer {
  constructor(text) {
    const numbers = text.split(",").map(Number);
    this.notes = [];
    this.endS = 0;
    for (let index = 0, startS = 0; index < numbers.length; index += 4) {
      const [afterMs, lengthMs, pitch, velocity] = numbers.slice(index, index + 4);
      startS += afterMs / 1000;
      this.notes.push({ startS, lengthS: lengthMs / 1000, pitch, velocity });
      this.endS = Math.max(this.endS, startS + lengthMs / 1000);
    }
    this.context = new AudioContext();
    this.wave = this.context.createPeriodicWave(PARTIALS.map(() => 0), PARTIALS);
    this.limiter = new DynamicsCompressorNode(this.context, { threshold: -6, knee: 6 });
    this.limiter.connect(this.context.destination);
    this.isPlaying = false;
    this.pausedS = 0;
  }

  get timeS() { return this.isPlaying ? this.context.currentTime - this.zeroS : this.pausedS; }

  play(fromS) {
    this.pause();
    this.output = new GainNode(this.context);
    this.output.connect(this.limiter);
    this.zeroS = this.context.currentTime + 0.03 - fromS;
    this.next = this.notes.filter((note) => note.startS < fromS).length;
    this.isPlaying = true;
    this.timer = setInterval(() => this.schedule(), 200);
    this.schedule();
    return this.context.resume();
  }

  pause() {
    this.pausedS = this.timeS;
    this.isPlaying = false;
    clearInterval(this.timer);
    const output = this.output;
    output?.gain.setTargetAtTime(0, this.context.currentTime, 0.01);
    setTimeout(() => output?.disconnect(), 100);
  }

  close() {
    this.pause();
    this.context.close();
  }

  schedule() {
    while (this.notes[this.next]?.startS < this.timeS + SCHEDULED_AHEAD_S) this.strike(this.notes[this.next++]);
    if (this.timeS > this.endS + 0.3) this.pause();
  }

  strike({ startS, lengthS, pitch, velocity }) {
    const atS = this.zeroS + startS;
    const frequency = 440 * 2 ** ((pitch - 69) / 12);
    const force = velocity / 127;
    const ringS = 1.3 * 2 ** ((60 - pitch) / 24);
    const string = new OscillatorNode(this.context, { frequency, periodicWave: this.wave });
    const brightness = Math.min(frequency * (2 + 8 * force) + 400, 16000);
    const tone = new BiquadFilterNode(this.context, { frequency: brightness, Q: -3 });
    const level = new GainNode(this.context, { gain: 0 });
    const endS = atS + Math.max(lengthS, 0.05);
    tone.frequency.setTargetAtTime(Math.min(2 * frequency + 200, brightness), atS, ringS / 2);
    level.gain.setTargetAtTime(0.4 * force ** 2, atS, 0.002);
    level.gain.setTargetAtTime(0, atS + 0.02, ringS);
    level.gain.setTargetAtTime(0, endS, 0.04);
    string.connect(tone).connect(level).connect(this.output);
    string.start(atS);
    string.stop(endS + 0.3);
  }
}
