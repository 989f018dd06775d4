// The kinds of sender, as senders.py names them. A packet has its sender's `kind`, and its number among those.

const [MBS, FEMTOCACHE, CLIENT] = ["mbs", "femtocache", "client"];

/** For each kind: a packet's lane in that kind's band of the timeline, the lanes' names, and where its sender stands. */
const SENDERS = {
  [MBS]: {
    lane: (run, packet) => packet.channel,
    lanes: (run) => Array.from({ length: run.mbsLanes }, (_, channel) => `MBS ${channel}`),
    place: () => [0, 0],
    title: (run, packet) => `MBS channel ${packet.channel}`,
  },
  [FEMTOCACHE]: {
    lane: (run, packet) => packet.sender,
    lanes: (run) => run.femtocaches,
    place: (run, frame, packet) => run.sites[packet.sender],
    title: (run, packet) => `Femtocache ${run.femtocaches[packet.sender]}`,
  },
  [CLIENT]: {
    lane: (run, packet) => lastUpTo(run.helpers, packet.sender, Number),
    lanes: (run) => run.helpers.map((client) => run.clients[client]),
    place: (run, frame, packet) => frame.positions[packet.sender],
    title: (run, packet) => `Helper ${run.clients[packet.sender]}`,
  },
};
