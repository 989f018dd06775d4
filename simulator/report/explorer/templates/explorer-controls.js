// The explorer's state and controls. A focus is a frame's index, with any of a packet, a client and a site.

const LOCKSTEP_FRAMES_A_SECOND = 2;
const TICK_MILLISECONDS = 33;
const byId = (id) => document.getElementById(id);
const state = { run: null, map: null, timeline: null, kept: { index: 0 }, pointed: null, player: null };

function show() {
  const focus = state.pointed ?? state.kept;
  const frame = state.run.frame(focus.index);
  byId("epoch").value = focus.index;
  byId("epoch").setAttribute("aria-valuetext", describeClock(state.run, frame));
  byId("epoch-shown").textContent = describeClock(state.run, frame);
  byId("tally").textContent = describeEpoch(state.run, frame);
  byId("detail").replaceChildren(...describeFocus(state.run, frame, focus));
  byId("previous").disabled = byId("next").disabled = !frame.packets.length;
  state.map.draw(frame, focus.packet);
  state.timeline.follow(state.kept.index);
  state.timeline.draw(focus.index, focus.packet);
}

function keep(focus) {
  [state.kept, state.pointed] = [focus, null];
  show();
}

function layOut() {
  state.map = new CellMap(byId("map"), state.run);
  state.timeline = new (state.run.realTime ? TimeChart : EpochColumns)(byId("timeline"), state.run);
  show();
}

/** Open the chosen run where the one on show stands: at the same time if both are in real time, or else the nearest epoch. */
function openRun() {
  const before = state.run?.frame(state.kept.index);
  const byTime = state.run?.realTime && runs[byId("scheduler").value].realTime;
  const run = (state.run = new Run(runs[byId("scheduler").value]));
  const index = byTime ? run.indexAt(before.startTime + 1e-6) : Math.round((before?.epoch ?? 0) / run.stride);
  [state.kept, state.pointed] = [{ index: Math.min(index, run.length - 1) }, null];
  byId("epoch").max = run.length - 1;
  byId("epoch").disabled = byId("play").disabled = run.length === 1;
  byId("thinning").textContent = describeThinning(run);
  offerSpeeds(run);
  const occurs = {
    helper: run.helpers.length > 0,
    deferred: run.waits.length > 0,
    down: run.down.some(([, down]) => down.length),
    failed: run.packets.some((packet) => packet.outcomes.some(isFailure)),
  };
  const looks = Object.entries(mapLooks(run)).filter(([kind]) => occurs[kind] ?? true);
  showKey(byId("map-key"), [...looks.map(([, look]) => look), ...(run.hasRadio ? SIGNALS : [])]);
  showKey(byId("timeline-key"), timelineLooks(run));
  layOut();
}

/** Simulated seconds a second. At first, a typical packet lasts about one. */
function offerSpeeds(run) {
  const [choice, usual] = [byId("speed"), roundStep(run.typicalSeconds || 1)];
  const chosen = Number(choice.value) || usual;
  const speeds = [...new Set([1, chosen, ...[0.1, 1, 10, 100].map((times) => +(times * usual).toPrecision(1))])].sort((a, b) => a - b);
  byId("speed-choice").hidden = !run.realTime;
  choice.replaceChildren(...speeds.map((speed) => new Option(`${speed.toLocaleString("en", { maximumFractionDigits: 9 })}×`, speed, false, speed === chosen)));
}

function openPoint() {
  byId("point-shown").textContent = byId("point").selectedOptions[0].text;
  const here = [...runs.keys()].filter((index) => runs[index].point === Number(byId("point").value));
  byId("scheduler").replaceChildren(...here.map((index) => new Option(runs[index].scheduler, index)));
  byId("scheduler").value = here.find((index) => runs[index].scheduler === state.run?.scheduler) ?? here[0];
  openRun();
}

function stepEpoch(by) {
  keep({ index: clamp(state.kept.index + by, 0, state.run.length - 1) });
}

function stepPacket(by) {
  pause();
  const { index, packet } = state.kept;
  const { packets } = state.run.frame(index);
  const place = packet ? packets.indexOf(packet) + by : Math.min(by, 0);
  keep({ index, packet: packets.at(place % packets.length) });
}

/** Move to the packet in the next lane up (-1) or down (1) the timeline. */
function stepLane(by) {
  const { index, packet } = state.kept;
  const top = (sent) => state.timeline.box(sent)[1];
  const beyond = state.run.frame(index).packets.filter((sent) => !packet || by * (top(sent) - top(packet)) > 0);
  keep({ index, packet: least(beyond, (sent) => by * top(sent)) ?? packet });
}

function pause() {
  clearInterval(state.player);
  state.player = null;
  byId("play").textContent = "Play";
}

function play() {
  const atEnd = () => state.kept.index >= state.run.length - 1;
  if (atEnd()) keep({ index: 0 });
  byId("play").textContent = "Pause";
  // By the wall clock, so that a slow machine skips frames and keeps the pace.
  let [then, due] = [performance.now(), 0];
  state.player = setInterval(() => {
    const { realTime, length, times } = state.run;
    const [now, rate] = [performance.now(), realTime ? (Number(byId("speed").value) * length) / times[length] : LOCKSTEP_FRAMES_A_SECOND];
    [then, due] = [now, due + (rate * (now - then)) / 1000];
    if (due >= 1) stepEpoch(Math.floor(due));
    due %= 1;
    if (atEnd()) pause();
  }, TICK_MILLISECONDS);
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
  const found = state.map.pick(state.run.frame(index), x, y);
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
