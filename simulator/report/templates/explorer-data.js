// The recorded runs, unpacked from the arrays that explorer.py writes.

const FROM_MBS = -1;

function pairs(flat) {
  return Array.from({ length: flat.length / 2 }, (_, index) => [flat[2 * index], flat[2 * index + 1]]);
}

function unpackPacket([sender, channel, files, clients, wants, outcomes, overheardBy = [], ages = [], seconds, megabits]) {
  outcomes ??= clients.map(() => "decoded");
  return { sender, channel, files, clients, wants, outcomes, overheardBy, ages, seconds, megabits };
}

function unpackRun(run) {
  let positions;
  let snr;
  let mbsLanes = 0;
  const sites = pairs(run.sites);
  let reach = run.radius;
  const takeIn = (places) => places.forEach(([x, y]) => (reach = Math.max(reach, Math.abs(x), Math.abs(y))));
  takeIn(sites);
  const frames = run.frames.map(([epoch, startTime, packed, deferred, down, moved, unanswered, heard]) => {
    if (moved) takeIn((positions = pairs(moved)));
    snr = heard ?? snr;
    const packets = packed.map(unpackPacket);
    const longest = packets.reduce((most, { seconds = 0 }) => Math.max(most, seconds), 0);
    mbsLanes = Math.max(mbsLanes, packets.filter((packet) => packet.sender === FROM_MBS).length);
    const waiting = unanswered.map(([client, file, age]) => ({ client, file, age })).sort((a, b) => b.age - a.age);
    return { epoch, startTime, packets, deferred, down, positions, waiting, snr, longest };
  });
  return { ...run, sites, frames, mbsLanes, reach };
}

/** The clients of a frame, by what became of their request. */
function clientsByFate(frame) {
  const fates = { idle: [], mbs: [], fc: [], deferred: frame.deferred, failed: [] };
  const known = new Set(frame.deferred);
  for (const packet of frame.packets) {
    packet.clients.forEach((client, place) => {
      known.add(client);
      const served = packet.sender === FROM_MBS ? fates.mbs : fates.fc;
      (packet.outcomes[place] === "decoded" ? served : fates.failed).push(client);
    });
  }
  fates.idle = [...frame.positions.keys()].filter((client) => !known.has(client));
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

const runs = JSON.parse(document.getElementById("runs").textContent).map(unpackRun);
