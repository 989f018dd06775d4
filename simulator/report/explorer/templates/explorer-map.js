// The cell map: who gets a packet from whom in one epoch.

/** The halo around a client, by its signal-to-noise ratio from the MBS. */
const SIGNALS = [
  { below: 0, label: "MBS signal under 0 dB", fill: "#a99bd0" },
  { below: 10, label: "0 to 10 dB", fill: "#9ad3cf" },
  { below: Infinity, label: "10 dB or more", fill: "#f3eca6" },
];

/** In the order of drawing. The key leaves out what the run `lacks`. */
function mapLooks(run) {
  const [hasSites, hasHelpers] = [run.sites.length, run.helpers.length];
  const hasAny = (changes) => changes.some(([, some]) => some.length);
  const hasFailures = run.packets.some(({ outcomes }) => outcomes.some(isFailure));
  return {
    absent: { label: "absent (drawn beyond the edge)", shape: "cross", edge: "#aab0b8", size: 0.6, lacks: !hasAny(run.absent) },
    idle: { label: "not waiting", fill: "#c9cdd3", size: 0.6 },
    [MBS]: { label: "receiving from the MBS", fill: "white", edge: MUTED },
    [FEMTOCACHE]: { label: "from an FC", fill: run.colour, lacks: !hasSites },
    [CLIENT]: { label: "from a helper", shape: "wedge", fill: run.shades[0], edge: INK, lacks: !hasHelpers },
    helper: { label: "helper, sending", shape: "hexagon", edge: INK, lacks: !hasHelpers },
    waiting: { label: "waiting, no packet (larger for longer)", shape: "diamond", fill: "white", edge: ALERT, lacks: !run.waits.length },
    failed: { label: "not decoded", shape: "cross", edge: ALERT, weight: 1.8, lacks: !hasFailures },
    site: { label: "femtocache (FC)", shape: "square", fill: INK, lacks: !hasSites },
    down: { label: "FC down", shape: "square", fill: "white", edge: ALERT, lacks: !hasAny(run.down) },
    macrocell: { label: "MBS", shape: "triangle", fill: INK, edge: "white" },
    chosen: { label: "chosen client", edge: CHOSEN, weight: 2.5 },
  };
}

class CellMap {
  constructor(canvas, run) {
    Object.assign(this, { canvas, run, looks: mapLooks(run), side: canvas.clientWidth });
    this.scale = (0.47 * this.side) / run.reach;
    this.dot = clamp((0.1 * this.side) / Math.sqrt(run.clients.length), 1, 5);
    this.siteDot = clamp((0.06 * this.side) / Math.sqrt(run.sites.length), 1, 5);
  }

  toPixels([x, y]) {
    return [this.side / 2 + x * this.scale, this.side / 2 - y * this.scale];
  }

  /** The client or the femtocache's site that is near a pixel; null if none is. */
  pick({ index, positions }, x, y) {
    const places = [...positions, ...this.run.sites].map((place) => this.toPixels(place));
    const distance = (number) => Math.hypot(places[number][0] - x, places[number][1] - y);
    const nearest = least(places.keys(), distance);
    if (distance(nearest) > 18) return null;
    return nearest < positions.length ? { index, client: nearest } : { index, site: nearest - positions.length };
  }

