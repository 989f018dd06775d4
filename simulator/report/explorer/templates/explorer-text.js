// The explorer's words. Users' names only ever become text nodes.

const MOST_LISTENERS = 200;

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

function inSeconds(seconds) {
  return `${seconds.toLocaleString("en", { maximumFractionDigits: seconds < 1 ? 6 : 3 })} s`;
}

/** With as many decimals as tell one epoch from the next, so that the clock does not jitter. */
function describeClock(run, frame) {
  if (!run.realTime) return `Epoch ${frame.epoch}`;
  const digits = clamp((+run.times[1].toPrecision(3)).toFixed(6).replace(/0+$/, "").split(".")[1].length, 0, 6);
  return `${frame.startTime.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits })} s`;
}

/** How long before the frame `index` a request of this age, in epochs, was made. */
function describeAge(run, index, age, ago = "ago") {
  if (!age) return "asked in this epoch";
  return run.realTime ? `asked ${inSeconds(run.times[index] - run.times[index - age])} ${ago}` : `asked ${counted(age, "epoch")} ago`;
}

/** The requests left waiting, the oldest first. */
function describeWaiting(run, frame, waiting) {
  if (!waiting.length) return [];
  const items = waiting
    .slice(0, MOST_LISTENERS)
    .map(({ client, file, age }) => element("li", "", element("b", "", run.clients[client]), ` waits for ${run.wholeFile(file)}, ${describeAge(run, frame.index, age)}`));
  if (waiting.length > MOST_LISTENERS) items.push(element("li", "", `… and ${counted(waiting.length - MOST_LISTENERS, "other")}`));
  return [element("p", "remark", "Left waiting, the oldest first:"), element("ul", "waiting", ...items)];
}

function describeEpoch(run, frame) {
  const fates = clientsByFate(frame);
  const senders = run.kinds.map((kind) => {
    const channels = frame.packets.filter(({ sender }) => sender.kind === kind).length;
    return `${SENDERS[kind].words.serve} ${counted(fates[kind].length, "client")} on ${counted(channels, "channel")}`;
  });
  const parts = [run.realTime ? `Epoch ${frame.epoch}.` : `From ${+frame.startTime.toFixed(3)} s.`, `${senders.join("; ")}.`];
  if (fates.failed.length) parts.push(`${counted(fates.failed.length, "client")} could not decode.`);
  if (frame.waiting.length) {
    parts.push(`${counted(frame.waiting.length, "request")} left waiting, the oldest ${describeAge(run, frame.index, frame.waiting[0].age)}.`);
  }
  if (frame.down.length) parts.push(`${counted(frame.down.length, "femtocache")} down.`);
  return parts.join(" ");
}

function describeThinning({ stride, sceneStride, epochs, length, realTime, times }) {
  const all = `this run's ${counted(epochs, "epoch")}`;
  const held = realTime
    ? `The page holds the first ${inSeconds(times[length])}: ${length.toLocaleString("en")} of ${all}.`
    : `The page holds ${length} of ${all}${length > 1 ? `, in steps of ${stride}` : ""}.`;
  const scenes = `The map's positions and signals are renewed only every ${counted(sceneStride * stride, "epoch")}.`;
  return [length < epochs && held, sceneStride > 1 && scenes].filter(Boolean).join(" ");
}

function xorOf(run, files) {
  return files.map((file) => run.files[file]).join(" ⊕ ");
}

function describeListener(run, packet, place) {
  const [wants, outcome] = [packet.wants[place], packet.outcomes[place]];
  const others = packet.files.filter((file) => file !== wants);
  const decoding = others.length
    ? `holds ${others.map((file) => run.files[file]).join(", ")}\npacket ⊕ ${xorOf(run, others)} = ${run.files[wants]}`
    : "receives it uncoded";
  const how = {
    decoded: decoding,
    overheard: `overhears it, and ${decoding}`,
    unwanted: "no longer waits for it: the MBS's log of this client was stale",
    erased: "erased on the way; the request carries over",
    undecodable: `undecodable: the MBS's log ${packet.sender.kind === CLIENT ? "was stale, or another helper drowned it" : "of this client was stale"}`,
    on_air: "still on the air when the run ended",
  }[outcome];
  const who = element("b", "", run.clients[packet.clients[place]]);
  return element("li", isFailure(outcome) ? "failed" : "", who, ` wants ${run.files[wants]} ${packet.ages[place] ? `(${describeAge(run, packet.first, packet.ages[place], "before it started")}) ` : ""}`, element("span", "", how));
}

