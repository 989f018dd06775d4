// The kinds of sender, as senders.py names them. A sender has a kind, and a number among those of its kind.

const MBS = "mbs";
const FEMTOCACHE = "femtocache";
const CLIENT = "client";

/** For each kind: a packet's lane in that kind's band of the timeline, the lanes' names, and where its sender stands. */
const SENDERS = {
  [MBS]: {
    lane: (run, packet) => packet.channel,
    lanes: (run) => Array.from({ length: run.mbsLanes }, (_, channel) => `MBS ${channel}`),
    place: () => [0, 0],
    title: (run, packet) => `MBS channel ${packet.channel}`,
    look: () => ({ fill: "white", edge: MUTED }),
    words: { one: "the MBS", serve: "The MBS serves" },
  },
  [FEMTOCACHE]: {
    lane: (run, packet) => packet.sender.number,
    lanes: (run) => run.femtocaches,
    place: (run, frame, number) => run.sites[number],
    title: (run, packet) => `Femtocache ${run.femtocaches[packet.sender.number]}`,
    look: (run) => ({ fill: run.colour }),
    words: { one: "an FC", serve: "femtocaches serve" },
  },
  [CLIENT]: {
    lane: (run, packet) => run.helperLanes.get(packet.sender.number),
    lanes: (run) => run.helpers.map((client) => run.clients[client]),
    place: (run, frame, number) => frame.positions[number],
    title: (run, packet) => `Helper ${run.clients[packet.sender.number]}`,
    look: (run) => ({ shape: "wedge", fill: run.shades[0], edge: INK }),
    words: { one: "a helper", serve: "helpers serve" },
  },
};
