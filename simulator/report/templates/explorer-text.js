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

function describeEpoch(run, frame) {
  const fates = clientsByFate(frame);
  const own = frame.packets.filter((packet) => packet.sender === FROM_MBS).length;
  const parts = [
    `From ${+frame.startTime.toFixed(3)} s.`,
    `The MBS serves ${counted(fates.mbs.length, "client")} on ${counted(own, "channel")};`,
    `femtocaches serve ${counted(fates.fc.length, "client")} on ${counted(frame.packets.length - own, "channel")}.`,
  ];
  if (fates.failed.length) parts.push(`${counted(fates.failed.length, "client")} could not decode.`);
  if (fates.deferred.length) parts.push(`${counted(fates.deferred.length, "request")} deferred by the cap.`);
  if (frame.down.length) parts.push(`${counted(frame.down.length, "femtocache")} down.`);
  return parts.join(" ");
}

function describeThinning({ stride, epochs, frames }) {
  const step = frames.length > 1 ? `, in steps of ${stride}` : "";
  return frames.length < epochs ? `The page holds ${frames.length} of this run's ${counted(epochs, "epoch")}${step}.` : "";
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
    erased: "erased on the way; the request carries over",
    undecodable: "undecodable: the MBS's log of this client was stale",
  }[outcome];
  const who = element("b", "", run.clients[packet.clients[place]]);
  return element("li", outcome === "decoded" ? "" : "failed", who, ` wants ${run.files[wants]} `, element("span", "", how));
}

function describePacket(run, packet, pointedClient) {
  const sender = packet.sender === FROM_MBS ? `MBS channel ${packet.channel}` : `Femtocache ${run.femtocaches[packet.sender]}`;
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
    element("p", "sender", `${sender} sends to ${counted(packet.clients.length, "client")}`),
    element("p", "xor", xorOf(run, packet.files)),
    element("ul", "", ...items),
  ];
}

/** The detail panel's content for whatever is pointed at. */
function describeFocus(run, frame, { packet, client, site }) {
  if (packet) return describePacket(run, packet, client);
  let text = frame.packets.length ? "Point at a packet, or step through them." : "No packet is sent in this epoch.";
  if (client !== undefined) {
    const deferred = frame.deferred.includes(client);
    text = `${run.clients[client]} ${deferred ? "waits: the cap left no MBS channel for it" : "has no request that the MBS knows of"}.`;
  } else if (site !== undefined) {
    text = `Femtocache ${run.femtocaches[site]} ${frame.down.includes(site) ? "is down" : "sends nothing"} in this epoch.`;
  }
  return [element("p", "remark", text)];
}
