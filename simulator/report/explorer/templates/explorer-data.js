// The recorded runs, as data.py writes them. A frame is an epoch that the page holds, and its index counts the frames.

async function unpackRun(word) {
  const bytes = Uint8Array.from(atob(word), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

/** A list for each field becomes an object for each record. */
function records(columns) {
  const names = Object.keys(columns);
  return (columns[names[0]] ?? []).map((_, place) => Object.fromEntries(names.map((name) => [name, columns[name][place]])));
}

/** The place of the last item whose key is at most `limit`, where keys rise; 0 if there is none. */
function lastUpTo(items, limit, key = (item) => item[0]) {
  let [low, high] = [0, items.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (key(items[middle]) <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The item with the least cost, or undefined if there is none. */
function least(items, cost) {
  let [best, lowest] = [undefined, Infinity];
  for (const item of items) {
    const value = cost(item);
    if (value < lowest) [best, lowest] = [item, value];
  }
  return best;
}

/** Packets and waits are those of traffic.py. `times` are the frames' starts, and then the last one's end. */
class Run {
  constructor(stored) {
    Object.assign(this, stored, { rows: records(stored.rows), waits: records(stored.waits) });
    this.packets = records(stored.packets).map((packet) => ({ ...packet, kind: packet.sender[0], sender: packet.sender[1] }));
    this.hasRadio = Boolean(this.signals[0][1]);
    this.mbsLanes = this.packets.reduce((most, { channel }) => Math.max(most, channel + 1), 1);
    this.helpers = [...new Set(this.packets.filter(({ kind }) => kind === CLIENT).map(({ sender }) => sender))].sort((a, b) => a - b);
    const places = [this.sites, ...this.positions.map(([, clients]) => clients)].flat(2);
    this.reach = places.reduce((most, metres) => Math.max(most, Math.abs(metres)), this.radius);
    this.times = new Float64Array(this.length + 1);
    for (let index = 0, sum = 0; index < this.length; index++) {
      sum += this.row(index).nanoseconds ?? 0;
      this.times[index + 1] = sum / 1e9;
    }
  }

  /** A frame's row of epochs.csv, which lacks the columns that are 0 throughout. */
  row(index) {
    return this.rows[lastUpTo(this.rows, index, (row) => row.index)];
  }

  indexAt(time) {
    return Math.min(lastUpTo(this.times, time, Number), this.length - 1);
  }

  /** The file that a piece belongs to. It has the number of its first piece. */
  fileOf(piece) {
    const [first, size, name] = this.files[lastUpTo(this.files, piece)];
    return { first, size, name };
  }

  pieceName(piece) {
    const { first, name } = this.fileOf(piece);
    return this.inPieces ? `${name}.${piece - first + 1}` : name;
  }

  /** The pieces that a client holds as a frame starts, and its last change: the frame, the gains and the losses. */
  holdingsOf(client, index) {
    if (!this.holdings[client]) return undefined;
    const [frames, pieces] = this.holdings[client];
    const held = new Set();
    let change = { since: 0, gained: [], lost: [] };
    for (let flip = 0; frames[flip] <= index; flip++) {
      if (frames[flip] > change.since) change = { since: frames[flip], gained: [], lost: [] };
      const isLoss = held.delete(pieces[flip]);
      if (!isLoss) held.add(pieces[flip]);
      change[isLoss ? "lost" : "gained"].push(pieces[flip]);
    }
    // What it reports as the run starts, or as it enters the cell, it has not just gained.
    return { held, change: change.since && !this.valueAt("absent", change.since - 1).includes(client) ? change : undefined };
  }

  /** Of something that is stored only for the frames in which it changes. */
  valueAt(name, index) {
    return this[name][lastUpTo(this[name], index)][1];
  }

  /** One epoch: what is on the air, who waits (the oldest first), and where everyone is. */
  frame(index) {
    if (this.latest?.index === index) return this.latest;
    const epoch = index * this.stride;
    const now = ({ first, last }) => first <= epoch && epoch <= last;
    const world = Object.fromEntries(["positions", "signals", "down", "absent"].map((name) => [name, this.valueAt(name, index)]));
    const traffic = { packets: this.packets.filter(now), waits: this.waits.filter(now) };
    return (this.latest = { index, epoch, time: this.times[index], ...traffic, ...world });
  }
}

function hears(packet, client) {
  return packet.clients.includes(client) || packet.overheard_by.includes(client);
}

/** The packet that a femtocache sends; or the one that a client sends, or else hears. */
function packetOf({ packets }, { site, client }) {
  const sentBy = (kind, number) => packets.find((packet) => packet.kind === kind && packet.sender === number);
  return site === undefined ? (sentBy(CLIENT, client) ?? packets.find((packet) => hears(packet, client))) : sentBy(FEMTOCACHE, site);
}

function isFailure(outcome) {
  return outcome === "erased" || outcome === "undecodable";
}

/** Each client's fate in a frame. A listener's is its sender's kind, until the frame in which the packet ends and fails. */
function fatesIn(frame) {
  const fates = frame.positions.map(() => "idle");
  for (const { client } of frame.waits) fates[client] = "waiting";
  for (const { clients, outcomes, kind, last } of frame.packets) {
    for (const [place, outcome] of outcomes.entries()) {
      if (outcome !== "unwanted") fates[clients[place]] = last === frame.epoch && isFailure(outcome) ? "failed" : kind;
    }
  }
  for (const client of frame.absent) fates[client] = "absent";
  return fates;
}
