let audio;

export function beep(hz = 660, seconds = 0.15) {
  audio ??= new AudioContext();
  const [tone, volume] = [new OscillatorNode(audio, { frequency: hz }), new GainNode(audio, { gain: 0.2 })];
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + seconds);
}
