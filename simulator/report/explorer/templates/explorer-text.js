// The explorer's words. Users' names only ever become text nodes.

const MOST_LISTED = 200;

const inFigures = (number, digits = 3) => number.toLocaleString("en", { maximumFractionDigits: digits });
const inSeconds = (seconds) => `${inFigures(seconds, seconds < 1 ? 6 : 3)} s`;
const inPercent = (share = 0) => `${+(100 * share).toPrecision(3)}%`;
const counted = (number, noun) => `${inFigures(number)} ${noun}${number === 1 ? "" : "s"}`;
const xorOf = (run, pieces, sign = " ⊕ ") => pieces.map((piece) => run.pieceName(piece)).join(sign);

function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children.filter(Boolean));
  return node;
}

/** What `describe` says of the first items, and then how many are left. */
function firstOf(items, describe, count = items.length) {
  const first = items.slice(0, MOST_LISTED).map(describe);
  return count > first.length ? [...first, `and ${counted(count - first.length, "other")}`] : first;
}

function listOf(className, items, describe) {
  return element("ul", className, ...firstOf(items, describe).map((parts) => element("li", "", ...[parts].flat())));
}

/** With as many decimals as tell one epoch from the next, so that the clock does not jitter. */
function describeClock(run, frame) {
  if (!run.realTime) return `Epoch ${frame.epoch}`;
  const digits = clamp((+run.times[1].toPrecision(3)).toFixed(6).replace(/0+$/, "").split(".")[1].length, 0, 6);
  return `${frame.time.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits })} s`;
}

/** How long it is from one epoch to a later one. */
function describeAge(run, from, to) {
  return run.realTime ? inSeconds(run.times[to] - run.times[from]) : counted(to - from, "epoch");
}

/** The words for the columns of epochs.csv, under their headings. */
function tallyWords(run) {
  return {
    "Packets started": { mbs_channels: "MBS", fc_channels: "femtocaches", d2d_channels: "helpers" },
    "Requests served": { served_mbs: "MBS", served_fc: "femtocaches", served_d2d: "helpers", local_hits: "local hits" },
    "Unserved at the epoch's end": {
      deferred: run.inPieces ? "deferred or part-served" : "deferred",
      on_air: "on the air",
      erased: "erased",
      undecodable: "undecodable",
      unheard: "unheard",
      backlog: "backlog",
      expired: "expired",
    },
  };
}

function describeSideInformation(run, frame, row) {
  if (frame.absent.length === run.clients.length) return "all clients are absent";
  const [mean, lowest, highest] = [row.side_info, row.side_info_min, row.side_info_max].map(inPercent);
  const spread = lowest === highest ? "at each client" : `on average, from ${lowest} to ${highest}`;
  return `${mean} of the library ${spread}${frame.absent.length ? `; ${counted(frame.absent.length, "client")} absent` : ""}`;
}

function describeEpoch(run, frame) {
  const row = run.row(frame.index);
  const entry = (heading, text) => element("div", "", element("dt", "", heading), element("dd", "", text));
  const counts = Object.entries(tallyWords(run)).map(([heading, words]) => {
    const parts = Object.keys(words).filter((column) => row[column]);
    return entry(heading, parts.map((column) => `${words[column]}:\u00a0${inFigures(row[column])}`).join(", ") || "none");
  });
  const heading = `Side information at ${inSeconds(frame.time)} (epoch ${frame.epoch})`;
  return [entry(heading, describeSideInformation(run, frame, row)), ...counts];
}

function describeThinning({ stride, sceneStride, epochs, length, realTime, times }) {
  const all = `this run's ${counted(epochs, "epoch")}`;
  const held = realTime
    ? `The page holds the first ${inSeconds(times[length])}: ${inFigures(length)} of ${all}.`
    : `The page holds ${length} of ${all}${length > 1 ? `, in steps of ${stride}` : ""}.`;
  const scenes = `The map's positions and signals are renewed only every ${counted(sceneStride * stride, "epoch")}.`;
  return [length < epochs && held, sceneStride > 1 && scenes].filter(Boolean).join(" ");
}

