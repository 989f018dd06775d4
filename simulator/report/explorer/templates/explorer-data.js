// The recorded runs, unpacked from the arrays that explorer_data.py writes. A frame is an epoch that the page holds.

function pairs(flat) {
  return Array.from({ length: flat.length / 2 }, (_, index) => [flat[2 * index], flat[2 * index + 1]]);
}

/** The last of `count` places whose value is at most `limit`, where values rise; 0 if there is none. */
function lastUpTo(count, valueAt, limit) {
  let [low, high] = [0, count - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (valueAt(middle) <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A packet is on the air, and a request waits, in the frames `first` to `last`. */
class Run {
  constructor(packed) {
    Object.assign(this, packed);
    this.sites = pairs(packed.sites);
    this.unpackClock(packed.clock);
    this.unpackScenes(packed.scenes);
    this.hasRadio = Boolean(this.scenes[0].snr);
    this.packets = packed.starts.flatMap(([first, time, together]) => together.map((each) => this.unpackPacket(first, time, each)));
    this.mbsLanes = this.packets.reduce((most, { channel }) => Math.max(most, channel + 1), 1);
    const helping = new Set(this.packets.filter(({ sender }) => sender.kind === CLIENT).map(({ sender }) => sender.number));
    this.helpers = [...helping].sort((a, b) => a - b);
    this.helperLanes = new Map(this.helpers.map((client, lane) => [client, lane]));
    this.waits = packed.waits.map(([client = 0, file = 0, first = 0, age = 0, further = 0]) => {
      return { client, file, first, last: first + further, asked: first * this.stride - age };
    });
    this.waits.sort((a, b) => a.asked - b.asked);
    this.queue = new Int32Array(this.length + 1);
    for (const { first, last } of this.waits) {
      this.queue[first]++;
      this.queue[Math.min(last + 1, this.length)]--;
    }
    for (let index = 1; index <= this.length; index++) this.queue[index] += this.queue[index - 1];
    this.longestQueue = this.queue.reduce((most, length) => Math.max(most, length), 1);
  }

  /** `times` are the frames' starts, and then the last one's end. */
  unpackClock(clock) {
    this.times = new Float64Array(this.length + 1);
    clock.forEach(([since, start, seconds], place) => {
      for (let index = since; index < (clock[place + 1]?.[0] ?? this.length + 1); index++) {
        this.times[index] = start + (index - since) * seconds;
      }
    });
  }

  unpackScenes(scenes) {
    let [positions, snr] = [];
    this.reach = this.radius;
    const takeIn = (places) => places.forEach(([x, y]) => (this.reach = Math.max(this.reach, Math.abs(x), Math.abs(y))));
    takeIn(this.sites);
    this.scenes = scenes.map(([since, moved, heard]) => {
      if (moved) takeIn((positions = pairs(moved)));
      return { since, positions, snr: (snr = heard ?? snr) };
    });
  }

  unpackPacket(first, startTime, [kind, number, channel, seconds, files, clients, wants, further = 0, ages, megabits, outcomes, overheardBy]) {
    return {
      sender: { kind: this.kinds[kind], number },
      last: first + further,
      ages: ages || [],
      outcomes: outcomes || clients.map(() => "decoded"),
      overheardBy: overheardBy || [],
      ...{ first, startTime, channel, seconds, files, clients, wants, megabits },
    };
  }

  /** A request is for a whole file, which has the number of its first piece: f7 that of f7.1. */
  wholeFile(file) {
    return this.inPieces ? this.files[file].slice(0, -".1".length) : this.files[file];
  }

  /** How many files a femtocache holds in a frame, and the first few of them. */
  contentOf(site, index) {
    return this.contents.findLast(([since, number]) => number === site && since <= index).slice(2);
  }

  /** The index of the frame at a time. */
  indexAt(time) {
    return lastUpTo(this.length, (index) => this.times[index], time);
  }

  /** One epoch: what is on the air, who waits (the oldest first), and where everyone is. */
  frame(index) {
    if (this.latest?.index === index) return this.latest;
    const [epoch, now] = [index * this.stride, ({ first, last }) => first <= index && index <= last];
    const { positions, snr } = this.scenes[lastUpTo(this.scenes.length, (place) => this.scenes[place].since, index)];
    const [, down] = this.down[lastUpTo(this.down.length, (place) => this.down[place][0], index)];
    const waiting = this.waits.filter(now).map(({ client, file, asked }) => ({ client, file, age: epoch - asked }));
    return (this.latest = { index, epoch, startTime: this.times[index], packets: this.packets.filter(now), waiting, positions, snr, down });
  }
}

function sentBy(frame, kind, number) {
  return frame.packets.find(({ sender }) => sender.kind === kind && sender.number === number);
}

function isFailure(outcome) {
  return outcome === "erased" || outcome === "undecodable";
}

/** A listener's fate is its sender's kind, until the frame in which the packet ends and fails. */
function fateOf(frame, packet, place) {
  if (packet.outcomes[place] === "unwanted") return "idle";
  return packet.last === frame.index && isFailure(packet.outcomes[place]) ? "failed" : packet.sender.kind;
}

/** The clients of a frame, by what becomes of their request. */
function clientsByFate(frame) {
  const fates = Object.fromEntries(["idle", ...Object.keys(SENDERS), "deferred", "failed"].map((fate) => [fate, []]));
  const known = new Set();
  const enter = (client, fate) => known.has(client) || (known.add(client), fates[fate].push(client));
  for (const packet of frame.packets) {
    packet.clients.forEach((client, place) => packet.outcomes[place] !== "unwanted" && enter(client, fateOf(frame, packet, place)));
  }
  for (const { client } of frame.waiting) enter(client, "deferred");
  for (const client of frame.positions.keys()) enter(client, "idle");
  return fates;
}

/** The item with the least cost, or undefined if there is none. */
function least(items, cost) {
  let best;
  let lowest = Infinity;
  for (const item of items) {
    const value = cost(item);
    if (value < lowest) [best, lowest] = [item, value];
  }
  return best;
}

/** Still packed: only the run on show is unpacked. */
const runs = JSON.parse(document.getElementById("runs").textContent);
