const SAMPLE_RATE = 44_100;
/** C major, rising from left to right. */
const NOTES_HZ = [523.25, 659.25, 783.99, 1046.5];
const NOTE_GAP_SECONDS = 0.16;
const SECONDS = 2;
const PEAK = 7000;

/** Four bell notes, as 16-bit stereo. */
export function chime(): Int16Array {
  return new Int16Array(SAMPLE_RATE * SECONDS * 2).map((_, i) =>
    NOTES_HZ.reduce((sum, hz, note) => {
      const time = (i >> 1) / SAMPLE_RATE - note * NOTE_GAP_SECONDS;
      const right = (note + 1) / (NOTES_HZ.length + 1);
      const envelope = time < 0 ? 0 : Math.min(1, time * 200) * Math.exp(-4 * time);
      return sum + PEAK * envelope * (i % 2 ? right : 1 - right) * Math.sin(2 * Math.PI * hz * time);
    }, 0),
  );
}