function describeWait(run, frame, { client, file, first, last, expires }) {
  const { name, size } = run.fileOf(file);
  const held = run.inPieces && run.holdingsOf(client, frame.index)?.held;
  const age = first === frame.epoch ? "in this epoch" : `${describeAge(run, first, frame.epoch)} ago`;
  return [
    element("b", "", run.clients[client]),
    ` waits for ${name}${run.hasAges ? `, asked ${age}` : ""}`,
    held && `; it lacked ${lackingOf(run, file, held).length} of ${counted(size, "piece")} as the epoch began`,
    expires && last === frame.epoch && "; the request expires in this epoch",
  ];
}

function describeListener(run, packet, place) {
  const [wants, outcome, age] = [run.pieceName(packet.wants[place]), packet.outcomes[place], packet.ages[place]];
  const others = packet.files.filter((file) => file !== packet.wants[place]);
  const decoding = others.length ? `holds ${xorOf(run, others, ", ")}\npacket ⊕ ${xorOf(run, others)} = ${wants}` : "receives it uncoded";
  const how = {
    decoded: decoding,
    overheard: `overhears it, and ${decoding}`,
    unwanted: "no longer waits for it: the MBS's log of this client was stale",
    erased: "erased on the way; the request carries over",
    undecodable: `undecodable: the MBS's log ${packet.kind === CLIENT ? "was stale, or another helper drowned it" : "of this client was stale"}`,
    on_air: "still on the air when the run ended",
  }[outcome];
  const asked = age ? `(asked ${describeAge(run, packet.first - age, packet.first)} before it started) ` : "";
  return [element("b", "", run.clients[packet.clients[place]]), ` wants ${wants} ${asked}`, element("span", isFailure(outcome) ? "failed" : "", how)];
}

/** The chosen client is listed first. */
function describePacket(run, packet, chosen) {
  const listeners = counted(packet.outcomes.filter((outcome) => outcome !== "overheard").length, "client");
  const pace = packet.rate ? ` at ${+(packet.rate / 1e6).toPrecision(4)} Mbit/s, for ${+packet.seconds.toPrecision(4)} s` : "";
  const places = [...packet.clients.keys()].sort((a, b) => (packet.clients[b] === chosen) - (packet.clients[a] === chosen));
  const overhearers = firstOf(packet.overheard_by, (client) => run.clients[client]).join(", ");
  return [
    element("p", "sender", `${SENDERS[packet.kind].title(run, packet)} sends to ${listeners}${pace}`),
    run.realTime && element("p", "remark", `On the air from ${inSeconds(packet.start_time)} to ${inSeconds(packet.start_time + packet.seconds)}.`),
    element("p", "xor", xorOf(run, packet.files)),
    listOf("", places, (place) => describeListener(run, packet, place)),
    overhearers && element("p", "overheard", `Overheard by ${overhearers}`),
  ];
}

function describeCache(run, frame, site) {
  const [, , count, files] = run.contents.findLast(([since, number]) => number === site && since <= frame.index);
  const names = firstOf(files, (file) => run.fileOf(file).name, count).join(", ");
  return element("p", "cache", `${run.femtocaches[site]} holds ${counted(count, "file")}${count ? `: ${names}` : ""}.`);
}

/** The packet panel's content. */
function describeFocus(run, frame, { packet, client, site = packet?.kind === FEMTOCACHE ? packet.sender : undefined }) {
  const cache = site !== undefined && describeCache(run, frame, site);
  if (packet) return [...describePacket(run, packet, client), cache];
  const silence = frame.down.includes(site) ? "is down" : "sends nothing";
  if (cache) return [element("p", "remark", `Femtocache ${run.femtocaches[site]} ${silence} in this epoch.`), cache];
  const which = run.hasAges ? "the oldest first" : "of those that the MBS knew of";
  return [
    element("p", "remark", frame.packets.length ? "Point at a packet, or step through them." : "No packet is on the air in this epoch."),
    frame.waits.length && element("p", "remark", `Unserved at the epoch's end, ${which}:`),
    listOf("waiting", frame.waits, (wait) => describeWait(run, frame, wait)),
  ];
}
