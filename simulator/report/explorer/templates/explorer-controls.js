// The explorer's state and controls. A focus is a frame's index, with any of a packet, a client and a femtocache's site.

const LOCKSTEP_FRAMES_A_SECOND = 2;
const TICK_MILLISECONDS = 33;
const MOST_SUGGESTIONS = 5000;
const byId = (id) => document.getElementById(id);
const state = { runs: [], run: null, map: null, timeline: null, kept: { index: 0 }, pointed: null, shown: {}, player: null, saving: null };

/** The client that is followed is the one named in the search field, so it outlasts a change of epoch or run. */
function show() {
  const { run, shown } = state;
  const typed = byId("client").value.trim();
  const followed = typed ? run.clients.findIndex((name) => name.trim() === typed) : -1;
  const focus = (state.shown = { client: followed < 0 ? undefined : followed, ...(state.pointed ?? state.kept) });
  const frame = run.frame(focus.index);
  focus.packet ??= packetOf(frame, focus);
  byId("epoch").value = focus.index;
  byId("epoch").ariaValueText = byId("epoch-shown").textContent = describeClock(run, frame);
  byId("tally").replaceChildren(...describeEpoch(run, frame));
  byId("detail").replaceChildren(...describeFocus(run, frame, focus).filter(Boolean));
  byId("client-detail").replaceChildren(...describeClient(run, frame, focus.client, typed));
  if (focus.packet !== shown.packet || focus.site !== shown.site) byId("detail").scrollTop = 0;
  if (focus.client !== shown.client) byId("client-detail").scrollTop = 0;
  byId("previous").disabled = byId("next").disabled = !frame.packets.length;
  state.map.draw(frame, focus);
  state.timeline.follow(state.kept.index);
  state.timeline.draw(focus);
}

function keep({ client, ...focus }) {
  if (client !== undefined) byId("client").value = state.run.clients[client];
  [state.kept, state.pointed] = [{ index: state.kept.index, ...focus }, null];
  show();
  clearTimeout(state.saving);
  state.saving = setTimeout(rememberView, 200); // browsers limit how often the history may be written
}

/** For the Back button. The controls have `autocomplete="off"`, or the browser would restore them without the views. */
function rememberView() {
  const { point, scheduler, stride } = state.run;
  history.replaceState({ point, scheduler, epoch: state.kept.index * stride, client: byId("client").value }, "");
}

function layOut() {
  state.map = new CellMap(byId("map"), state.run);
  state.timeline = new Timeline(byId("timeline"), state.run);
  showKey(byId("map-key"), [...Object.values(state.map.looks).filter(({ lacks }) => !lacks), ...(state.run.hasRadio ? SIGNALS : [])]);
  showKey(byId("timeline-key"), timelineLooks(state.run));
}

/** Open a run, or the first that is like it: at a time if there is one and the run is in real time, or else at an epoch. */
function openRun({ point, scheduler, epoch = 0, time }) {
  const here = state.runs.filter((run) => run.point === point);
  const run = (state.run = new Run(here.find((each) => each.scheduler === scheduler) ?? here[0] ?? state.runs[0]));
  const rivals = state.runs.filter((each) => each.point === run.point);
  byId("point").value = run.point;
  byId("point-shown").textContent = run.values;
  byId("point-choice").hidden = !run.values;
  byId("scheduler").replaceChildren(...rivals.map(({ scheduler: name }) => new Option(name, name, false, name === run.scheduler)));
  byId("clients").replaceChildren(...run.clients.slice(0, MOST_SUGGESTIONS).map((name) => new Option(name)));
  byId("epoch").max = run.length - 1;
  byId("epoch").disabled = byId("play").disabled = run.length === 1;
  byId("thinning").textContent = describeThinning(run);
  offerSpeeds(run);
  layOut();
  keep({ index: run.realTime && time ? run.indexAt(time + 1e-6) : Math.min(Math.round(epoch / run.stride), run.length - 1) });
}

function openChosenRun() {
  const { epoch, time } = state.run.frame(state.kept.index);
  openRun({ point: Number(byId("point").value), scheduler: byId("scheduler").value, epoch, time: state.run.realTime && time });
}