function describePacket(run, packet, pointedClient) {
  const sender = SENDERS[packet.sender.kind].title(run, packet);
  const pace = packet.megabits ? ` at ${packet.megabits} Mbit/s, for ${+packet.seconds.toPrecision(4)} s` : "";
  const airing = `On the air from ${inSeconds(packet.startTime)} to ${inSeconds(packet.startTime + packet.seconds)}.`;
  const places = [...packet.clients.keys()];
  const pointedFirst = (place) => Number(packet.clients[place] !== pointedClient);
  const listed = places.sort((a, b) => pointedFirst(a) - pointedFirst(b)).slice(0, MOST_LISTENERS);
  const items = listed.map((place) => describeListener(run, packet, place));
  const more = (all) => (all.length > MOST_LISTENERS ? ` and ${counted(all.length - MOST_LISTENERS, "other")}` : "");
  if (more(places)) items.push(element("li", "", `…${more(places)}`));
  if (packet.overheardBy.length) {
    const names = packet.overheardBy.slice(0, MOST_LISTENERS).map((client) => run.clients[client]);
    items.push(element("li", "overheard", `Overheard by ${names.join(", ")}${more(packet.overheardBy)}`));
  }
  return [
    element("p", "sender", `${sender} sends to ${counted(packet.outcomes.filter((outcome) => outcome !== "overheard").length, "client")}${pace}`),
    ...(run.realTime ? [element("p", "remark airing", airing)] : []),
    element("p", "xor", xorOf(run, packet.files)),
    element("ul", "", ...items),
  ];
}

function describeCache(run, frame, site) {
  if (site === undefined) return [];
  const [count, files] = run.contentOf(site, frame.index);
  const names = files.map((file) => run.wholeFile(file)).join(", ") + (count > files.length ? ", …" : "");
  return [element("p", "signal cache", `${run.femtocaches[site]} holds ${counted(count, "file")}${count ? `: ${names}` : ""}.`)];
}

/** The detail panel's content for whatever is pointed at. */
function describeFocus(run, frame, { packet, client, site }) {
  const ofClient = frame.waiting.filter((request) => request.client === client);
  const signal = frame.snr && client !== undefined
    ? [element("p", "signal", `${run.clients[client]} hears the MBS at a signal-to-noise ratio of ${frame.snr[client]} dB.`)]
    : [];
  // A helper may listen to the MBS or a femtocache while it sends.
  const heard = frame.packets.filter((other) => other !== packet && other.clients.includes(client));
  const also = heard.map((other) => element("p", "remark", `${run.clients[client]} also listens to ${SENDERS[other.sender.kind].title(run, other)}.`));
  const cache = describeCache(run, frame, packet?.sender.kind === FEMTOCACHE ? packet.sender.number : site);
  if (packet) return [...signal, ...describePacket(run, packet, client), ...also, ...cache, ...describeWaiting(run, frame, ofClient)];
  let text = frame.packets.length ? "Point at a packet, or step through them." : `No packet is ${run.realTime ? "on the air" : "sent"} in this epoch.`;
  if (client !== undefined) {
    text = `${run.clients[client]} ${ofClient.length ? "gets no packet in this epoch" : `has no request${run.realTime ? "" : " that the MBS knows of"}`}.`;
  } else if (site !== undefined) {
    text = `Femtocache ${run.femtocaches[site]} ${frame.down.includes(site) ? "is down" : "sends nothing"} in this epoch.`;
  }
  const listed = client === undefined && site === undefined ? frame.waiting : ofClient;
  return [element("p", "remark", text), ...signal, ...cache, ...describeWaiting(run, frame, listed)];
}