  draw(frame, { packet, client: chosen }) {
    const { looks, run } = this;
    const [pen, fates] = [freshPen(this.canvas), fatesIn(frame)];
    const places = frame.positions.map((place) => this.toPixels(place));
    const senderOf = (sent) => this.toPixels(SENDERS[sent.kind].place(run, frame, sent));
    const link = (sent, clients, ...style) => {
      for (const client of clients) drawLine(pen, senderOf(sent), places[client], sent.kind === CLIENT ? INK : run.colour, ...style);
    };
    const name = (client, gap, colour) => {
      const [x, y] = places[client];
      const side = x > this.side - 80 ? -1 : 1;
      drawText(pen, brief(run.clients[client]), [x + gap * side, Math.max(y - 7, 7)], side < 0 ? "right" : "left", colour);
    };
    const ages = new Map(frame.waits.toReversed().map(({ client, first }) => [client, frame.epoch - first]));
    const longest = ages.get(frame.waits[0]?.client) || 1;

    this.drawGround(pen, frame);
    pen.globalAlpha = packet ? 0.35 : 1;
    frame.signals?.forEach((snr, client) => {
      if (fates[client] !== "absent") drawMarker(pen, places[client], 2.5 * this.dot, SIGNALS.find(({ below }) => snr < below));
    });
    for (const sent of frame.packets.filter(({ kind }) => kind !== MBS)) {
      link(sent, sent.clients, Math.min(1.2, this.dot / 1.5));
      if (sent.kind === CLIENT) drawMarker(pen, senderOf(sent), 1.8 * this.dot, looks.helper);
    }
    for (const [fate, look] of Object.entries(looks)) {
      const size = (client) => (fate === "waiting" ? 0.7 + (0.7 * ages.get(client)) / longest : (look.size ?? 1));
      places.forEach((place, client) => fates[client] === fate && drawMarker(pen, place, size(client) * this.dot, look));
    }
    pen.globalAlpha = packet ? 0.6 : 1;
    run.sites.forEach((site, number) => {
      const [x, y] = this.toPixels(site);
      drawMarker(pen, [x, y], this.siteDot, frame.down.includes(number) ? looks.down : looks.site);
      if (run.sites.length <= 16) drawText(pen, brief(run.femtocaches[number]), [x + 7, y - 9], "left");
    });
    pen.globalAlpha = 1;
    if (packet) {
      link(packet, packet.overheard_by, 1, [3, 3]);
      link(packet, packet.clients, packet.clients.length > 30 ? 0.7 : 2);
      if (packet.kind === FEMTOCACHE) {
        this.drawRanges(pen, [packet.sender], { edge: run.colour });
        drawMarker(pen, senderOf(packet), 5, looks.site);
      } else if (packet.kind === CLIENT) {
        drawMarker(pen, senderOf(packet), run.helperRange * this.scale, { edge: INK, weight: 0.6 });
        drawMarker(pen, senderOf(packet), 8, { ...looks.helper, weight: 1.6 });
      }
      for (const client of packet.clients) {
        drawMarker(pen, places[client], Math.max(this.dot, 3.5) + 0.5, { ...looks[fates[client]], weight: 1.6 });
        if (packet.clients.length <= 12 && client !== chosen) name(client, 8, INK);
      }
    }
    drawMarker(pen, this.toPixels([0, 0]), 7, looks.macrocell);
    if (chosen === undefined) return;
    drawMarker(pen, places[chosen], 10, looks.chosen);
    name(chosen, 13, CHOSEN);
  }

  drawGround(pen, frame) {
    const { sites, ranges, radius, reach } = this.run;
    const overlap = Math.max(1, ranges.reduce((sum, range) => sum + Math.min(range / radius, 1) ** 2, 0));
    pen.globalAlpha = Math.max(0.1 / overlap ** 0.7, 0.006);
    this.drawRanges(pen, [...sites.keys()].filter((number) => !frame.down.includes(number)), { fill: MUTED });
    pen.globalAlpha = 1;
    drawMarker(pen, this.toPixels([0, 0]), radius * this.scale, { edge: "#aab0b8" });
    const metres = roundStep(reach / 6);
    drawLine(pen, [2, this.side - 4], [2 + metres * this.scale, this.side - 4], MUTED, 2);
    drawText(pen, `${+metres.toPrecision(1)} m`, [2, this.side - 14], "left");
  }

  /** The part of these sites' ranges that lies in the cell. Full coverage is not drawn. */
  drawRanges(pen, numbers, look) {
    const { sites, ranges, radius } = this.run;
    pen.save();
    pen.beginPath();
    pen.arc(...this.toPixels([0, 0]), radius * this.scale, 0, 2 * Math.PI);
    pen.clip();
    for (const number of numbers.filter((number) => ranges[number] !== null)) {
      drawMarker(pen, this.toPixels(sites[number]), ranges[number] * this.scale, look);
    }
    pen.restore();
  }
}