/** Simulated seconds a second. At first, a typical packet lasts about one. */
function offerSpeeds(run) {
  const [choice, usual] = [byId("speed"), roundStep(run.typicalSeconds || 1)];
  const chosen = Number(choice.value) || usual;
  const speeds = [...new Set([1, chosen, ...[0.1, 1, 10, 100].map((times) => +(times * usual).toPrecision(1))])].sort((a, b) => a - b);
  byId("speed-choice").hidden = !run.realTime;
  choice.replaceChildren(...speeds.map((speed) => new Option(`${inFigures(speed, 9)}×`, speed, false, speed === chosen)));
}

function stepEpoch(by) {
  keep({ index: clamp(state.kept.index + by, 0, state.run.length - 1), site: state.kept.site });
}

function stepPacket(by) {
  pause();
  const { index, packet } = state.shown;
  const { packets } = state.run.frame(index);
  keep({ index, packet: packets.at((packet ? packets.indexOf(packet) + by : Math.min(by, 0)) % packets.length) });
}

/** Move to the packet in the next lane up (-1) or down (1) the timeline. */
function stepLane(by) {
  const { index, packet } = state.shown;
  const top = (sent) => state.timeline.box(sent)[1];
  const beyond = state.run.frame(index).packets.filter((sent) => !packet || by * (top(sent) - top(packet)) > 0);
  keep({ index, packet: least(beyond, (sent) => by * top(sent)) ?? packet });
}

function letGo() {
  byId("client").value = "";
  keep({});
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

const KEYS = { ArrowLeft: [stepEpoch, -1], ArrowRight: [stepEpoch, 1], ArrowUp: [stepLane, -1], ArrowDown: [stepLane, 1], Escape: [letGo] };

/** The keys work while the explorer is in sight. Arrows are left to what needs them: a field, a panel, or the page's scrolling. */
function pressKey(event) {
  const [act, by] = KEYS[event.key] ?? [];
  const { top, bottom } = byId("explorer").getBoundingClientRect();
  if (!act || top >= innerHeight || bottom <= 0 || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (act !== letGo && event.target.matches("select, #client, pre, .scroll")) return;
  if (act === stepLane && (!byId("explorer").contains(event.target) || event.target.matches("#detail, #client-detail"))) return;
  event.preventDefault();
  pause();
  act(by);
}

/** Let a canvas be pointed at and clicked. `pick` gives the focus at a pixel, or null. */
function listenTo(canvas, pick) {
  const pointAt = (focus) => {
    state.pointed = focus;
    show();
  };
  canvas.onpointermove = (event) => event.pointerType === "touch" || state.player || pointAt(pick(event.offsetX, event.offsetY));
  canvas.onpointerleave = () => pointAt(null);
  canvas.onclick = (event) => {
    pause();
    keep(pick(event.offsetX, event.offsetY) ?? {});
  };
}

/** The first run is the one to open, unless the reader has come back to another. */
function start(runs) {
  state.runs = runs;
  const points = new Map(runs.toSorted((a, b) => a.point - b.point).map((run) => [run.point, run.values]));
  byId("point").append(...[...points].map(([point, values]) => new Option(values, point)));
  byId("client").value = history.state?.client ?? "";
  openRun(history.state ?? runs[0]);
  listenTo(byId("timeline"), (x, y) => state.timeline.pick(x, y));
  listenTo(byId("map"), (x, y) => state.map.pick(state.run.frame(state.kept.index), x, y));
  byId("point").onchange = byId("scheduler").onchange = openChosenRun;
  byId("epoch").oninput = (event) => stepEpoch(event.target.value - state.kept.index);
  byId("client").oninput = () => keep({});
  byId("client").onkeyup = ({ key }) => key === "Enter" && byId("map").focus(); // so that the arrow keys step at once
  byId("play").onclick = () => (state.player ? pause() : play());
  byId("previous").onclick = () => stepPacket(-1);
  byId("next").onclick = () => stepPacket(1);
  addEventListener("keydown", pressKey);
  addEventListener("hashchange", rememberView);
  addEventListener("resize", () => (layOut(), show()));
  byId("unstarted").remove();
}

Promise.all(byId("runs").textContent.split(" ").map(unpackRun)).then(start);
