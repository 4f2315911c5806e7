// The alarm. It sounds for a critical alert until that is acknowledged, and for a lost console.

const LOST_FOR = 10000; // milliseconds without an answer before that sounds
const TONE = 880; // Hz
const BEEPS = 1.5; // a second

const sound = { wanted: false, context: null, volume: null };

function setUpSound() {
  sound.wanted = localStorage.getItem("sound") === "on";
  byId("sound").onclick = () => {
    sound.wanted = !canSound();
    localStorage.setItem("sound", sound.wanted ? "on" : "off");
    if (sound.wanted) startTone().then(testTone);
    soundIfDue();
  };
  if (sound.wanted) startTone();
}

// A browser keeps a page silent until it is clicked, and the button must not claim otherwise.
const canSound = () => sound.wanted && sound.context?.state === "running";

// The beeping needs no timer, which a browser would slow down in a hidden tab.
function startTone() {
  if (!sound.context) {
    const context = (sound.context = new AudioContext());
    const tone = new OscillatorNode(context, { frequency: TONE });
    const beat = new OscillatorNode(context, { type: "square", frequency: BEEPS });
    const gate = new GainNode(context, { gain: 1 });
    sound.volume = new GainNode(context, { gain: 0 });
    beat.connect(gate.gain);
    tone.connect(gate).connect(sound.volume).connect(context.destination);
    tone.start();
    beat.start();
  }
  return sound.context.resume();
}

// Lets the operator hear that the loudspeaker works.
function testTone() {
  const tone = new OscillatorNode(sound.context, { frequency: TONE });
  tone.connect(new GainNode(sound.context, { gain: 0.2 })).connect(sound.context.destination);
  tone.start();
  tone.stop(sound.context.currentTime + 0.15);
}

function soundIfDue() {
  const lost = live.askedAt > 0 && Date.now() - live.askedAt > LOST_FOR;
  const due = scene.unacknowledged.length > 0 || lost;
  if (sound.volume) sound.volume.gain.value = sound.wanted && due ? 0.25 : 0;
  setText(byId("sound"), canSound() ? "Sound on" : "Sound off");
  byId("sound").setAttribute("aria-pressed", canSound());
}
