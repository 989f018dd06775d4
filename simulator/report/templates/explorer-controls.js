// The explorer's state and controls. A focus is a frame's index, with any of a packet, a client and a site.

const FRAME_MILLISECONDS = 500;
const byId = (id) => document.getElementById(id);
const state = { run: null, map: null, timeline: null, kept: { index: 0 }, pointed: null, player: null };

function show() {
  const focus = state.pointed ?? state.kept;
  const frame = state.run.frames[focus.index];
  byId("epoch").value = focus.index;
  byId("epoch").setAttribute("aria-valuetext", frame.epoch);
  byId("epoch-shown").textContent = `Epoch ${frame.epoch}`;
  byId("tally").textContent = describeEpoch(state.run, frame);
  byId("detail").replaceChildren(...describeFocus(state.run, frame, focus));
  byId("previous").disabled = byId("next").disabled = !frame.packets.length;
  state.map.draw(frame, focus.packet);
  state.timeline.draw(focus.index, focus.packet);
}

function keep(focus) {
  [state.kept, state.pointed] = [focus, null];
  show();
}

function layOut() {
  state.map = new CellMap(byId("map"), state.run);
  state.timeline = new Timeline(byId("timeline"), state.run);
  show();
}

/** Open the chosen run at the epoch nearest to the one on show. */
function openRun() {
  const epoch = state.run?.frames[state.kept.index].epoch ?? 0;
  const run = (state.run = runs[byId("scheduler").value]);
  state.kept = { index: least(run.frames.keys(), (index) => Math.abs(run.frames[index].epoch - epoch)) };
  state.pointed = null;
  byId("epoch").max = run.frames.length - 1;
  byId("epoch").disabled = byId("play").disabled = run.frames.length === 1;
  byId("thinning").textContent = describeThinning(run);
  const occurs = {
    deferred: (frame) => frame.deferred.length,
    down: (frame) => frame.down.length,
    failed: (frame) => frame.packets.some((packet) => packet.outcomes.some((outcome) => outcome !== "decoded")),
  };
  const looks = Object.entries(mapLooks(run)).filter(([kind]) => !occurs[kind] || run.frames.some(occurs[kind]));
  showKey(byId("map-key"), [...looks.map(([, look]) => look), ...(run.frames[0].snr ? SIGNALS : [])]);
  showKey(byId("timeline-key"), timelineLooks(run));
  layOut();
}

function openPoint() {
  byId("point-shown").textContent = byId("point").selectedOptions[0].text;
  const here = [...runs.keys()].filter((index) => runs[index].point === Number(byId("point").value));
  byId("scheduler").replaceChildren(...here.map((index) => new Option(runs[index].scheduler, index)));
  byId("scheduler").value = here.find((index) => runs[index].scheduler === state.run?.scheduler) ?? here[0];
  openRun();
}

function stepEpoch(by) {
  keep({ index: clamp(state.kept.index + by, 0, state.run.frames.length - 1) });
}

function stepPacket(by) {
  pause();
  const { index, packet } = state.kept;
  const { packets } = state.run.frames[index];
  const place = packet ? packets.indexOf(packet) + by : Math.min(by, 0);
  keep({ index, packet: packets.at(place % packets.length) });
}

/** Move to the packet in the next lane up (-1) or down (1) the timeline. */
function stepLane(by) {
  const { index, packet } = state.kept;
  const top = (sent) => state.timeline.box(index, sent)[1];
  const beyond = state.run.frames[index].packets.filter((sent) => !packet || by * (top(sent) - top(packet)) > 0);
  keep({ index, packet: least(beyond, (sent) => by * top(sent)) ?? packet });
}

function pause() {
  clearInterval(state.player);
  state.player = null;
  byId("play").textContent = "Play";
}

function play() {
  const atEnd = () => state.kept.index >= state.run.frames.length - 1;
  if (atEnd()) keep({ index: 0 });
  byId("play").textContent = "Pause";
  state.player = setInterval(() => {
    stepEpoch(1);
    if (atEnd()) pause();
  }, FRAME_MILLISECONDS);
}

const KEYS = {
  ArrowLeft: () => stepEpoch(-1),
  ArrowRight: () => stepEpoch(1),
  ArrowUp: () => stepLane(-1),
  ArrowDown: () => stepLane(1),
  Escape: () => keep({ index: state.kept.index }),
};

/** Let a canvas be pointed at, clicked and steered with keys. `pick` gives the focus at a pixel, or null. */
function listenTo(canvas, pick) {
  const pointAt = (focus) => {
    state.pointed = focus;
    show();
  };
  canvas.addEventListener("pointermove", (event) => {
    if (event.pointerType !== "touch" && !state.player) pointAt(pick(event.offsetX, event.offsetY));
  });
  canvas.addEventListener("pointerleave", () => pointAt(null));
  canvas.addEventListener("click", (event) => {
    pause();
    keep(pick(event.offsetX, event.offsetY) ?? { index: state.kept.index });
  });
  canvas.addEventListener("focus", () => {
    if (canvas.matches(":focus-visible") && !state.kept.packet) stepPacket(1);
  });
  canvas.addEventListener("keydown", (event) => {
    if (!(event.key in KEYS)) return;
    event.preventDefault();
    pause();
    KEYS[event.key]();
  });
}

listenTo(byId("timeline"), (x, y) => state.timeline.pick(x, y));
listenTo(byId("map"), (x, y) => {
  const { index } = state.kept;
  const found = state.map.pick(state.run.frames[index], x, y);
  return "packet" in found ? { index, ...found } : null;
});
byId("point").addEventListener("change", openPoint);
byId("scheduler").addEventListener("change", openRun);
byId("epoch").addEventListener("input", (event) => keep({ index: Number(event.target.value) }));
byId("play").addEventListener("click", () => (state.player ? pause() : play()));
byId("previous").addEventListener("click", () => stepPacket(-1));
byId("next").addEventListener("click", () => stepPacket(1));
window.addEventListener("resize", layOut);

const pointNames = new Map(runs.map((run) => [run.point, run.values]));
byId("point").append(...[...pointNames].map(([point, values]) => new Option(values, point)));
byId("point-choice").hidden = !runs[0].values;
openPoint();
