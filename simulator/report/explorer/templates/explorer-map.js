// The cell map: who is served by whom in one epoch.

/** The halo around a client, by its signal-to-noise ratio from the MBS. */
const SIGNALS = [
  { below: 0, label: "MBS signal under 0 dB", fill: "#a99bd0" },
  { below: 10, label: "0 to 10 dB", fill: "#9ad3cf" },
  { below: Infinity, label: "10 dB or more", fill: "#f3eca6" },
];

function mapLooks(run) {
  const served = run.realTime || run.inPieces ? "receiving from" : "served by";
  const listeners = run.kinds.map((kind) => [kind, { label: `${served} ${SENDERS[kind].words.one}`, ...SENDERS[kind].look(run) }]);
  return {
    idle: { label: run.realTime ? "no request" : "no request known", fill: "#c9cdd3" },
    ...Object.fromEntries(listeners),
    helper: { label: "helper, sending", shape: "hexagon", edge: INK },
    deferred: { label: "left waiting (larger for longer)", shape: "diamond", fill: "white", edge: ALERT },
    failed: { label: "not decoded", shape: "cross", edge: ALERT, weight: 1.8 },
    site: { label: "femtocache (FC)", shape: "square", fill: INK },
    down: { label: "FC down", shape: "square", fill: "white", edge: ALERT },
    macrocell: { label: "MBS", shape: "triangle", fill: INK, edge: "white" },
  };
}

class CellMap {
  constructor(canvas, run) {
    this.canvas = canvas;
    this.run = run;
    this.looks = mapLooks(run);
    this.side = canvas.clientWidth;
    this.scale = (0.475 * this.side) / run.reach;
    this.dot = clamp((0.1 * this.side) / Math.sqrt(run.clients.length), 1, 5);
    this.siteDot = clamp((0.06 * this.side) / Math.sqrt(run.sites.length), 1, 5);
  }

  toPixels([x, y]) {
    return [this.side / 2 + x * this.scale, this.side / 2 - y * this.scale];
  }

  senderAt(frame, { sender }) {
    return this.toPixels(SENDERS[sender.kind].place(this.run, frame, sender.number));
  }

  /** The client or femtocache near a pixel, with the packet that it sends, or else hears. */
  pick(frame, x, y) {
    const distance = (place) => {
      const [px, py] = this.toPixels(place);
      return Math.hypot(px - x, py - y);
    };
    const client = least(frame.positions.keys(), (number) => distance(frame.positions[number]));
    const site = least(this.run.sites.keys(), (number) => distance(this.run.sites[number]));
    const toClient = distance(frame.positions[client]);
    const toSite = site === undefined ? Infinity : distance(this.run.sites[site]);
    if (Math.min(toClient, toSite) > 18) return {};
    if (toSite < toClient) return { site, packet: sentBy(frame, FEMTOCACHE, site) };
    const hears = (packet) => packet.clients.includes(client) || packet.overheardBy.includes(client);
    return { client, packet: sentBy(frame, CLIENT, client) ?? frame.packets.find(hears) };
  }

  draw(frame, packet) {
    const pen = freshPen(this.canvas);
    this.drawGround(pen, frame);
    pen.globalAlpha = packet ? 0.35 : 1;
    frame.snr?.forEach((snr, client) => {
      drawMarker(pen, this.toPixels(frame.positions[client]), 2.5 * this.dot, SIGNALS.find(({ below }) => snr < below));
    });
    for (const sent of frame.packets.filter(({ sender }) => sender.kind !== MBS)) {
      this.drawLinks(pen, frame, sent, sent.clients, Math.min(1.2, this.dot / 1.5));
    }
    const oldest = new Map([...frame.waiting].reverse().map(({ client, age }) => [client, age]));
    const longest = Math.max(frame.waiting[0]?.age ?? 0, 1);
    for (const [fate, clients] of Object.entries(clientsByFate(frame))) {
      for (const client of clients) {
        const size = fate === "idle" ? 0.6 : fate === "deferred" ? 0.7 + (0.7 * oldest.get(client)) / longest : 1;
        drawMarker(pen, this.toPixels(frame.positions[client]), size * this.dot, this.looks[fate]);
      }
    }
    for (const sent of frame.packets.filter(({ sender }) => sender.kind === CLIENT)) {
      drawMarker(pen, this.senderAt(frame, sent), 1.8 * this.dot, this.looks.helper);
    }
    pen.globalAlpha = packet ? 0.6 : 1;
    this.run.sites.forEach((site, number) => {
      const [x, y] = this.toPixels(site);
      drawMarker(pen, [x, y], this.siteDot, frame.down.includes(number) ? this.looks.down : this.looks.site);
      if (this.run.sites.length <= 16) drawText(pen, brief(this.run.femtocaches[number]), [x + 7, y - 9], "left");
    });
    pen.globalAlpha = 1;
    if (packet) this.drawPacket(pen, frame, packet);
    drawMarker(pen, this.toPixels([0, 0]), 7, this.looks.macrocell);
  }

  drawGround(pen, frame) {
    const { sites, ranges, radius, unit } = this.run;
    const overlap = Math.max(1, ranges.reduce((sum, range) => sum + Math.min(range / radius, 1) ** 2, 0));
    pen.globalAlpha = Math.max(0.1 / overlap ** 0.7, 0.006);
    this.drawRanges(pen, [...sites.keys()].filter((number) => !frame.down.includes(number)), { fill: MUTED });
    pen.globalAlpha = 1;
    drawMarker(pen, this.toPixels([0, 0]), radius * this.scale, { edge: "#aab0b8" });
    const metres = roundStep((this.run.reach * unit) / 6);
    const length = (metres / unit) * this.scale;
    drawLine(pen, [2, this.side - 4], [2 + length, this.side - 4], MUTED, 2);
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

  drawLinks(pen, frame, packet, clients, width, dashes) {
    const colour = packet.sender.kind === CLIENT ? INK : this.run.colour;
    for (const client of clients) {
      drawLine(pen, this.senderAt(frame, packet), this.toPixels(frame.positions[client]), colour, width, dashes);
    }
  }

  drawPacket(pen, frame, packet) {
    const { looks, run } = this;
    this.drawLinks(pen, frame, packet, packet.overheardBy, 1, [3, 3]);
    this.drawLinks(pen, frame, packet, packet.clients, packet.clients.length > 30 ? 0.7 : 2);
    if (packet.sender.kind === FEMTOCACHE) {
      this.drawRanges(pen, [packet.sender.number], { edge: run.colour });
      drawMarker(pen, this.senderAt(frame, packet), 5, looks.site);
    } else if (packet.sender.kind === CLIENT) {
      drawMarker(pen, this.senderAt(frame, packet), run.helperRange * this.scale, { edge: INK, weight: 0.6 });
      drawMarker(pen, this.senderAt(frame, packet), 8, { ...looks.helper, weight: 1.6 });
    }
    packet.clients.forEach((client, place) => {
      const [x, y] = this.toPixels(frame.positions[client]);
      const fate = fateOf(frame, packet, place);
      drawMarker(pen, [x, y], Math.max(this.dot, 3.5) + 0.5, fate === MBS ? { ...looks[MBS], edge: INK, weight: 1.6 } : looks[fate]);
      const side = x > this.side - 70 ? -1 : 1;
      if (packet.clients.length <= 12) {
        drawText(pen, brief(run.clients[client]), [x + 8 * side, y - 7], side < 0 ? "right" : "left", INK);
      }
    });
  }
}
